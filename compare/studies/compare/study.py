"""The object that `epicross.cross_validate` returns."""

from compare.studies.base import Presentation, Study
from compare.studies.compare import answer, page, tables
from compare.studies.compare.diagnosis import failing_assumption
from compare.studies.compare.findings import CompareFindings


class Comparison(CompareFindings, Study):
    """Whether an ODE can be trusted.

    Attributes
    ----------
    verdicts : dict
        By engine: "agrees", "differs" or "undecided".
    engines_consistent : bool or None
        Whether the exact engines, and any supplied runs, give the same distribution of outcomes, as far as a test can
        tell. None if there was no pair to test.
    failing_assumption : str or None
        What makes the ODE differ.

    See Also
    --------
    Study : The answer, notes, tables, summary and `save`.
    """

    command = "compare"
    presentation = Presentation(answer.answer, tables.tables, tables.summary_keys, page.digest, page.sections)

    @property
    def failing_assumption(self) -> str | None:
        """None unless the ODE differs.

        Whole people differ from their mean field for "population" (few people), "first_cases", "trough" or "links".
        The others are "mobility", "equations", "behaviour" and "options".
        """
        return failing_assumption(self)
