"""The one error that bad input raises, the one warning, and helpers for wording them."""

from collections.abc import Iterable
from difflib import get_close_matches

_ELLIPSIS = "..."
# The search for a similar name takes time that grows with the square of its length, and a name can be any input.
_LONGEST_COMPARED = 200
# Enough to list in full the presets, or the names of a usual model, in a line or two.
_CHOICES_SHOWN = 12


class InputError(ValueError):
    """The input cannot be used. The message names the cause and a remedy.

    The command prints the message and exits with status 2.
    """


class Notice(UserWarning):
    """Something in the input was not taken at face value, or has no effect.

    Examples
    --------
    To silence notices once you have read them:

    >>> warnings.simplefilter("ignore", epicross.Notice)
    """


def quoted(text: object, most: int = 80) -> str:
    """Text in quotes, cut to `most` characters so that it cannot drown the message."""
    shown = str(text)
    if len(shown) > most:
        shown = shown[: most - len(_ELLIPSIS)] + _ELLIPSIS
    return f"'{shown}'"


def listing(items: Iterable[object], most: int = 6) -> str:
    """The first few items, quoted, and how many more there are."""
    texts = [str(item) for item in items]
    shown = ", ".join(quoted(text) for text in texts[:most])
    if len(texts) > most:
        shown += f" and {len(texts) - most:,} more"
    return shown


def nearest(name: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the one or two closest known ones, whatever their case, or else the choices."""
    options = list(known)
    if not options:
        return "There are none to choose from."
    by_folded_case = {option.casefold(): option for option in options}
    close = get_close_matches(name.casefold()[:_LONGEST_COMPARED], by_folded_case, n=2)
    if not close:
        return f"Choose from {listing(options, _CHOICES_SHOWN)}."
    suggestions = " or ".join(quoted(by_folded_case[key]) for key in close)
    return f"Did you mean {suggestions}?"


def choice(value: str, known: Iterable[str], what: str) -> str:
    """`value`, if it is one of `known`. Otherwise an error about an unknown `what`, with the nearest."""
    options = list(known)
    if value not in options:
        raise InputError(f"unknown {what} {quoted(value)}. {nearest(str(value), options)}")
    return value
