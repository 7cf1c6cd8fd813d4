"""The `epicross` command. It imports no numerical library until one is needed, so that `--help` is quick."""

import errno
import os
import sys
import warnings
from typing import Annotated

import typer

from epicross.cli import basics, studies
from zonemodel.errors import InputError, Notice
from zonemodel.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for _command in (
    studies.compare, studies.converge, studies.threshold, studies.audit, basics.run, basics.analyze,
    studies.sensitivity, studies.fit, basics.view, basics.export, basics.examples, basics.init,
):  # fmt: skip
    app.command()(_command)


def _version(asked: bool) -> None:
    if asked:
        typer.echo(f"epicross {__version__}")
        raise typer.Exit


@app.callback()
def _epicross(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Find out whether an epidemic ODE can be trusted. Try: epicross compare city --out out"""


def main() -> None:
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *rest: object, **more: object) -> None:
        if category is Notice:
            typer.echo(f"Note: {message}", err=True)
        else:
            usual(message, category, *rest, **more)  # type: ignore[arg-type]

    warnings.showwarning = show  # type: ignore[assignment]
    warnings.simplefilter("always", Notice)
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", lambda **_: None)(errors="backslashreplace")
    try:
        app(prog_name="epicross")
    except InputError as error:
        _fail(str(error), 2)
    except MemoryError:
        _fail("the machine ran out of memory. Use fewer --workers, a smaller --population or a larger run.every.", 2)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            _fail(
                f"{os.strerror(error.errno)}. Finished runs are kept: make room, then repeat the "
                "command with --resume.",
                3,
            )
        _fail(
            f"cannot use {error.filename or 'a file'}: {error.strerror or error}. Check the path and its permissions.",
            2,
        )


def _fail(message: str, code: int) -> None:
    typer.echo(f"Error: {message}", err=True)
    sys.exit(code)
