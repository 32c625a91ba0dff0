"""The Ising density of states, beside the same mathematics in plain FLINT polynomials.

python benchmarks/ising_density.py [SIDE ...]        even sides; by default 16, 64, 128 and 320
"""

import sys
from itertools import accumulate

from _measure import cpu_seconds, in_fresh_process
from flint import nmod_poly

from lib import ising
from lib.display import Table
from lib.exact import series_exp

PRIME = 2**62 - 57


def in_flint(n: int, p: int) -> list[int]:
    """dos[0], dos[2], ... of the even n × n torus modulo p, by the steps of lib/ising/power_sums.py."""
    degree = n * n // 4
    factorial = list(accumulate(range(1, 4 * degree + 1), lambda f, k: f * k % p, initial=1))
    inverse = list(
        accumulate(range(4 * degree, 0, -1), lambda f, k: f * k % p, initial=pow(factorial[-1], -1, p))
    )
    inverse.reverse()

    def shift(f: list[int], c: int) -> list[int]:
        weighted = nmod_poly([x * y % p for x, y in zip(f, factorial, strict=False)][::-1], p)
        powers = accumulate(range(len(f) - 1), lambda x, _: x * c % p, initial=1)
        product = weighted.mul_low(
            nmod_poly([x * y % p for x, y in zip(powers, inverse, strict=False)], p), len(f)
        )
        return [int(product[len(f) - 1 - k]) * inverse[k] % p for k in range(len(f))]

    def substitute(f: list[int], c: int, slope: int) -> list[int]:
        powers = accumulate(range(len(f) - 1), lambda x, _: x * slope % p, initial=1)
        return [x * y % p for x, y in zip(shift(f, c), powers, strict=True)]

    walks = [[0] * (degree + 1), [0] * (degree + 1)]
    for w in range(n // 2 + 1):
        for k in range(w * n // 2, degree + 1):
            walks[w % 2][k] += (2 if w else 1) * inverse[k - w * n // 2] * inverse[k + w * n // 2]
    even, odd = (nmod_poly([n * x % p for x in row], p) for row in walks)

    def root(f: nmod_poly, g: nmod_poly, unpaired: int) -> nmod_poly:
        both = f.mul_low(g, degree + 1)
        sums = [
            (unpaired * pow(16, k, p) - both[k] * factorial[2 * k]) * inverse[2] ** 2
            for k in range(1, degree + 1)
        ]
        return series_exp(nmod_poly(sums, p).integral(), degree + 1)

    plus, minus, sixteenth = even + odd, even - odd, pow(16, -1, p)
    in_y, in_c = [0] * (2 * degree + 1), [0] * (4 * degree + 1)
    for parity, f in enumerate([2 * root(plus, minus, 0) + root(minus, minus, 0), root(plus, plus, 2)]):
        in_y[parity::2] = substitute([int(f[k]) for k in range(degree + 1 - parity)], sixteenth, -sixteenth)
    in_c[::2] = substitute(in_y, -1, 2)
    return [x * inverse[2] % p for x in shift(substitute(in_c, -1, 2)[::-1], 1)]


def row(n: int) -> list[float]:
    one_prime, residues = cpu_seconds(lambda: in_flint(n, PRIME))
    check = f"assert hash(tuple(int(g % {PRIME}) for g in dos[::2])) == {hash(tuple(residues))}"
    ours = in_fresh_process(f"from lib import ising; dos = ising.density_of_states({n}); {check}")
    plain = one_prime * (n * n // 62 + 1)
    return [n, ours.wall, ours.cpu, ours.memory, plain, plain / ours.cpu]


if __name__ == "__main__":
    ising.density_of_states(16)  # compile
    print(
        Table(
            ["side", "wall s", "CPU s", "peak GB", "plain FLINT, CPU s", "ratio"],
            [row(int(side)) for side in sys.argv[1:] or (16, 64, 128, 320)],
            formats=["", ".1f", ".1f", ".2f", ".1f", ".1f"],
            caption="Ours from start-up, with reconstruction; FLINT for one prime, times the primes needed",
        )
    )
