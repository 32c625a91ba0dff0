"""`exact-lattice lab` and `exact-lattice report`."""

import os
import sys
import sysconfig
from contextlib import closing
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option, Typer

commands = Typer()

FOLDER = "exact-lattice-notebooks"


@commands.command(context_settings={"ignore_unknown_options": True, "allow_extra_args": True})
def lab(
    context: Context,
    folder: Annotated[str, Argument(help="Where the working copies live.")] = FOLDER,
) -> None:
    """Copy the notebooks to a folder, never overwriting, and open JupyterLab there.

    Other options, such as --no-browser or --port=8890, go to JupyterLab.
    """
    from lib.display.notebooks import copy_notebooks

    folder, options = (FOLDER, [folder, *context.args]) if folder.startswith("-") else (folder, context.args)
    if any(not option.startswith("-") for option in options):
        raise ValueError("put the folder first, and write JupyterLab's options as --name=value")
    copy_notebooks(Path(folder))
    os.chdir(folder)
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", os.defpath)])
    command = [sys.executable, "-m", "jupyterlab", *options]
    os.execve(
        sys.executable, command, os.environ | {"PATH": path}
    )  # so that its terminals find exact-lattice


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
    at_once = 1 if store else notebooks.how_many_at_once(paths)  # stored timings come from a quiet machine
    with closing(notebooks.execute_all(paths, at_once)) as executed:
        for path, notebook in zip(paths, executed, strict=True):
            if store:
                notebooks.store(notebook, path)
            print(write_report(notebook, path.stem, out), flush=True)
