"""Equations (26) and (15) of Guttmann, Jensen, Maillard and Pantone, guessed over Q from nothing.

python benchmarks/guessing_records.py [15 | 26] [FILE]     by default (15); FILE receives the equation
"""

import resource
import sys
from pathlib import Path
from typing import Any

from _measure import cpu_seconds
from flint import fmpq

from lib import guessing
from lib.exact import series_exp, series_log
from lib.guessing.terms import as_polynomial

HALF, THIRD = fmpq(1, 2), fmpq(1, 3)


def elliptic(length: int, modulus: int | None = None) -> guessing.Terms:
    """2F1(1/2, 1/2; 1; 16x)."""
    return guessing.hypergeometric([HALF, HALF], [1], length, 16, modulus)


def composition(length: int, modulus: int | None = None) -> guessing.Terms:
    """The series (19)."""
    h = elliptic(length, modulus)
    return guessing.compose(h, [0, *h], modulus)


def root(length: int, modulus: int | None = None) -> list[Any]:
    """The series (14): H1 − sqrt(H1² − H2), where H1² − H2 = 100x² + ... is a series in x²."""
    n = length // 2 + 2
    h1 = as_polynomial(guessing.hypergeometric([HALF, HALF], [1], n, 320, modulus), modulus)
    h2 = as_polynomial(guessing.hypergeometric([THIRD, THIRD], [1], n, 540, modulus), modulus)
    odd = -10 * series_exp(series_log((h1.mul_low(h1, n) - h2).right_shift(1) / 100, n - 1) / 2, n - 1)
    return [(odd if i % 2 else h1)[i // 2] for i in range(length)]


CASES = {
    "15": (root, "(14)", guessing.Form("ade", 4, 7, 46, homogeneous=True), 15_580),
    "26": (composition, "(19)", guessing.Form("ade", 11, 4, 32, homogeneous=True), 45_110),
}


def main(name: str = "15", file: str | None = None) -> None:
    if name not in CASES:
        sys.exit(__doc__)
    series, label, form, length = CASES[name]
    seconds, found = cpu_seconds(lambda: guessing.fit(series, form, length=length))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    print(f"({name}) from {length} terms: {seconds:.0f} CPU seconds, {peak:.2f} GB\n{found}")
    if found and file:
        header = [
            f"# The series {label} of Guttmann, Jensen, Maillard and Pantone. {found.summary()}",
            f"# Made by: python benchmarks/guessing_records.py {name} notebooks/data/{Path(file).name}",
            "# Each line has the exponents of x, F, F', ..., and the coefficient.",
        ]
        rows = [" ".join(map(str, (*term, c))) for term, c in found.coefficients.items()]
        Path(file).write_text("\n".join(header + rows) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:3])
