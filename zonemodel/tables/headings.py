"""What a heading says, apart from how it is spelled."""

import re
import unicodedata

# Longer cells are prose, and cutting them bounds the time spent on them.
_LONGEST_HEADING = 200

# A heading that begins with a bracket is not a remark on anything.
_REMARK_IN_BRACKETS = re.compile(r"(?<=.)[(\[].*")

_UNIT = re.compile(
    r"""
      (?: [(\[_,]\s* | \bin[ ] ) (?: thousands | (?P<millions>millions) ) \b    # (thousands), in millions
    | [(\[] '?000s? [)\]]                                                       # ('000s)
    """,
    re.IGNORECASE | re.VERBOSE,
)


def plain(heading: str) -> str:
    """The heading without case, accents, punctuation or a remark in brackets. Patterns of headings match this form."""
    without_remark = _REMARK_IN_BRACKETS.sub("", heading[:_LONGEST_HEADING])
    accents_apart = unicodedata.normalize("NFKD", without_remark)
    return "".join(letter for letter in accents_apart.casefold() if letter.isalnum())


def words_of(heading: str) -> str:
    """The heading with spaces between its words, whether it is written as new_cases or as newCases."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z0-9])", " ", heading[:_LONGEST_HEADING])
    return re.sub(r"[-_.]", " ", apart)


def fits(heading: str, pattern: str) -> bool:
    """Whether the whole of the plain heading matches the pattern."""
    return re.fullmatch(pattern, plain(heading)) is not None


def people_per_unit(heading: str) -> int:
    """How many people a 1 stands for, under a heading such as "Population (thousands)"."""
    unit = _UNIT.search(heading)
    if unit is None:
        return 1
    if unit["millions"]:
        return 1_000_000
    return 1000
