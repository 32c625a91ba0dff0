"""The Tutte polynomial of any graph as a product over its blocks, each by the method that suits it."""

import math
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_mpoly_ctx, fmpz_poly

from lib import jobs
from lib.exact.arguments import as_choice
from lib.graphs.blocks import Numbered, peel, split
from lib.graphs.problem import Problem
from lib.jobs.budget import PROCESS, require_room
from lib.jobs.cache import Store
from lib.jobs.workers import as_executor

METHODS = ("auto", "sweep", "subsets")
XY = fmpz_mpoly_ctx.get(("x", "y"), "lex")
SMALL = 0.005  # seconds; a sum over subsets as quick as this is not worth planning a sweep against

Answer = Sequence[int | fmpz]


def _substitute(table: Answer, stride: int, problem: Problem) -> Answer:
    """The answer to a problem from the coefficients of T(x, y), or of T(x, 0) with a stride of 1."""
    _, x, y = problem
    rows: list[Any] = [table[start : start + stride] for start in range(0, len(table), stride)]
    if y is not None:
        rows = [[fmpz_poly(row)(y)] for row in rows]
    if x is not None:
        rows = [[fmpq_poly(list(column))(x) for column in zip(*rows, strict=True)]]
    scale = problem.scale
    return [int(value * scale) for row in rows for value in row]


def _by_subsets(problem: Problem, executor: Executor | None) -> Answer:
    from lib.graphs import subsets

    method = subsets.chromatic if problem.pruned else subsets.tutte
    table = method(problem.block, executor)
    if problem.x is None and (problem.y is None or problem.pruned):
        return table
    return _substitute(table, 1 if problem.pruned else problem.block.nullity + 1, problem)


def _solve(problem: Problem, method: str, search: bool, executor: Executor | None) -> Answer:
    """A sweep is tried first, and given up once it has cost a third of the sum over subsets."""
    from lib.graphs import subsets, sweep  # numba loads only where there is work to do

    block, pruned = problem.block, problem.pruned
    rival = subsets.seconds(block, pruned) if method != "sweep" else math.inf
    if rival < SMALL:
        return _by_subsets(problem, executor)
    if method == "subsets":
        if rival == math.inf:
            most = subsets.MOST_VERTICES[pruned]
            raise jobs.TooLargeError(
                f"the sum over subsets allows blocks of {most} vertices, not {block.size}"
            )
        require_room(subsets.memory(block, pruned), f"the sum over subsets of {block.size} vertices")
        return _by_subsets(problem, executor)
    if rival < math.inf and PROCESS + subsets.memory(block, pruned) > jobs.memory_budget():
        rival = math.inf

    def compute() -> Answer:
        try:
            record = sweep.race(problem, search, rival / 3)
        except jobs.TooLargeError:
            if rival == math.inf:
                raise
            record = None
        return sweep.solve(record, executor) if record else _by_subsets(problem, executor)

    return Store(problem.key).integers("answer", compute) if method == "auto" else compute()


def _product(factors: list[Any]) -> Any:
    """The product of a list that is not empty, with the operands kept of like size."""
    half = len(factors) // 2
    return _product(factors[:half]) * _product(factors[half:]) if half else factors[0]


def tutte(
    graph: Numbered, x: fmpq | None, y: fmpq | None, method: str, search: bool, executor: Executor | None
) -> tuple[Any, int]:
    """T(x, y) and the number of components.

    T is an fmpz_mpoly if both x and y are None, and otherwise an fmpq_poly in the one that is, if any.
    """
    method, executor = as_choice(method, "the method", METHODS), as_executor(executor)
    both = x is None and y is None
    variables: Any = XY.gens() if both else [fmpq_poly([0, 1] if z is None else [z]) for z in (x, y)]
    big_x, big_y = variables
    blocks, components = split(graph.simple() if y == 0 else graph)
    factors = [big_y ** sum(u == v for u, v in graph.edges)]
    if factors[0] == 0:
        return factors[0], components
    for block, count in blocks.items():
        if y == 0 and method == "auto" and block.size > 12:
            block, degrees = peel(block)
            factors += [(big_x + d - 1) ** (times * count) for d, times in Counter(degrees).items()]
        if block.size == 2:
            bundle = len(block.edges)
            powers = (
                XY.from_dict({(0, j): 1 for j in range(bundle)}) if both else fmpq_poly([1] * bundle)(big_y)
            )
            factors.append((big_x - 1 + powers) ** count)
            continue
        problem = Problem(block, x, y)
        answer = _solve(problem, method, search, executor)
        if both:
            stride = problem.stride
            factors.append(XY.from_dict({divmod(i, stride): c for i, c in enumerate(answer) if c}) ** count)
        else:
            factors.append((fmpq_poly(list(answer)) / fmpz(problem.scale)) ** count)
    return _product(factors), components
