"""The one error that bad input raises, and helpers for wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The input cannot be used. The message names the cause and a remedy."""


class Notice(UserWarning):
    """Something in the input was not taken at face value, or has no effect."""


def listing(items: Iterable[object], most: int = 6) -> str:
    """The first few items, quoted, and how many more there are."""
    texts = [str(item) for item in items]
    shown = ", ".join(quoted(text) for text in texts[:most])
    return shown + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def quoted(text: object, most: int = 80) -> str:
    """Text in quotes, cut where it would drown the message."""
    text = str(text)
    return "'" + (text if len(text) <= most else text[: most - 3] + "...") + "'"


def nearest(name: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the closest known one, or else the choices."""
    options = list(known)
    folded = {option.casefold(): option for option in options}
    close = get_close_matches(name.casefold()[:200], folded, n=2)
    if close:
        return f"Did you mean {' or '.join(quoted(folded[key]) for key in close)}?"
    return f"Choose from {listing(options, 12)}." if options else "There are none to choose from."


def choice(value: str, known: Iterable[str], what: str) -> str:
    """`value`, if it is one of `known`."""
    options = list(known)
    if value not in options:
        raise InputError(f"unknown {what} {quoted(value)}. {nearest(str(value), options)}")
    return value
