"""The `exact-lattice` command. Each module here that defines `commands` adds its subcommands."""

import importlib
import os
import pkgutil
import sys
import warnings
from concurrent.futures import BrokenExecutor
from importlib import metadata
from typing import Annotated

import typer

__all__ = ["main"]


def _show_version(wanted: bool) -> None:
    if wanted:
        print("exact-lattice", metadata.version("exact-lattice"))
        raise typer.Exit


def _application() -> typer.Typer:
    app = typer.Typer(
        help="Exact statistical mechanics on lattices.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )

    @app.callback()
    def options(
        version: Annotated[
            bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
        ] = False,
    ) -> None:
        pass

    for name in (module.name for module in pkgutil.iter_modules(__path__) if module.name != "__main__"):
        if commands := getattr(importlib.import_module(f"lib.cli.{name}"), "commands", None):
            app.add_typer(commands)
    return app


def main() -> None:
    """Run the command; bad input or a bad disk is one line on standard error, and exit status 1."""
    warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
    try:
        _application()(prog_name="exact-lattice")
    except BrokenPipeError:
        os._exit(1)
    except OSError as error:
        sys.exit(f"error: {f'{error.filename}: ' * bool(error.filename)}{error.strerror or error}")
    except (ValueError, TypeError, ArithmeticError, MemoryError, BrokenExecutor) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
