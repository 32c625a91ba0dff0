"""How the cost of three exact computations grows, and what that predicts for sizes past the records.

python benchmarks/growth_laws.py

Each law has its constant from the largest size measured; the other rows test its shape.
"""

import math
import re
from collections.abc import Callable
from typing import Any

from lib import ising, jobs, lattice_gas
from lib.display import Table, timed

Law = Callable[[int], float]


def memory(call: Callable[[int], Any], size: int) -> str:
    """The library's own estimate, which it gives when it refuses."""
    try:
        with jobs.settings(memory="900MB"):
            call(size)
    except jobs.TooLargeError as error:
        return re.findall(r"needs about (.*?) of memory", str(error))[0]
    raise AssertionError("the size to predict was small enough to compute")


def measure(call: Callable[[int], Any], sizes: list[int]) -> dict[int, float]:
    """Seconds in one process with no cache, once the kernels are loaded."""
    timed(call, 16)
    return {n: timed(call, n).seconds for n in sizes}


def show(caption: str, call: Callable[[int], Any], seconds: dict[int, float], law: Law, target: int) -> None:
    constant = seconds[max(seconds)] / law(max(seconds))
    rows = [(n, t, t / (constant * law(n))) for n, t in seconds.items()]
    print(Table(["size", "seconds", "measured / law"], rows, formats=["", ".2f", ".2f"], caption=caption))
    print(f"At {target}: {constant * law(target) / 3600:.1f} CPU-hours, and {memory(call, target)}.\n")


def batches(order: int) -> int:
    """Of four 46-bit primes, for 2·order bits and a spare prime."""
    return math.ceil((2 * order + 48) / (4 * 46))


if __name__ == "__main__":
    seconds = measure(ising.density_of_states, [64, 128, 256])
    show("Ising, side n: n^4 log n", ising.density_of_states, seconds, lambda n: n**4 * math.log(n), 1024)

    seconds = measure(ising.normalised_susceptibilities, [400, 600, 800, 1000])
    show(
        "Both susceptibilities, order n: n^4",
        ising.normalised_susceptibilities,
        seconds,
        lambda n: n**4,
        5043,
    )

    seconds = measure(lattice_gas.dimer_entropy_series, [80, 96, 112, 128])
    rate = math.log(seconds[128] / 128 / (seconds[96] / 96)) / (math.sqrt(128) - math.sqrt(96))
    show(
        f"Dimers, order n: n exp({rate:.2f} sqrt n) for each batch of primes; the rate is from 96 and 128",
        lattice_gas.dimer_entropy_series,
        seconds,
        lambda n: batches(n) * n * math.exp(rate * math.sqrt(n)),
        200,
    )
