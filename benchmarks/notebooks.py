"""The six reports from an empty cache, beside the same from a full one.

python benchmarks/notebooks.py
"""

import tempfile

from _measure import in_fresh_process

from lib.display import Table
from lib.display.notebooks import find_notebooks

REPORT = "import sys, lib.cli; sys.argv[1:] = ['report', {!r}, '--out', {!r}]; lib.cli.main()"

if __name__ == "__main__":
    names = [path.stem for path in find_notebooks()]
    with tempfile.TemporaryDirectory() as folder:
        empty, full = (
            [in_fresh_process(REPORT.format(name, folder), folder) for name in names] for _ in range(2)
        )
    rows = [(name, a.wall, b.wall, a.memory) for name, a, b in zip(names, empty, full, strict=True)]
    _, first, second, peaks = zip(*rows, strict=True)
    rows.append(("all", sum(first), sum(second), max(peaks)))
    print(Table(["", "empty cache, s", "full, s", "peak GB"], rows, formats=["", ".0f", ".0f", ".1f"]))
