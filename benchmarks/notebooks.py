"""`exact-lattice report` from an empty cache, beside the same from a full one.

python benchmarks/notebooks.py
"""

import tempfile

from _measure import in_fresh_process

from lib.display import Table

REPORT = """
import os, sys, lib.cli
os.environ.update({})
sys.argv[1:] = ["report", "--out", {!r}]
lib.cli.main()
"""
RUNS = {"empty cache": {}, "full cache": {}, "full cache, one at a time": {"EXACT_LATTICE_WORKERS": "1"}}

if __name__ == "__main__":
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, settings in RUNS.items():
            cost = in_fresh_process(REPORT.format(settings, folder), cache=folder, interval=0.5)
            rows.append((name, cost.wall, cost.memory))
    print(Table(["", "wall s", "peak GB"], rows, formats=["", ".0f", ".1f"]))
