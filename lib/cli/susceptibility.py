"""`exact-lattice susceptibility`."""

from typing import Annotated, Any

from typer import Argument, Option, Typer

from lib.cli.common import NUMBERS, Out, Scheduler, Workers, emit, executor_for
from lib.exact.arguments import as_choice

commands = Typer()


@commands.command(context_settings=NUMBERS)
def susceptibility(
    order: Annotated[int, Argument(help="The highest power.")],
    phase: Annotated[
        str | None,
        Option(help="high (the default) or low; or both, for the normalised series in w and in w^2."),
    ] = None,
    variable: Annotated[str | None, Option(help="v (high), u (low), s, t or w; by default v or u.")] = None,
    modulus: Annotated[int | None, Option(help="Reduce modulo this integer; by default exact.")] = None,
    normalised: Annotated[bool, Option("--normalised", help="Write chi-tilde, not kT*chi.")] = False,
    particles: Annotated[int | None, Option(help="Only the term with this many particles.")] = None,
    correlation: Annotated[
        tuple[int, int] | None, Option(metavar="M N", help="Write C(M, N) instead.")
    ] = None,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """The series for the susceptibility kT*chi of the square-lattice Ising model, as lines "n a(n)"."""
    from lib import ising

    if phase is not None:
        as_choice(phase, "the phase", ["high", "low", "both"])
    if phase == "both" and (variable not in (None, "w") or particles is not None or correlation):
        raise ValueError("--phase both writes the whole normalised series in w and in w^2, and nothing else")
    if correlation and (normalised or particles is not None):
        raise ValueError("--correlation goes with neither --normalised nor --particles")
    if particles is not None and particles > 0:
        implied = "high" if particles % 2 else "low"
        if phase not in (None, implied):
            raise ValueError(f"the {particles}-particle term belongs to the {implied}-temperature series")
        phase = implied
    phase = phase or "high"
    variable = variable or ("u" if phase == "low" else "v")
    columns: tuple[list[Any], ...]
    with executor_for(workers, scheduler) as executor:
        if phase == "both":
            columns = ising.normalised_susceptibilities(order, modulus, executor=executor)
        elif correlation:
            columns = (
                ising.correlation_series(*correlation, order, phase, variable, modulus, executor=executor),
            )
        elif particles is not None:
            columns = (
                ising.particle_series(
                    particles, order, variable, modulus, normalised=normalised, executor=executor
                ),
            )
        else:
            columns = (
                ising.susceptibility_series(
                    order, phase, variable, modulus, normalised=normalised, executor=executor
                ),
            )
    emit((" ".join(map(str, row)) + "\n" for row in zip(range(order + 1), *columns, strict=True)), out)
