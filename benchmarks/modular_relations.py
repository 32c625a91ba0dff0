"""Relations found and proved, beside PARI's seralgdep, which is told the degrees and proves nothing.

python benchmarks/modular_relations.py [--large]        --large adds relations with many unknowns
"""

import shutil
import subprocess
import sys
from typing import Any

from _measure import cpu_seconds

from lib.display import Table
from lib.modular import Product, Relation, brackets, relation

KAPPA = "([5]^2 [5,1]^2 [6,3] [6,2] / ([5,2]^3 [6,1] [6]^2))^2"
RHO = "-x {6,3} / ({2,1} [5,1] [30,12])"
Z = "-x ([5,1]/[5,2])^5"
DELTA = "(3 - sqrt(5))/6 ([1]/[3])^2 [1;w5] [3;w5] / [1;w5^2]^2"
HEXAGONS = {
    "P1(Δρ, κ⁶)": (DELTA, "(x^(-1/3) [5]^2 [5,2]^2 [3,1] / ([5,1]^3 [3]^2))^6"),
    "P2(Δρ, z)": (DELTA, "x^-1 ([5,2]/[5,1])^5"),
    "P3(ρ, κ²)": (RHO, KAPPA),
    "P4(ρ, z)": (RHO, Z),
    "(z, κ²)": (Z, KAPPA),
}
OTHERS = [
    ("eta(1)/eta(25)", "eta(4)/eta(100)"),
    ("x [25,5]/[25,10]", "x^7 [175,35]/[175,70]"),
    ("eta(1)/eta(97)", "eta(2)/eta(194)"),
    ("[1;w7]/[1;w7^2]", "(eta(1)/eta(7))^4"),
]
LARGE = [("x ([5,1]/[5,2])^5", f"x^{n} ([{5 * n},{n}]/[{5 * n},{2 * n}])^5") for n in (13, 23)]
PATIENCE = 20  # seconds for one run of gp


def in_gp(f: Product, terms: int) -> str:
    """The series of f, or of 1/f if f has a pole, with w for √5."""
    series = (f if f.power >= 0 else 1 / f).series(terms)
    entries = ",".join(str(c).replace("sqrt(5)", "w") for c in series)
    return f"x^{series.power}*Ser([{entries}])"


def pari_seconds(f: Product, g: Product, found: Relation) -> list[float | None]:
    """CPU seconds to write g as a series in f − f(0), and for seralgdep. The series in x come free."""
    m, n = found.degrees
    terms = (m + 1) * (n + 1) + 10
    script = f"""default(parisizemax, 2*10^9);
        t = varlower("t"); w = quadgen(20);
        f = {in_gp(f, terms)}; g = {in_gp(g, terms)}; gettime();
        s = subst(subst(g, x, serreverse(f - polcoef(f, 0))), x, t); a = gettime();
        P = seralgdep(s, {n}, {m}); print(a, " ", gettime(), " ", poldegree(P, x));
    """
    try:
        done = subprocess.run(
            ["gp", "-q", "-f"], input=script, capture_output=True, text=True, timeout=PATIENCE
        )
    except subprocess.TimeoutExpired:
        print(f"gp was stopped after {PATIENCE} s on degrees {m}, {n}.")
        return [None, None]
    reversion, solving, degree = map(int, done.stdout.split())
    assert degree == n, "seralgdep found another relation"
    return [reversion / 1000, solving / 1000]


def ours(f: str, g: str, method: str) -> tuple[float, Relation]:
    """From text to certificate."""
    return cpu_seconds(lambda: relation(brackets(f), brackets(g), method=method))


def hexagon_row(name: str, f: str, g: str) -> list[Any]:
    (dense, found), (small, again) = ours(f, g, "dense"), ours(f, g, "cusps")
    assert found == again
    reversion, solving = pari_seconds(brackets(f), brackets(g), found) if shutil.which("gp") else (None, None)
    return [name, found.polygon.size, dense, small, reversion, solving, solving and solving / dense]


def other_row(f: str, g: str) -> list[Any]:
    seconds, found = ours(f, g, "dense")
    return [f, g, found.level, str(found.degrees), found.polygon.size, found.certificate.bound, seconds]


if __name__ == "__main__":
    if not shutil.which("gp"):
        print("PARI's gp is not installed, so its columns are empty.")
    print(
        Table(
            ["relation", "unknowns", "dense", "cusps", "PARI reversion", "seralgdep", "seralgdep / dense"],
            [hexagon_row(name, *pair) for name, pair in HEXAGONS.items()],
            formats=["", "", ".3f", ".3f", ".3f", ".3f", ".2f"],
            caption="CPU seconds, with no cache. Ours include levels, degrees, series and the proof",
        )
    )
    print(
        Table(
            ["f", "g", "level", "degrees", "unknowns", "bound", "CPU s"],
            [other_row(*pair) for pair in OTHERS + LARGE * ("--large" in sys.argv)],
            formats=["", "", "", "", "", "", ".2f"],
            caption="\nOther products, by the dense solver",
        )
    )
