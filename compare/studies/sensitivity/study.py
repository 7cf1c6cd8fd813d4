"""The object that `epicross.sensitivity` returns."""

from compare.studies.base import Presentation, Study
from compare.studies.sensitivity import answer, page, tables
from compare.studies.sensitivity.findings import SensitivityFindings


class Sensitivity(SensitivityFindings, Study):
    """What R0 and the growth rate depend on.

    Attributes
    ----------
    r0, growth_rate : float
        At the disease-free state.

    See Also
    --------
    Study : The answer, notes, tables, summary and `save`.
    """

    command = "sensitivity"
    presentation = Presentation(answer.answer, tables.tables, tables.summary_keys, page.digest, page.sections)
