"""One Dask worker beside two, under a real scheduler on this machine.

python benchmarks/cluster_scaling.py
"""

import os
import random
import time
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

from distributed import Client, LocalCluster

from lib import graphs, guessing, ising, lattice_gas
from lib.display import Table, timed
from lib.display.timing import Timed
from lib.jobs.workers import ENVIRONMENT

NOISE = random.Random(0).choices(range(1, 8388593), k=3500)
CASES: dict[str, tuple[Callable[[int, Executor], Any], int, int]] = {  # a size to warm up on, and one to time
    "Ising, {0} x {0}": (lambda n, on: ising.density_of_states(n, executor=on), 48, 224),
    "susceptibility, {0} exact terms": (lambda n, on: ising.susceptibility_series(n, executor=on), 300, 1100),
    "dimers, order {0}": (lambda n, on: lattice_gas.dimer_entropy_series(n, executor=on), 70, 112),
    "chromatic, diagonal strip of {0} layers": (
        lambda n, on: graphs.chromatic_polynomial(graphs.diagonal_strip(2, 4, n), executor=on),
        8,
        36,
    ),
    "guessing, all forms on {0} terms": (
        lambda n, on: guessing.sweep(NOISE[:n], modulus=8388593, executor=on),
        500,
        3500,
    ),
}


def on_the_clock(call: Callable[[int, Executor], Any], size: int, executor: Executor) -> Timed:
    start = time.perf_counter()
    return Timed(timed(call, size, executor).result, time.perf_counter() - start)


def on_cluster(workers: int) -> list[Timed]:
    """Each case, with no cache, once the workers have loaded its kernels."""
    with (
        LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        return [[on_the_clock(call, n, client) for n in sizes][-1] for call, *sizes in CASES.values()]


if __name__ == "__main__":
    os.environ.update(ENVIRONMENT)  # for the workers, as docs/cluster.md advises
    rows = []
    for (name, (*_, size)), one, two in zip(CASES.items(), on_cluster(1), on_cluster(2), strict=True):
        assert one.result == two.result
        rows.append((name.format(size), one.seconds, two.seconds, one.seconds / two.seconds))
    print(Table(["", "one worker, s", "two, s", "speed-up"], rows, formats=["", ".1f", ".1f", ".2f"]))
