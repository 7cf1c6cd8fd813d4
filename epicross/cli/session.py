"""What surrounds a command that runs ensembles: its cluster, its progress, its journal, and Ctrl-C."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer

from abm.running.ensemble import Runner
from abm.running.journal import Journal
from epicross.cli.messages import INTERRUPTED
from epicross.cli.progress import progress_display
from epicross.running import watching
from zonemodel.errors import InputError
from zonemodel.scenario import Scenario, fingerprint
from zonemodel.version import __version__

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_SECONDS = 10  # a rule of thumb: enough for a busy scheduler, and a wrong address is soon reported


@contextmanager
def session(
    scenario: Scenario, settings: Mapping[str, object], unfinished: Path, resume: bool, scheduler: str | None
) -> Iterator["Client | None"]:
    """Show the progress of the ensembles that the block runs, and keep their finished runs until it ends well.

    Parameters
    ----------
    scenario, settings
        All that the result depends on. Runs are resumed only if both are as they were.
    unfinished
        The folder in which finished runs wait.
    resume
        Whether to take up the runs that an earlier start left there.
    scheduler
        The address of a Dask scheduler, or None to run on this machine.

    Yields
    ------
    Client or None
        The connection to that scheduler.
    """
    identity = {"scenario": fingerprint(scenario), **settings, "version": __version__}
    journal = Journal(unfinished, identity, resume)
    try:
        with (
            _cluster(scheduler) as client,
            progress_display() as progress,
            watching(Runner(progress=progress, journal=journal)),
        ):
            yield client
    except KeyboardInterrupt:
        _exit_interrupted()
    journal.finish()


@contextmanager
def _cluster(address: str | None) -> Iterator["Client | None"]:
    """A connection to the Dask scheduler, if one is named."""
    if not address:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install the cluster extra: pip install ".[cluster]".') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at {address}. Start one with `dask scheduler`, or check the address."
        ) from None
    with client:
        yield client


def _exit_interrupted() -> NoReturn:
    typer.echo("Interrupted. The same command with --resume continues from the finished runs.", err=True)
    sys.stderr.flush()
    os._exit(INTERRUPTED)  # sys.exit would wait for a thread that is compiling a kernel
