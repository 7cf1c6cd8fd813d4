"""Around a command that runs ensembles: its cluster, its progress, its journal, and Ctrl-C."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import typer

from abm.running.ensemble import Runner
from abm.running.journal import Journal
from epicross.cli import terminal
from epicross.running import watched
from zonemodel.errors import InputError
from zonemodel.scenario import Scenario, fingerprint
from zonemodel.version import __version__


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install the cluster extra: pip install ".[cluster]".') from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at {address}. Start one with `dask scheduler`, or check the address."
        ) from None


@contextmanager
def session(
    scenario: Scenario, settings: Mapping[str, Any], unfinished: Path, resume: bool, scheduler: str | None
) -> Iterator[Any]:
    """Gives the Dask client, if any. The finished runs stay in `unfinished` unless the block ends well."""
    journal = Journal(unfinished, {"scenario": fingerprint(scenario), **settings, "version": __version__}, resume)
    try:
        with ExitStack() as stack:
            client = stack.enter_context(_connect(scheduler)) if scheduler else None
            stack.callback(
                watched.reset, watched.set(Runner(progress=stack.enter_context(terminal.progress()), journal=journal))
            )
            yield client
    except KeyboardInterrupt:
        typer.echo("Interrupted. The same command with --resume continues from the finished runs.", err=True)
        sys.stderr.flush()
        os._exit(130)  # without waiting for a thread that is compiling
    journal.finish()
