"""The commands, put together."""

from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from ik7core.cli.groups import with_groups
from ik7core.cli.helping import Command
from ik7core.cli.output import BAD_INPUT, diagnostics_on_stderr, stdout_flushed, tell
from ik7core.errors import IK7Error, on_command_line

COMMANDS = [
    "solve",
    "batch",
    "workspace",
    "path",
    "cover",
    "place",
    "report",
    "view",
    "fk",
    "spheres",
    "reduce",
    "export",
    "compare",
    "verify",
    "robots",
    "plugins",
]
"""Each is a function in the module of the same name. It sets an exit code by raising `typer.Exit`."""


def run(arguments: Sequence[str] | None) -> int:
    before = on_command_line.set(True)
    try:
        with diagnostics_on_stderr(), stdout_flushed():
            _app()(args=arguments, prog_name="ik7")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except IK7Error as error:
        tell(f"Error: {error}")
        return BAD_INPUT
    except BrokenPipeError:  # As in `ik7 robots | head -1`.
        return 1
    except OSError as error:
        tell(f"Error: Reading or writing failed: {error}")
        return BAD_INPUT
    finally:
        on_command_line.reset(before)
    return 0


def _app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_top)
    for name in COMMANDS:
        command = getattr(import_module(f"ik7core.cli.{name}"), name)
        # A summary that is given is wrapped. One that typer takes from the docstring is cut off.
        summary = command.__doc__.partition("\n")[0]
        app.command(name, cls=Command, short_help=summary)(with_groups(command))
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"ik7 {version('ik7')}")
        raise typer.Exit


def _top(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Inverse kinematics with a proof: the globally best joint values, or that there are none.

    A vector is one argument, such as --position 0.5,0,-0.4.
    """
