"""The `patchbay` command. Each module here is one subcommand, named `command` in it."""

import pkgutil
import sys
from importlib import import_module

import typer

from pulumi_patchbay.cli._shared import DriftFound
from pulumi_patchbay.core.errors import PatchbayError

app = typer.Typer(
    help="Tools that go with the pulumi-patchbay provider.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # They could print local variables, and those hold secrets.
    rich_markup_mode="markdown",
)
app.callback()(lambda: None)
for _module in pkgutil.iter_modules(__path__):
    if not _module.name.startswith("_"):
        app.command(_module.name)(import_module(f"{__name__}.{_module.name}").command)


def main() -> None:
    try:
        app()
    except SystemExit as stop:
        # Typer ends a usage error with 2, which a pipeline would take for drift.
        sys.exit(1 if stop.code == 2 else stop.code)
    except DriftFound:
        sys.exit(2)
    except PatchbayError as error:
        sys.exit(f"error: {error}")
