"""What the command tells the page. Solara passes no arguments to an app, so it goes through a file."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

from zonemodel.scenario import Scenario, from_dict

_VARIABLE = "EPICROSS_VIEW"  # names the file


@dataclass(frozen=True)
class Handover:
    """What the page shows until a slider is moved."""

    scenario: Scenario
    population: int  # the size of the copy that is shown; 0 for a scenario that starts with nobody
    seed: int | None  # None for another run at each reset

    def send(self, folder: Path) -> dict[str, str]:
        """Write the file into this folder. Returns what to add to the server's environment."""
        path = folder / "view.json"
        written = {"scenario": self.scenario.to_dict(), "population": self.population, "seed": self.seed}
        path.write_text(json.dumps(written))
        return {_VARIABLE: str(path)}

    @classmethod
    def receive(cls) -> "Handover":
        """Read the file, in the server's process."""
        path = Path(os.environ[_VARIABLE])
        written = json.loads(path.read_text())
        return cls(from_dict(written["scenario"]), written["population"], written["seed"])
