"""The `exact-lattice` command. Each module here defines some of its subcommands."""

import os
import sys
import warnings
from concurrent.futures import BrokenExecutor

import typer

from lib.cli import cache, ising, notebooks

__all__ = ["main"]

app = typer.Typer(
    help="Exact statistical mechanics on lattices.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
# A negative number is a bad argument, with a message of its own, and not an unknown option.
_NUMBERS = {"ignore_unknown_options": True}

app.command()(notebooks.lab)
app.command()(notebooks.report)
app.command(context_settings=_NUMBERS)(ising.ising)
app.add_typer(cache.app, name="cache")


def main() -> None:
    """Run the command; bad input or a bad disk is one line on standard error, and exit status 1."""
    warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
    try:
        app(prog_name="exact-lattice")
    except BrokenPipeError:
        os._exit(1)
    except (ValueError, TypeError, ArithmeticError, OSError, MemoryError, BrokenExecutor) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
