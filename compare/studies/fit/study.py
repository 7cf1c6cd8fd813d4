"""The object that `epicross.fit` returns."""

from compare.studies.base import Presentation, Study
from compare.studies.fit import answer, page, tables
from compare.studies.fit.findings import FitFindings


class Fit(FitFindings, Study):
    """Parameters fitted to a curve.

    Attributes
    ----------
    parameters : dict
        The fitted values, by name.
    intervals : dict
        Their 95% intervals, as (low, high).
    error : float
        The relative L2 distance of the fit from the observations.

    See Also
    --------
    Study : The answer, notes, tables, summary and `save`.
    """

    command = "fit"
    presentation = Presentation(answer.answer, tables.tables, tables.summary_keys, page.digest, page.sections)
