"""The exact dimer series by corner transfer matrices, beside the paper's route through rectangles.

python benchmarks/lattice_gas_series.py [ORDER ...]        by default 36, 44, 64, 96 and 112

Set DIMER_PEER to a command that takes an order and works modulo one 20-bit prime, to time that beside ours.
"""

import os
import shlex
import sys

from _measure import cpu_seconds, in_fresh_process

from lib import lattice_gas
from lib.display import Table

WIDEST = 44  # the last order at which the rectangles are timed
PEER = shlex.split(os.environ.get("DIMER_PEER", ""))


def row(order: int) -> list[float | None]:
    ours = in_fresh_process(f"from lib import lattice_gas; lattice_gas.dimer_entropy_series({order})")
    rectangles = peer = None
    if order <= WIDEST:
        rectangles, a = cpu_seconds(lambda: lattice_gas.dimer_entropy_series(order, "rectangles"))
        assert a == lattice_gas.dimer_entropy_series(order)
    if PEER and order <= 96:
        call = f"import subprocess; subprocess.run({[*PEER, str(order)]}, check=True, capture_output=True)"
        peer = in_fresh_process(call).cpu * (2 * order // 20 + 1)
    return [order, *ours, rectangles, peer, peer and peer / ours.cpu]


if __name__ == "__main__":
    for method in ("corner", "rectangles"):
        lattice_gas.dimer_entropy_series(4, method)  # compile
    if not PEER:
        print("DIMER_PEER is not set, so its columns are skipped.")
    print(
        Table(
            ["order", "wall s", "CPU s", "peak GB", "rectangles, CPU s", "peer, CPU s", "ratio"],
            [row(int(order)) for order in sys.argv[1:] or (36, 44, 64, 96, 112)],
            formats=["", ".1f", ".1f", ".2f", ".1f", ".0f", ".0f"],
            caption="Ours from start-up, with no cache; the peer for one prime, times the primes needed",
        )
    )
    squares = in_fresh_process("from lib import lattice_gas; lattice_gas.hard_square_series(100)")
    print(
        f"Hard squares to order 100: {squares.wall:.1f} s, {squares.cpu:.1f} CPU s, {squares.memory:.2f} GB"
    )
