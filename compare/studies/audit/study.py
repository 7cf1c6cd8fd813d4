"""The object that `epicross.audit` returns."""

from compare.studies.audit import answer, page, tables
from compare.studies.audit.findings import AuditFindings
from compare.studies.base import Presentation, Study


class Audit(AuditFindings, Study):
    """What each of the ODE's assumptions costs.

    Attributes
    ----------
    verdicts : dict
        By assumption: "agrees" if relaxing it keeps every outcome within the tolerance, "differs" or "undecided".
    left_out : dict
        The assumptions that cannot be relaxed in this scenario, with the reasons.

    See Also
    --------
    Study : The answer, notes, tables, summary and `save`.
    """

    command = "audit"
    presentation = Presentation(answer.answer, tables.tables, tables.summary_keys, page.digest, page.sections)
