"""The object that `epicross.fit` returns."""

import tomli_w

from compare.report.folder import Folder
from compare.studies.base import Presentation, Study
from compare.studies.fit import answer, page, tables
from compare.studies.fit.findings import FITTED_FILE, FitFindings
from zonemodel.files import write_text


class Fit(FitFindings, Study):
    """Parameters fitted to a curve.

    Attributes
    ----------
    parameters : dict
        The fitted values, by name.
    intervals : dict
        Their 95% intervals, as (low, high). The answer says what they allow for.
    error : float
        The relative L2 distance of the fit from the observations.
    fitted_scenario : Scenario or None
        The scenario with the fitted values and whole first cases. `save` writes it as fitted.toml. The aggregated SIR
        has none.

    See Also
    --------
    Study : The answer, notes, tables, summary and `save`.
    """

    command = "fit"
    presentation = Presentation(answer.answer, tables.tables, tables.summary_keys, page.digest, page.sections)

    def _write_own_files(self, folder: Folder) -> None:
        if self.fitted_scenario is not None:
            write_text(folder.file(FITTED_FILE), tomli_w.dumps(self.fitted_scenario.to_dict()))
