"""`Analysis`: thresholds and equilibria, each computed when it is first asked for."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any

import numpy as np

from deterministic.analysis import branching, caveats, equilibria, persistence, plain_data, type_numbers
from deterministic.analysis.carriers import AnalysedField
from deterministic.analysis.chain_rule import parameters_on
from deterministic.analysis.conditions import Computed, Condition, is_from_a_paper, paper_conditions
from deterministic.analysis.cycle import Cycle
from deterministic.analysis.equilibria import Equilibrium
from deterministic.analysis.final_size import final_size
from deterministic.analysis.invasion import Invasion
from deterministic.analysis.noise import covariance
from deterministic.analysis.outbreak import Outbreak
from deterministic.analysis.pooled import PooledInvasion, pooling_pays_off
from deterministic.analysis.seasons import Seasons
from deterministic.analysis.settling import Steady
from deterministic.analysis.stability import Mode, leading_mode
from deterministic.analysis.strains import find_strains
from deterministic.analysis.unsolvable import Memo, Unsolvable
from zonemodel.errors import InputError
from zonemodel.mobility import Mobility
from zonemodel.scenario import Scenario, evolve


class Analysis:
    """What a scenario's ODE says about thresholds, equilibria and outbreaks. `epicross.analyze` makes one.

    Each value is computed when it is first read, and then kept. A value that is not defined for the scenario, or that
    could not be computed, is None, and `reasons` then says why.

    Parameters
    ----------
    scenario : Scenario
        What to analyse.
    day : float, default 0
        Parameters, travel and `t` are held as they are on this day. Only `r0_periodic` and
        `outbreak_probability_initial` follow them from this day on.
    period : float, optional
        The days after which the scenario repeats, for `r0_periodic`. It is found if the scenario plainly has one.

    Attributes
    ----------
    scenario : Scenario
        As given.
    day : float
        As given.
    zones : list of str
        The names of the zones, in the order of every array by zone.
    strata : list of str, or None
        The names of the strata, if the scenario has any, in the order of every array by stratum.
    reasons : dict of str to str
        For each value that has been read and is None, why, under the value's name.

    Raises
    ------
    InputError
        If `day` is outside the run, if the scenario does not repeat with the `period`, or if it has a time step or
        durations that no ODE can honour.

    Examples
    --------
    >>> analysis = epicross.analyze("two-cities-sir")
    >>> round(analysis.r0, 3), round(analysis.r_initial, 3)
    (3.259, 2.365)
    """

    def __init__(self, scenario: Scenario, day: float = 0.0, period: float | None = None) -> None:
        if not 0 <= day <= scenario.days:
            raise InputError(f"day is {day:g}. Give a day of the run, from 0 to {scenario.days:g}.")
        self.scenario = scenario
        self.day = day
        self.zones = list(scenario.zones.names)
        self.strata = None if scenario.strata is None else list(scenario.strata.names)
        self.mean = AnalysedField(scenario)
        self._memo = Memo()
        self._steps = Memo()  # what is computed on the way, whose reasons reach the user through the values
        self.reasons = self._memo.reasons
        self._seasons = Seasons(self.mean, day, period)

    def __repr__(self) -> str:
        return f"<Analysis of {self.scenario.title!r}: r0={self.r0}, growth_rate={self.growth_rate}>"

    # Thresholds

    @property
    def r0(self) -> float | None:
        """float or None: The basic reproduction number, at the disease-free equilibrium.

        It is the spectral radius of F V^-1, with only new infections in F, and movement in V. Under commuting it is
        the number by which the rates of infection must be divided for the infected to neither grow nor fall in a day.
        Where the population grows or shrinks in proportion, it is taken at the shares to which that settles.
        """
        return self._memo.optional("r0", lambda: self._generations().r0)

    @property
    def r0_person_to_person(self) -> float | None:
        """float or None: The people whom one infected person infects, also by way of water, mosquitoes or the like.

        This is the type reproduction number. `r0` counts each step through what is not a person as a generation of its
        own. The two cross 1 together, and are the same if only people are infected.
        """
        return self._memo.optional("r0_person_to_person", lambda: type_numbers.r0_person_to_person(self._generations()))

    @property
    def r0_periodic(self) -> float | None:
        """float or None: R0 over a whole `period`, as seasons, repeated changes and moves come and go.

        It is the number by which the rates of infection must be divided for a few cases to neither grow nor fall over a
        period, along the disease-free solution that repeats. A few cases die out if it is below 1, whatever `r0` is.
        """
        return self._memo.optional("r0_periodic", self._seasons.r0)

    @property
    def period(self) -> float | None:
        """float or None: The days after which the scenario repeats: as given, or as it plainly does."""
        return self._memo.optional("period", lambda: self._seasons.period().days)

    @property
    def r0_by_strain(self) -> dict[str, float] | None:
        """dict of str to float, or None: The R0 of each strain if it were alone, under the names of its compartments.

        Strains are groups of infected compartments that each keep an infection going, and compete for the same
        susceptible. `r0` is the highest.
        """

        def compute() -> dict[str, float]:
            strains = find_strains(self.cycle.structure)
            if not strains:
                raise Unsolvable("the model has no strains that compete")
            return {strain.name: type_numbers.r0_among(self._generations(), strain.infections) for strain in strains}

        return self._memo.optional("r0_by_strain", compute)

    @property
    def r_initial(self) -> float | None:
        """float or None: R0 with the populations frozen as they start, and the first cases made susceptible.

        It differs from `r0` if births, vaccination or migration change the population even without infection.
        """
        self._try_healthy_states()
        return self._memo.optional("r_initial", lambda: self._generations(initial=True).r0)

    @property
    def r0_movement_as_infection(self) -> float | None:
        """float or None: The variant of R0 that counts an infected migrant's arrival as a new infection.

        It crosses 1 where `r0` does, and has another value elsewhere. It is defined for migration only.
        """
        return self._memo.optional("r0_movement_as_infection", lambda: self.arrivals_invasion().r0)

    @property
    def r0_isolated(self) -> np.ndarray | None:
        """numpy.ndarray or None: By zone, its R0 if nobody travelled."""
        return self._memo.optional("r0_isolated", self._r0_isolated)

    def _r0_isolated(self) -> np.ndarray:
        changes = tuple(replace(change, edges=np.zeros(0, dtype=bool)) for change in self.scenario.changes)
        alone = evolve(self.scenario, mobility=Mobility(), changes=changes)
        return Analysis(alone, self.day).invasion().r0_by_zone()

    @property
    def growth_rate(self) -> float | None:
        """float or None: The exponential rate, per day, at which a few infected grow at the disease-free equilibrium.

        It is negative where `r0` is below 1.
        """
        return self._memo.optional("growth_rate", lambda: self._generations().growth_rate)

    # Outbreaks

    @property
    def outbreak_probability(self) -> np.ndarray | None:
        """numpy.ndarray or None: By zone, the chance that one newly infected resident starts a major outbreak.

        It is that of the branching process at the disease-free equilibrium, from midnight, with any individual
        infectiousness. With strata, that resident is of each stratum as often as the cases of an early epidemic are.
        """
        return self._memo.optional("outbreak_probability", lambda: self._chances(branching.by_zone))

    @property
    def outbreak_probability_by_stratum(self) -> np.ndarray | None:
        """numpy.ndarray or None: `outbreak_probability` by the first case's zone and stratum. NaN if empty."""

        def compute() -> np.ndarray:
            self._require_strata()
            return self._chances(branching.by_stratum)

        return self._memo.optional("outbreak_probability_by_stratum", compute)

    def _chances(self, summarise: Callable[[Invasion, np.ndarray], np.ndarray]) -> np.ndarray:
        if self._is_pooled:
            branching.require_small(self.cycle)
        invasion = self.invasion()
        return summarise(invasion, self._survival(invasion))

    def _require_strata(self) -> None:
        if self.strata is None:
            raise Unsolvable("the scenario has no strata")

    @property
    def outbreak_probability_initial(self) -> float | None:
        """float or None: The chance that the scenario's own first cases and imports start a major outbreak.

        The first cases are placed on `day`, and the branching process follows rates and changes from then on. Imports
        count up to the run's last day. After it `t` goes on, and the changes then in force stay so. Meanwhile the
        uninfected are born, vaccinated and moved as they would be without infection.

        An outbreak is major if it never dies out. One that a measure or a season ends is major too, if its cases had
        at least doubled, and about 1% of the people (at least 100, at most 1,000) were infected at its peak.
        """

        def compute() -> float:
            outbreak = Outbreak(self.mean, self.cycle)
            if not outbreak.is_steady:
                return outbreak.probability()
            self._try_healthy_states()
            return branching.from_first_cases(self.mean, self._survival(self.invasion(initial=True)))

        return self._memo.optional("outbreak_probability_initial", compute)

    def _survival(self, invasion: Invasion) -> np.ndarray:
        # The two probabilities often have the same invasion, and then share this work.
        return self._steps.require(f"survival{id(invasion)}", lambda: branching.survival(invasion))

    @property
    def final_size(self) -> np.ndarray | None:
        """numpy.ndarray or None: By zone, the people ever infected when the ODE's epidemic has run its course.

        The first cases are included, and the scenario's last day is no limit. It needs a model in which nothing
        replaces the susceptible.
        """
        return self._memo.optional("final_size", lambda: self._final_size().sum(axis=1))

    @property
    def final_size_by_stratum(self) -> np.ndarray | None:
        """numpy.ndarray or None: `final_size` by zone and stratum. People count in the stratum where they caught it."""

        def compute() -> np.ndarray:
            self._require_strata()
            return self._final_size()

        return self._memo.optional("final_size_by_stratum", compute)

    def _final_size(self) -> np.ndarray:
        return self._steps.require("final size", lambda: final_size(self.cycle))

    # Equilibria

    @property
    def disease_free(self) -> Equilibrium | None:
        """Equilibrium or None: Where the ODE settles if the first cases are made susceptible again.

        Its stability is against the infection, so its exponent is the `growth_rate`.
        """

        def compute() -> Equilibrium:
            steady = self._healthy_states()
            if steady.growth:
                raise Unsolvable(f"only shares settle, as the population {persistence.pace_of(steady.growth)}")
            return equilibria.describe(self.cycle, steady.states, self.growth_rate)

        return self._memo.optional("disease_free", compute)

    @property
    def endemic(self) -> Equilibrium | None:
        """Equilibrium or None: The equilibrium in which the infection persists, whether it is stable or not.

        If its stability is unknown, the reason is under "endemic stability".
        """

        def compute() -> Equilibrium:
            states = self.endemic_states()
            mode = self._memo.optional("endemic stability", self.endemic_mode)
            exponent = None if mode is None else mode.exponent.real
            return equilibria.describe(self.cycle, states, exponent)

        return self._memo.optional("endemic", compute)

    @property
    def endemic_covariance(self) -> np.ndarray | None:
        """numpy.ndarray or None: The covariance of the counts about a stable endemic equilibrium.

        It is by zone, compartment, zone and compartment, and comes from the linear noise approximation. Under commuting
        it is that at midnight.
        """

        def compute() -> np.ndarray:
            covariance.require_small(self.mean)
            relaxation = -self.endemic_mode().exponent.real
            if relaxation <= 0:
                raise Unsolvable("the endemic state is not stable")
            return covariance.stationary(self.cycle, self.endemic_states(), relaxation)

        return self._memo.optional("endemic_covariance", compute)

    # What goes with the values

    @property
    def parameters(self) -> dict[str, np.ndarray]:
        """dict of str to numpy.ndarray: For each parameter, the values by zone that the analysis used.

        Those that differ by stratum are left out.
        """
        values = {}
        for name, by_cell in parameters_on(self.day, self.mean.system.scenario).items():
            by_zone = by_cell.reshape(len(self.zones), -1)
            if name in self.scenario.parameters and (by_zone == by_zone[:, :1]).all():
                values[name] = by_zone[:, 0]
        for name in self.scenario.model.series:
            (value,) = self.scenario.series[name].values_on(np.array([self.day]))
            values[name] = np.full(len(self.scenario.zones), value)
        return values

    @property
    def conditions(self) -> list[Condition]:
        """list of Condition: What a paper states for this model, beside what was computed.

        It is empty unless the model is `sis` or `sirs-vector`, under migration.
        """
        if not is_from_a_paper(self.mean) or self.r0 is None or self.growth_rate is None:
            return []
        return paper_conditions(self.cycle, Computed(self.r0, self.growth_rate, self.endemic))

    @property
    def notes(self) -> list[str]:
        """list of str: What a reader of the values should know about the graph and the parameters."""
        notes = [
            caveats.unlisted_carriers(self.mean.carriers),
            caveats.person_to_person(self.mean.model, self.r0, self.r0_person_to_person),
            caveats.strains(self.r0_by_strain),
            caveats.growing_population(self._try_healthy_states(), self.r0, self.growth_rate),
            caveats.frozen_time(self.mean, self.day),
            self._seasons.note(self.r0_periodic, self.reasons.get("r0_periodic")),
            caveats.followed_time(self.mean, self.day),
            caveats.disconnected_graph(self.cycle),
            caveats.unbalanced_flows(self.scenario),
        ]
        if self.r0 is not None and self.r0 < 1:
            notes.append(caveats.early_outbreak(self.r_initial))
        return [note for note in notes if note is not None]

    def to_dict(self) -> dict[str, Any]:
        """Compute every value but `endemic_covariance`, and give them as plain data.

        Returns
        -------
        dict
            What `epicross analyze --json` prints. The keys are the names of the attributes. `disease_free` and
            `endemic` hold only the people, and the rest of each is under `stability`. `notes` begins with the
            scenario's own notices. Only with strata are there `strata` and the keys that end in `_by_stratum`, among
            them the people of the two equilibria.
        """
        return {
            "zones": self.zones,
            "r0": plain_data.numbers(self.r0),
            "r0_person_to_person": self.r0_person_to_person,
            "r0_periodic": self.r0_periodic,
            "period": self.period,
            "r0_by_strain": self.r0_by_strain,
            "r_initial": plain_data.numbers(self.r_initial),
            "r0_movement_as_infection": plain_data.numbers(self.r0_movement_as_infection),
            "growth_rate": plain_data.numbers(self.growth_rate),
            "r0_isolated": plain_data.numbers(self.r0_isolated),
            "outbreak_probability": plain_data.numbers(self.outbreak_probability),
            "outbreak_probability_initial": plain_data.numbers(self.outbreak_probability_initial),
            "final_size": plain_data.numbers(self.final_size),
            "stability": {
                "disease_free": plain_data.stability(self.disease_free),
                "endemic": plain_data.stability(self.endemic),
            },
            "disease_free": plain_data.people(self.disease_free),
            "endemic": plain_data.people(self.endemic),
            **self._plain_by_stratum(),
            "day": self.day,
            "parameters": plain_data.parameters(self.parameters),
            "conditions": [asdict(condition) for condition in self.conditions],
            "reasons": dict(self.reasons),  # after the values, since reading them fills it
            "notes": [*self.scenario.notices, *self.notes],
        }

    def _plain_by_stratum(self) -> dict[str, Any]:
        if self.strata is None:
            return {}
        return {
            "strata": self.strata,
            "outbreak_probability_by_stratum": plain_data.table(self.outbreak_probability_by_stratum),
            "final_size_by_stratum": plain_data.table(self.final_size_by_stratum),
            "disease_free_by_stratum": plain_data.people_by_stratum(self.disease_free),
            "endemic_by_stratum": plain_data.people_by_stratum(self.endemic),
        }

    # The steps on the way, which the studies use too

    @cached_property
    def cycle(self) -> Cycle:
        """Cycle: The repeating day, with the parameters of `day`, on which all values are computed."""
        return Cycle(self.mean, self.day)

    def invasion(self, initial: bool = False) -> Invasion:
        """Linearise the infected compartments where nobody is infected.

        Parameters
        ----------
        initial : bool, default False
            Do so at the starting populations, instead of the disease-free equilibrium.

        Returns
        -------
        Invasion
            The next-generation operator, with R0, the growth rate and their eigenvectors.

        Raises
        ------
        Unsolvable
            If there is no such state, no new infection, or no finite derivative there.
        """
        if not self.mean.model.infections:
            raise Unsolvable("the model has no new infections")
        if initial and not self._known_to_start_at_rest():
            return self._steps.require("initial", lambda: Invasion(self.cycle, Steady(self.cycle.start)))
        return self._steps.require("invasion", lambda: Invasion(self.cycle, self._healthy_states()))

    @cached_property
    def _is_pooled(self) -> bool:
        """Whether there are so many groups of commuters that R0 is found from pools of them."""
        return pooling_pays_off(self.cycle)

    def _generations(self, initial: bool = False) -> Invasion:
        """`invasion`, for what needs no values by group of commuters."""
        if not self._is_pooled or not self.mean.model.infections:
            return self.invasion(initial)
        if not initial:
            self._healthy_states()  # it raises the reason if there are none
            if not self._known_to_start_at_rest():
                return self.invasion()
        return self._steps.optional("pooled", lambda: PooledInvasion(self.cycle)) or self.invasion(initial)

    def arrivals_invasion(self) -> Invasion:
        """Linearise at the disease-free equilibrium, with infected migrants counted as new infections.

        Returns
        -------
        Invasion
            The one whose R0 is `r0_movement_as_infection`.

        Raises
        ------
        Unsolvable
            If the mobility is not migration, or for the reasons of `invasion`.
        """
        if not self.scenario.mobility.travel.migrates:
            raise Unsolvable("it is defined for migration only")
        return self._steps.require(
            "arrivals", lambda: Invasion(self.cycle, self._healthy_states(), arrivals_infect=True)
        )

    def endemic_states(self) -> np.ndarray:
        """Find the endemic equilibrium, in the ODE's own unknowns.

        Returns
        -------
        numpy.ndarray
            People by node of the `cycle`, compartment (with any Erlang stages) and row. The last node is midnight.

        Raises
        ------
        Unsolvable
            If there is none, or it could not be found.
        """
        return self._steps.require("endemic", self._find_endemic_states)

    def _find_endemic_states(self) -> np.ndarray:
        healthy = self._try_healthy_states() or Steady(self.cycle.start)
        r0 = self._steps.optional("r0", lambda: self._generations().r0)
        return persistence.endemic_states(self.cycle, healthy.states, r0)

    def endemic_mode(self) -> Mode:
        """Find the slowest way of returning to the endemic equilibrium, or the fastest of leaving it.

        Returns
        -------
        Mode
            Its complex exponent per day and, unless the scenario is large, its left eigenvector.

        Raises
        ------
        Unsolvable
            If there is no endemic equilibrium, or its eigenvalues could not be found.
        """
        states = self.endemic_states()
        return self._memo.require("endemic stability", lambda: leading_mode(self.cycle, states))

    def _healthy_states(self) -> Steady:
        try:
            return self._steps.require("healthy", lambda: equilibria.disease_free(self.cycle))
        except Unsolvable as error:
            raise Unsolvable(f"no disease-free equilibrium is available: {error}") from None

    def _try_healthy_states(self) -> Steady | None:
        """The disease-free states, or None. Once they are known, a start that equals them shares their work."""
        try:
            return self._healthy_states()
        except Unsolvable:
            return None

    def _known_to_start_at_rest(self) -> bool:
        if not self._steps.has("healthy"):
            return False
        return self.cycle.is_idle or np.array_equal(self._healthy_states().states, self.cycle.start)
