"""The guesser beside FriCAS, PARI and dense elimination in FLINT. Times are CPU seconds.

    python benchmarks/guessing_speed.py [full] [CASE...]

The cases are small_problem, no_answer, equation_34, equation_49, modulo_eleven and all_forms; by default all
are run, once on each side. "full" waits longer for the peers, and eliminates more forms. Numbers in brackets
are the equations of Guttmann, Jensen, Maillard and Pantone.
"""

import random
import re
import resource
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from math import comb
from typing import Any, NamedTuple

from _measure import cpu_seconds, in_fresh_process
from flint import fmpq, fmpq_poly, nmod_mat

from lib import guessing
from lib.display import Table
from lib.exact import series_inverse
from lib.guessing.monomials import SeriesMonomials
from lib.guessing.terms import reduced

PRIME = 8388593
FULL = "full" in sys.argv[1:]
PATIENCE = 100 if FULL else 15  # CPU seconds for a peer
HALF = fmpq(1, 2)


def elliptic(length: int, modulus: int | None = None) -> list[Any]:
    """H = 2F1(1/2, 1/2; 1; 16x)."""
    return guessing.hypergeometric([HALF, HALF], [1], length, 16, modulus)


def composition(length: int, modulus: int | None = None) -> list[Any]:
    """The paper's series (19), which is H(x H(x))."""
    h = elliptic(length, modulus)
    return guessing.compose(h, [0, *h], modulus)


class PeerResult(NamedTuple):
    """What to print for a peer, and its CPU seconds if it found an equation."""

    text: str
    seconds: float | None = None


def run_program(command: list[str], script: str) -> tuple[float, str]:
    """The CPU seconds and the output of a program that reads a script. It is stopped after PATIENCE."""
    limit = partial(resource.setrlimit, resource.RLIMIT_CPU, (PATIENCE, PATIENCE))
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, input=script, capture_output=True, text=True, preexec_fn=limit)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = (after.ru_utime - before.ru_utime) + (after.ru_stime - before.ru_stime)
    return seconds, done.stdout + done.stderr


def peer(command: list[str], script: str, with_start_up: bool = False) -> PeerResult:
    """How a peer fares. Its script prints ANSWERS and the number of equations that it found."""
    if not shutil.which(command[0]):
        return PeerResult(f"skipped: {command[0]} is not installed")
    seconds, output = run_program(command, script)
    if seconds >= PATIENCE - 1:
        return PeerResult(f"over {PATIENCE}")
    if not with_start_up:
        start_up, _ = run_program(command, "")
        seconds -= start_up
    answers = re.search(r"ANSWERS (\d+)", output)
    if not answers or answers[1] == "0":
        failure = "stack overflow" if "overflows" in output else "nothing"
        return PeerResult(f"{failure} after {seconds:.2f}")
    return PeerResult(f"{seconds:.2f}", seconds)


def fricas(terms: list[Any], call: str, modulus: int | None = None) -> PeerResult:
    """One of FriCAS's guessers, called on the list l, which is entered 20 terms to a line."""
    field = f"PF({modulus})" if modulus else "FRAC INT"
    lines = [f"l : List {field} := [];"]
    for i in range(0, len(terms), 20):
        lines.append(f"l := concat(l, [{', '.join(map(str, terms[i : i + 20]))}]::List {field});")
    if modulus:
        call += f"$GuessFinite({field})"
    lines += [f"r := {call};", 'output(concat("ANSWERS ", string(#r)))', ")quit"]
    return peer(["fricas", "-nosman"], "\n".join(lines) + "\n")


def pari(terms: list[Any], p: int, total_degree: int, degree: int, with_start_up: bool = False) -> PeerResult:
    """PARI's search for an algebraic equation of given degrees modulo p, with a stack of 2 GB."""
    call = f"seralgdep(Ser({list(terms)} * Mod(1, {p}), t), {total_degree}, {degree})"
    return peer(["gp", "-q", "-f", "-s", "2000000000"], f'print("ANSWERS ", {call} != 0)\n', with_start_up)


def dense_seconds(terms: list[Any], form: guessing.Form, p: int) -> float:
    """The time of FLINT's elimination on the form's matrix, without that of building it."""
    rows = (SeriesMonomials(reduced(terms, p), p).rows(form.monomials()).astype(int) % p).tolist()
    matrix = nmod_mat([([0] * a + row)[: len(row)] for row in rows for a in range(form.degree + 1)], p)
    seconds, _ = cpu_seconds(matrix.rank)
    return seconds


def report(case: str, seconds: float, peers: dict[str, PeerResult]) -> None:
    """Print our time above those of the peers."""
    rows = [("exact-lattice", f"{seconds:.2f}", "")]
    for name, result in peers.items():
        rows.append((name, result.text, f"{result.seconds / seconds:.3g}" if result.seconds else ""))
    print(Table(["", "seconds", "ratio to ours"], rows, caption=case), end="\n\n", flush=True)


