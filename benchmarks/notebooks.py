"""`exact-lattice report` from an empty cache, beside the same from a full one.

    python benchmarks/notebooks.py [OTHER]

The first run also compiles the kernels. OTHER is the path of another checkout, whose own notebooks are then
run from an empty cache too.
"""

import sys
import tempfile
from pathlib import Path

from _measure import Cost, in_fresh_process

from lib.display import Table

REPORT = """
import sys, lib.cli
sys.argv[1:] = ["report", "--out", {!r}]
lib.cli.main()
"""


def report(checkout: Path, folder: str, **variables: str) -> Cost:
    """One run, which keeps its results, its kernels and its pages in the folder."""
    return in_fresh_process(
        REPORT.format(folder),
        cache=folder,
        interval=0.5,
        NUMBA_CACHE_DIR=folder,
        PYTHONPATH=str(checkout),
        PYTHONSAFEPATH="1",  # not the working folder's lib
        **variables,
    )


if __name__ == "__main__":
    here = Path(__file__).resolve().parents[1]
    rows = []
    if len(sys.argv) > 1:
        with tempfile.TemporaryDirectory() as folder:
            rows.append(("the other, empty cache", *report(Path(sys.argv[1]).resolve(), folder)))
    with tempfile.TemporaryDirectory() as folder:
        rows.append(("empty cache", *report(here, folder)))
        rows.append(("full cache", *report(here, folder)))
        rows.append(("full cache, one at a time", *report(here, folder, EXACT_LATTICE_WORKERS="1")))
    print(Table(["", "wall s", "CPU s", "peak GB"], rows, formats=["", ".0f", ".0f", ".1f"]))
