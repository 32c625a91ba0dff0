"""`exact-lattice lab` and `exact-lattice report`."""

import os
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

commands = Typer()


@commands.command()
def lab(
    folder: Annotated[Path, Argument(help="Where the working copies live.")] = Path(
        "exact-lattice-notebooks"
    ),
) -> None:
    """Copy the notebooks to a folder, never overwriting, and open JupyterLab there."""
    from lib.display.notebooks import copy_notebooks

    copy_notebooks(folder)
    os.chdir(folder)
    os.execv(sys.executable, [sys.executable, "-m", "jupyterlab"])


@commands.command()
def report(
    names: Annotated[
        list[str] | None, Argument(help="Numbers, parts of names, or paths; by default all.")
    ] = None,
    out: Annotated[Path, Option(help="The folder for the pages.", file_okay=False)] = Path("reports"),
    store: Annotated[bool, Option("--store", help="Also save the fresh outputs in the notebooks.")] = False,
) -> None:
    """Execute notebooks, and write each as a self-contained HTML page."""
    from lib.display import notebooks
    from lib.display.report import write_report

    paths = notebooks.find_notebooks(names or ())
    out.mkdir(parents=True, exist_ok=True)
    for path in paths:
        notebook = notebooks.execute(path)
        if store:
            notebooks.store(notebook, path)
        print(write_report(notebook, path.stem, out), flush=True)