def compare(case: str, call: Callable[[], Any], peers: dict[str, PeerResult], found: bool = True) -> None:
    """Time one call, which must find an equation or not as `found` says."""
    seconds, result = cpu_seconds(call)
    assert bool(result) == found, result
    report(case, seconds, peers)


def small_problem() -> None:
    """A whole run on a small problem, where start-up is nearly all of the time."""
    catalan = [comb(2 * n, n) // (n + 1) for n in range(40)]
    call = f"fit({catalan}, Form('algebraic', 2, 0, 1), modulus={PRIME})"
    ours = in_fresh_process(f"from lib.guessing import Form, fit; assert {call}")
    theirs = pari(catalan, PRIME, 2, 1, with_start_up=True)
    report("40 Catalan numbers modulo a prime, degrees given, with start-up", ours.cpu, {"PARI": theirs})


def no_answer() -> None:
    """The cost of a search that fails, and so tries every form."""
    rng = random.Random(0)
    noise = [rng.randrange(10**9) for _ in range(200)]
    compare("200 random terms, every kind, no answer", lambda: guessing.guess(noise), {}, found=False)


def equation_34() -> None:
    """H of x² − x³/2 + x⁴/3 − ..., which is x ln(1 + x)."""

    def series(length: int, p: int | None = None) -> list[Any]:
        inner = [0, 0] + [fmpq((-1) ** n, n + 1) for n in range(length)]
        return guessing.compose(elliptic(length, p), inner, modulus=p)

    form = guessing.Form("ade", 5, 3, 18, homogeneous=True)
    compare("(34) over Q as a function, form given", lambda: guessing.fit(series, form, length=1100), {})
    terms = series(1100)
    call = "guessADE(l, maxDerivative==3, maxPower==5, homogeneous==5, maxDegree==18)"
    theirs = fricas(reduced(terms, PRIME).tolist(), call, PRIME)
    compare(
        "(34) over Q, 1100 terms, no bounds",
        lambda: guessing.guess(terms, "ade", exponential=False),
        {"FriCAS, modulo one prime, form given": theirs},
    )


def equation_49() -> None:
    """The ratio of a 4F3 series to H."""
    numerator = fmpq_poly(guessing.hypergeometric([HALF] * 4, [1] * 3, 420, 256))
    ratio = numerator.mul_low(series_inverse(fmpq_poly(elliptic(420)), 420), 420).coeffs()
    theirs = fricas(ratio, "guessADE(l, maxDerivative==5, maxPower==2, homogeneous==2, maxDegree==12)")
    form = guessing.Form("ade", 2, 5, 12, homogeneous=True)
    compare("(49) over Q, 420 terms, form given", lambda: guessing.fit(ratio, form), {"FriCAS": theirs})
    compare("(49) with no hint", lambda: guessing.guess(ratio), {})


def modulo_eleven() -> None:
    """An algebraic equation of degree 100."""
    terms = composition(5300, 11)
    peers = {"FriCAS": fricas(terms, "guessAlg(l)", 11), "PARI, degrees given": pari(terms, 11, 100, 50)}
    compare("(F.5) modulo 11, 5300 terms, no hint", lambda: guessing.guess(terms, modulus=11), peers)


def all_forms() -> None:
    """The paper's 133 forms. Dense elimination is timed on a sample, and scaled to the rest."""
    terms = composition(5043, PRIME)
    forms = guessing.maximal_forms(len(terms))
    seconds, result = cpu_seconds(lambda: guessing.sweep(terms, modulus=PRIME))
    assert not result and all(map(result.excludes, forms))
    units_per_gb = 1e9 if sys.platform == "darwin" else 1e6
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / units_per_gb
    # Every matrix has a column for each term, so the work goes as the square of the unknowns.
    samples = forms[::33] if FULL else [forms[33]]
    rate = sum(dense_seconds(terms, form, PRIME) / form.unknowns**2 for form in samples) / len(samples)
    dense = rate * sum(form.unknowns**2 for form in forms)
    peers = {f"dense, scaled from {len(samples)} of them": PeerResult(f"{dense:.0f}", dense)}
    report(f"{len(forms)} forms on {len(terms)} terms of (19), in {peak:.2f} GB", seconds, peers)


CASES = [small_problem, no_answer, equation_34, equation_49, modulo_eleven, all_forms]


def main() -> None:
    names = [name for name in sys.argv[1:] if name != "full"]
    if not set(names) <= {case.__name__ for case in CASES}:
        sys.exit(__doc__)
    cpu_seconds(
        lambda: guessing.guess(composition(600, PRIME), "algebraic", total_degree=2)
    )  # load the kernels
    for case in CASES:
        if not names or case.__name__ in names:
            case()


if __name__ == "__main__":
    main()
