"""The `epicross` command.

Each subcommand is a function of one of the modules here, whose docstring is its help. They import numerical libraries
only when they run, so that `--help` is quick.
"""

from typing import Annotated

import typer

from epicross.cli import basics, contrasting, studies, sweeping
from epicross.cli.collector import skip_collecting_at_exit
from epicross.cli.messages import plain_messages
from zonemodel.version import __version__

# In the order of --help.
_COMMANDS = (
    studies.compare,
    studies.converge,
    studies.threshold,
    sweeping.sweep,
    studies.audit,
    contrasting.contrast,
    studies.trace,
    basics.run,
    basics.analyze,
    studies.sensitivity,
    studies.fit,
    basics.view,
    basics.export,
    basics.examples,
    basics.init,
)

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for _command in _COMMANDS:
    app.command()(_command)


def _show_version(asked: bool) -> None:
    """Typer calls this while it reads the flags, so no subcommand is needed."""
    if asked:
        typer.echo(f"epicross {__version__}")
        raise typer.Exit


@app.callback()
def _epicross(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Find out whether an epidemic ODE can be trusted. Try: epicross compare city --out out"""


def main() -> None:
    """Run the command on the arguments of this process, and exit."""
    skip_collecting_at_exit()
    with plain_messages():
        app(prog_name="epicross")
