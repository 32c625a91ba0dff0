"""`exact-lattice cache`."""

import typer

from lib import jobs
from lib.jobs.budget import format_bytes

app = typer.Typer(help="Look at, or empty, the cache of results and checkpoints.", no_args_is_help=True)
commands = typer.Typer()
commands.add_typer(app, name="cache")


@app.command("list")
def list_entries() -> None:
    """List the cached computations and their sizes."""
    entries = jobs.cache_entries()
    for entry in entries:
        print(f"{format_bytes(entry.size):>8}  {entry.name}")
    print(f"{format_bytes(sum(entry.size for entry in entries)):>8}  in {jobs.cache_folder()}")


@app.command()
def clear() -> None:
    """Delete every cached computation."""
    print(f"{format_bytes(jobs.clear_cache())} freed in {jobs.cache_folder()}")
