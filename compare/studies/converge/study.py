"""The object that `epicross.converge` returns."""

from compare.studies.base import Presentation, Study
from compare.studies.converge import answer, page, tables
from compare.studies.converge.findings import ConvergeFindings


class Convergence(ConvergeFindings, Study):
    """How fast runs approach the ODE, and how many people are enough.

    Attributes
    ----------
    slope : float
        Of the distance against the population, on log axes. Theory gives -1/2.
    slope_interval : tuple of float
        Its 95% interval.
    population_needed : int or None
        At which a typical run lies within the tolerance of the ODE. None if no population is enough.
    first_cases_needed : int or None
        The first cases that go with it. `tables["own_start"]` has the distances with the scenario's own number.
    extrapolated : bool
        Whether `population_needed` lies outside the sizes that were run.

    See Also
    --------
    Study : The answer, notes, tables, summary and `save`.
    """

    command = "converge"
    presentation = Presentation(answer.answer, tables.tables, tables.summary_keys, page.digest, page.sections)
