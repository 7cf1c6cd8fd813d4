"""Starts the live view on this machine only."""

import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from abm.running.ensemble import Runner
from abm.running.jobs import Job
from zonemodel.errors import InputError
from zonemodel.scenario import Scenario

HOST = "127.0.0.1"
SETTINGS = "EPICROSS_VIEW"  # names the file from which the app reads its scenario
_SMOOTH = 5000  # agents at the start, unless a population was asked for


def serve(
    scenario: Scenario,
    port: int,
    seed: int | None,
    open_browser: bool,
    keep_size: bool,
    announce: Callable[[str], None],
) -> None:
    if not (find_spec("solara") and find_spec("altair")):
        raise InputError('the live view needs Solara. Install the view extra: pip install ".[view]".')
    size = scenario.population if keep_size else min(scenario.population, _SMOOTH)
    Job(scenario.resize(size) if size else scenario, "mesa", 0).require_memory(1)
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError:
            raise InputError(f"port {port} is in use or not allowed. Choose another with --port.") from None
    if size != scenario.population:
        announce(f"Showing a copy resized to {size:,} people; the slider or --population changes that.")
    announce(f"Serving on http://{HOST}:{port}. Ctrl-C stops it.")
    with tempfile.TemporaryDirectory() as folder:
        settings = Path(folder) / "view.json"
        chosen = seed if seed is not None else scenario.seed
        settings.write_text(
            json.dumps(
                {
                    "scenario": scenario.to_dict(),
                    "population": size,
                    "seed": chosen if chosen is None else Runner().seed(chosen),
                }
            )
        )
        command = [sys.executable, "-W", "ignore::UserWarning", "-m", "solara", "run", "epicross.view.app"]
        command += ["--host", HOST, "--port", str(port), "--production", "--open" if open_browser else "--no-open"]
        # Left to itself, Solara asks the network for its latest version and sends usage statistics.
        quiet = {"SOLARA_TELEMETRY_MIXPANEL_ENABLE": "False", "SOLARA_THEME_SHOW_BANNER": "False"}
        environment = os.environ | quiet | {SETTINGS: str(settings)}
        server = subprocess.Popen([*command, "--no-check-version"], env=environment, cwd=folder)
        try:
            signal.signal(signal.SIGTERM, lambda *_: server.terminate())
            if server.wait() > 0:
                raise InputError("the view's server stopped; its own message is above. Reinstall the view extra.")
        finally:
            server.terminate()
            server.wait()
