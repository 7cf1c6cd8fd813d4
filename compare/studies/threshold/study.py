"""The object that `epicross.threshold` returns."""

from compare.studies.base import Presentation, Study
from compare.studies.threshold import answer, page, tables
from compare.studies.threshold.findings import ThresholdFindings


class Threshold(ThresholdFindings, Study):
    """Where major outbreaks begin, and how near R0 = 1 the ODE misleads.

    Attributes
    ----------
    threshold : float or None
        The R0 at which the runs start to have major outbreaks, at the scenario's own size or else the nearest that was
        run. Among weakly linked zones it is where they start to spread. None if the runs do not show it.

    See Also
    --------
    Study : The answer, notes, tables, summary and `save`.
    """

    command = "threshold"
    presentation = Presentation(answer.answer, tables.tables, tables.summary_keys, page.digest, page.sections)
