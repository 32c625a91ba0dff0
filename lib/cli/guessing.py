"""`exact-lattice guess`."""

import json
import textwrap
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from lib.cli.common import Out, Scheduler, Workers, emit, executor_for

commands = Typer()


class Format(StrEnum):
    text = "text"
    latex = "latex"
    json = "json"


@commands.command()
def guess(
    file: Annotated[Path, Argument(help="A b-file, a list or a table of terms; - is standard input.")],
    kind: Annotated[
        str | None, Option(help="recurrence, algebraic, ode, ade or nonlinear_recurrence.")
    ] = None,
    order: Annotated[int | None, Option(help="The highest order.")] = None,
    degree: Annotated[int | None, Option(help="The highest degree in x or n.")] = None,
    total_degree: Annotated[int | None, Option(help="The highest degree in F or a(n).")] = None,
    homogeneous: Annotated[bool, Option("--homogeneous", help="Only homogeneous equations.")] = False,
    exponential: Annotated[
        bool | None,
        Option("--exponential/--ordinary", help="Only this generating function.", show_default=False),
    ] = None,
    power: Annotated[int | None, Option(help="An algebraic equation in this power of F.")] = None,
    modulus: Annotated[int | None, Option(help="Work modulo this prime or prime power.")] = None,
    spare: Annotated[int | None, Option(help="Terms that an equation must predict.")] = None,
    column: Annotated[str | None, Option(help="The heading or number of a table's column.")] = None,
    extend: Annotated[int | None, Option(help="Also write this many terms of the sequence.", min=1)] = None,
    style: Annotated[Format, Option("--format", help="How to write the answer.")] = Format.text,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """The simplest equation of the sequence in FILE, or else the forms that its terms exclude."""
    from lib import guessing

    terms = guessing.read_series(file, column)
    with executor_for(workers, scheduler) as executor:
        found = guessing.guess(
            terms,
            kind,
            order=order,
            degree=degree,
            total_degree=total_degree,
            homogeneous=homogeneous or None,
            power=power,
            exponential=exponential,
            modulus=modulus,
            spare=spare,
            executor=executor,
        )
    data, formula, remarks, more = found.as_dict(), [], [], []
    if isinstance(found, guessing.Equation):
        remarks.append(found.summary())
        formula.append(f"\\[ {found.as_latex()} \\]" if style is Format.latex else found.as_text())
        if extend:
            data["terms"] = [str(a) for a in found.extend(extend)]
            more = [f"{n} {a}" for n, a in enumerate(data["terms"], found.terms.first)]
    else:
        remarks += [
            s for line in repr(found).splitlines() for s in textwrap.wrap(line, 100, subsequent_indent="    ")
        ]
    mark = "% " if style is Format.latex else ""
    lines = [mark + line for line in remarks] + formula + [mark + line for line in more]
    emit((line + "\n" for line in ([json.dumps(data)] if style is Format.json else lines)), out)
