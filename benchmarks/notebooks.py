"""`exact-lattice report` from an empty cache, beside the same from a full one.

python benchmarks/notebooks.py
"""

import tempfile
import time
from itertools import pairwise
from pathlib import Path

from _measure import in_fresh_process

from lib.display import Table

REPORT = "import sys, lib.cli; sys.argv[1:] = ['report', '--out', {!r}]; lib.cli.main()"


def report(folder: str) -> tuple[dict[str, float], float]:
    """The seconds until each page was written and in all, and the peak memory in GB."""
    start, cost = time.time(), in_fresh_process(REPORT.format(folder), cache=folder, interval=0.5)
    pages = sorted(Path(folder).glob("0*.html"))
    steps = (b - a for a, b in pairwise([start, *(page.stat().st_mtime for page in pages)]))
    return dict(zip((page.stem for page in pages), steps, strict=True)) | {"all": cost.wall}, cost.memory


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        (empty, peak), (full, _) = report(folder), report(folder)
    rows = [(name, empty[name], full[name]) for name in empty]
    print(Table(["", "empty cache, s", "full, s"], rows, formats=".0f", caption=f"The peak is {peak:.1f} GB"))
