"""`exact-lattice ising`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from lib.cli.common import NUMBERS, Out, Scheduler, Workers, emit, executor_for

commands = Typer()


@commands.command(context_settings=NUMBERS)
def ising(
    m: Annotated[int, Argument(help="One side of the torus.")],
    n: Annotated[int | None, Argument(help="The other side; by default the same.")] = None,
    log: Annotated[bool, Option("--log", help="Write ln g, not the exact counts.")] = False,
    energies: Annotated[tuple[int, int] | None, Option(metavar="LOW HIGH", help="Only this window.")] = None,
    compare: Annotated[Path | None, Option(help="Write the errors of the estimate in this file.")] = None,
    temperature: Annotated[list[float] | None, Option(help="Write F, U, S and C here; repeatable.")] = None,
    check: Annotated[bool, Option("--check", help="Run the checksums first.")] = False,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """The exact density of states of the M x N Ising torus, as lines "E g"."""
    from lib import ising as subject
    from lib.ising.storage import lines

    if temperature:
        if log or energies or compare or check:
            raise ValueError("--temperature computes no table, so it goes with no option about one")
        emit(_thermodynamics(m, m if n is None else n, temperature), out)
        return
    with executor_for(workers, scheduler) as executor:
        dos = subject.density_of_states(m, n, energies=energies, executor=executor)
    if check and (failed := [name for name, passed in subject.checksums(dos).items() if not passed]):
        raise ArithmeticError(f"the table fails these checks: {', '.join(failed)}")
    if compare is None:
        emit(lines(dos, log), out)
        return
    result = subject.compare(dos, compare)
    rows = zip(result.energies, result.exact, result.estimate, result.errors, strict=True)
    header = [f"# {line}\n" for line in [*repr(result).splitlines(), "E exact_ln_g estimate error"]]
    emit(header + [f"{e} {exact:.15g} {ours:.15g} {error:.6g}\n" for e, exact, ours, error in rows], out)


def _thermodynamics(m: int, n: int, temperatures: list[float]) -> list[str]:
    from fractions import Fraction

    from lib.ising import kaufman

    rows = [
        "# per site, with K = 1/T: F = ln Z/mn, U = dF/dK = -<E>/mn, S = F - KU, C = K^2 dU/dK\n",
        "# T F U S C\n",
    ]
    for t in temperatures:
        if not 0 < abs(t) < float("inf"):
            raise ValueError(f"a temperature must be finite and not zero, not {t}")
        values = kaufman(m, n, 1 / Fraction(str(t)), digits=17)[1:]
        rows.append(f"{t} " + " ".join(f"{float(x):.15g}" for x in values) + "\n")
    return rows
