"""This machine's limit for our transforms: butterflies a second on numbers that never leave the registers.

A butterfly here is for one prime: it turns the residues u and v into u + w·v and u − w·v.
"""

import time

import numpy as np
from numba import njit

from lib.exact.ntt.lanes import LANES, Rows, doubled_modulus, load_modulus, load_pair, store_pair
from lib.exact.ntt.transforms import _split
from lib.exact.primes import LANE_PRIMES

BUTTERFLIES_IN_A_ROUND = 3 * 4 * 2 * LANES  # three calls, each of four butterflies on a pair of rows


@njit
def _spin(a: Rows, moduli: Rows, rounds: int) -> None:
    """The transform's own arithmetic, on three independent blocks so that no product waits for another."""
    modulus = doubled_modulus(load_modulus(moduli))
    roots = (load_pair(a, 0), load_pair(a, 2), load_pair(a, 4))
    x = (load_pair(a, 6), load_pair(a, 8), load_pair(a, 10), load_pair(a, 12))
    y = (load_pair(a, 14), load_pair(a, 16), load_pair(a, 18), load_pair(a, 20))
    z = (load_pair(a, 22), load_pair(a, 24), load_pair(a, 26), load_pair(a, 28))
    for _ in range(rounds):
        x = _split(x, roots, modulus)
        y = _split(y, roots, modulus)
        z = _split(z, roots, modulus)
    for i in range(4):  # or the compiler would drop the loop
        store_pair(a, 2 * i, x[i] + y[i] + z[i])


def butterfly_limit(rounds: int = 2_000_000, repeats: int = 5) -> float:
    """The best rate of a few runs."""
    [p] = LANE_PRIMES.first(1)
    moduli = np.array([[p] * LANES, [1 / p] * LANES])
    seconds = []
    for _ in range(repeats + 1):  # the first run compiles
        residues = np.random.default_rng(0).integers(0, p // 2, (30, LANES)).astype(float)
        start = time.process_time()
        _spin(residues, moduli, rounds)
        seconds.append(time.process_time() - start)
    return rounds * BUTTERFLIES_IN_A_ROUND / min(seconds)
