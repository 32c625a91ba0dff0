"""The three hot engines beside those of another checkout, such as the last release.

    python benchmarks/against_checkout.py OTHER [WORD ...]    only rows whose names have one of the words

Each time is the CPU seconds of one call, its workers included, in a fresh process with no result cache.
A small call comes first and is not timed, so neither side starts up or compiles. The two sides take turns,
and their results must agree. It takes about seven minutes.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from lib.display import Table


class Case(NamedTuple):
    """Code that prepares and warms up, the call to time, and what to compare of its `result`."""

    prepare: str
    call: str
    compared: str
    repeats: int = 3


def ising(side: int, repeats: int) -> Case:
    residues = "[int(count % (2**61 - 1)) for count in result]"
    return Case("ising.density_of_states(176)", f"ising.density_of_states({side})", residues, repeats)


def susceptibility(order: int, modulus: int | None, repeats: int = 3) -> Case:
    both = "[ising.susceptibility_series({}, phase=phase, modulus={}) for phase in ('high', 'low')]"
    numbers = "[[int(c) for c in series] for series in result]"
    return Case(both.format(200, modulus), both.format(order, modulus), numbers, repeats)


def sweep(length: int, repeats: int) -> Case:
    """All the forms on the series (19) of Guttmann and others, modulo a 23-bit prime."""
    prepare = f"""
p = 8388593
h = guessing.hypergeometric([fmpq(1, 2)] * 2, [1], {length}, 16, p)
terms = guessing.compose(h, [0, *h], p)
guessing.sweep(terms[:100], modulus=p)"""
    return Case(
        prepare,
        "guessing.sweep(terms, modulus=p)",
        "[(f.total_degree, f.order, f.degree) for f in result.excluded]",
        repeats,
    )


def equation_34() -> Case:
    """Only a long check loads all the kernels, so the warm-up is the whole call."""
    call = "guessing.guess(terms, 'ade', exponential=False)"
    prepare = f"""
h = guessing.hypergeometric([fmpq(1, 2)] * 2, [1], 1100, 16)
terms = guessing.compose(h, [0, 0] + [fmpq((-1) ** n, n + 1) for n in range(1100)])
{call}"""
    return Case(prepare, call, "sorted((term, int(c)) for term, c in result.coefficients.items())")


CASES = {
    "Ising 128 × 128": ising(128, repeats=3),
    "Ising 320 × 320": ising(320, repeats=1),
    "susceptibility, order 800 modulo 8388593": susceptibility(800, 8388593),
    "susceptibility, order 800 modulo 8257537": susceptibility(800, 8257537),
    "susceptibility, order 2000 modulo 8257537": susceptibility(2000, 8257537, repeats=1),
    "susceptibility, order 400 exactly": susceptibility(400, None),
    "sweep, 2000 terms": sweep(2000, repeats=3),
    "sweep, 5043 terms": sweep(5043, repeats=1),
    "equation (34) from 1100 terms": equation_34(),
}

PROGRAM = """
import hashlib, json, os, time
from flint import fmpq
from lib import guessing, ising

def now():
    return time.process_time() + sum(os.times()[2:4])

{0.prepare}
start = now()
result = {0.call}
seconds = now() - start
print(json.dumps([seconds, hashlib.sha256(repr({0.compared}).encode()).hexdigest()]))
"""


def run(case: Case, checkout: Path) -> tuple[float, str]:
    """The seconds, and a digest of the result."""
    settings = {"PYTHONPATH": str(checkout), "EXACT_LATTICE_CACHE": "off", "EXACT_LATTICE_PLAIN": "0"}
    command = [sys.executable, "-P", "-c", PROGRAM.format(case)]  # -P: not the working folder's lib
    seconds, digest = json.loads(subprocess.check_output(command, env=os.environ | settings))
    return seconds, digest


def row(name: str, other: Path) -> tuple[str, float, float, float, int]:
    case = CASES[name]
    ours, theirs = [], []
    for _ in range(case.repeats):
        ours.append(run(case, Path(__file__).resolve().parents[1]))
        theirs.append(run(case, other))
    if len({digest for _, digest in ours + theirs}) != 1:
        sys.exit(f"the two checkouts disagree on {name}")
    here, there = min(ours)[0], min(theirs)[0]
    return name, here, there, there / here, case.repeats


if __name__ == "__main__":
    if len(sys.argv) < 2:
        print("skipped: name another checkout to compare with")
        sys.exit()
    other, *words = sys.argv[1:]
    names = [name for name in CASES if not words or any(word in name for word in words)]
    rows = [row(name, Path(other).resolve()) for name in names]
    headings = ["", "here, CPU s", "the other, CPU s", "ratio", "best of"]
    print(Table(headings, rows, formats=["", ".2f", ".2f", ".1f", ""]))
