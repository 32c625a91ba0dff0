"""`exact-lattice chromatic` and `exact-lattice tutte`."""

import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

from flint import fmpq, fmpz
from typer import Argument, Option, Typer

from lib.cli.common import Out, Scheduler, Workers, emit, executor_for
from lib.exact.printing import polynomial_text
from lib.jobs.progress import progress_bar

commands = Typer()

File = Annotated[str, Argument(help="A file of one or many graphs; by default standard input.")]
Format = Annotated[str | None, Option(help="dimacs, graph6, sparse6, edges or graphml; by default detected.")]


def _rational(text: str) -> fmpq:
    match = re.fullmatch(r"([+-]?[0-9]+)(?:\.([0-9]+)|/(0*[1-9][0-9]*))?", text)
    if not match:
        raise ValueError(f"expected a number such as 2, -0.5 or 1/3, not {text!r}")
    whole, decimals, denominator = match.groups("")
    return fmpq(fmpz((whole + decimals).lstrip("+")), fmpz(denominator or "1") * 10 ** len(decimals))


def _each(file: str, format: str | None, out: Path | None, answer: Callable[[Any], str]) -> None:
    from lib.graphs import read_graphs

    if file == "-" and sys.stdin.isatty():
        raise ValueError("name a file of graphs, or pipe one in")
    graphs = read_graphs(file, format)

    def lines() -> Iterator[str]:
        with progress_bar("Graphs", len(graphs), "graph") as bar:
            for number, graph in enumerate(graphs, 1):
                try:
                    yield answer(graph) + "\n"
                except ValueError as error:
                    raise ValueError(f"graph {number}: {error}") from None
                bar.update()

    emit(lines(), out)


@commands.command()
def chromatic(
    file: File = "-",
    at: Annotated[int | None, Option(metavar="Q", help="Only count the colourings with Q colours.")] = None,
    coefficients: Annotated[bool, Option("--coefficients", help="Write those of q^0, q^1, ...")] = False,
    zeros: Annotated[bool, Option("--zeros", help="Write the complex zeros.")] = False,
    format: Format = None,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """The chromatic polynomial of each graph in FILE, one to a line."""
    from lib import graphs

    if (at is not None) + coefficients + zeros > 1:
        raise ValueError("give only one of --at, --coefficients and --zeros")

    def answer(graph: Any) -> str:
        if at is not None:
            return str(graphs.count_colourings(graph, at, executor=executor))
        p = graphs.chromatic_polynomial(graph, executor=executor)
        if zeros:
            points = map(complex, graphs.complex_zeros(p))
            return " ".join(f"{z:.15g}" if z.imag else f"{z.real:.15g}" for z in points)
        return " ".join(map(str, p.coeffs() or [fmpz(0)])) if coefficients else polynomial_text(p, "q")

    with executor_for(workers, scheduler) as executor:
        _each(file, format, out, answer)


@commands.command()
def tutte(
    file: File = "-",
    at: Annotated[tuple[str, str] | None, Option(metavar="X Y", help="Only the value T(X, Y).")] = None,
    potts: Annotated[bool, Option("--potts", help="Write the partition function Z(q, v).")] = False,
    flow: Annotated[bool, Option("--flow", help="Write the flow polynomial.")] = False,
    reliability: Annotated[bool, Option("--reliability", help="Write the reliability polynomial.")] = False,
    format: Format = None,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """The Tutte polynomial of each graph in FILE, one to a line."""
    from lib import graphs

    if (at is not None) + potts + flow + reliability > 1:
        raise ValueError("give only one of --at, --potts, --flow and --reliability")
    point = [_rational(text) for text in at or ()]

    def answer(graph: Any) -> str:
        if point:
            return str(graphs.tutte_value(graph, *point, executor=executor))
        if flow:
            return polynomial_text(graphs.flow_polynomial(graph, executor=executor), "q")
        if reliability:
            return polynomial_text(graphs.reliability_polynomial(graph, executor=executor), "p")
        polynomial = graphs.potts_polynomial if potts else graphs.tutte_polynomial
        return str(polynomial(graph, executor=executor))

    with executor_for(workers, scheduler) as executor:
        _each(file, format, out, answer)
