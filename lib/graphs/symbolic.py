"""The method as the paper states it: expand a product of Kronecker deltas, and sum one spin at a time."""

from collections.abc import Hashable, Iterable
from importlib import import_module
from numbers import Number
from typing import Any, NamedTuple

import networkx as nx
from flint import fmpq, fmpz

from lib.graphs.blocks import GraphLike, as_graph, in_order, numbered
from lib.jobs import TooLargeError

MOST_TERMS = 3000


class _Sympy:
    """sympy, loaded when first used: it takes longer to import than most polynomials take to compute."""

    def __getattr__(self, name: str) -> Any:
        return getattr(import_module("sympy"), name)


sp = _Sympy()


class PartialSum(NamedTuple):
    """One step: the vertex summed, the edges taken in, the expanded product p, and z = Σ p over its spin."""

    vertex: Hashable
    edges: list[tuple[Hashable, Hashable]]
    p: Any
    z: Any

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {sp.latex(self.z)}$"


def spin(i: int) -> Any:
    """The symbol σ_i."""
    return sp.Symbol(f"sigma_{i}")


def _clusters(term: Any) -> tuple[Any, list[list[int]]]:
    """A term's coefficient, and the groups of spins that its deltas force to be equal."""
    coefficient, deltas = term.as_independent(sp.KroneckerDelta, as_Add=False)
    pairs = ([int(s.name[6:]) for s in delta.args] for delta in deltas.atoms(sp.KroneckerDelta))
    return coefficient, [sorted(group) for group in nx.connected_components(nx.Graph(pairs))]


def _chain(group: list[int]) -> Any:
    return sp.prod(sp.KroneckerDelta(spin(i), spin(j)) for i, j in zip(group, group[1:], strict=False))


def _sum_spin(p: Any, k: int) -> Any:
    """Rules (5) to (8): a term without σ_k gains a factor q, and from any other σ_k drops out."""
    q, collected = sp.Symbol("q"), dict[Any, Any]()
    for coefficient, groups in map(_clusters, sp.Add.make_args(p)):
        rest = sp.prod(_chain([i for i in group if i != k]) for group in groups)
        collected[rest] = collected.get(rest, 0) + coefficient * (1 if any(k in g for g in groups) else q)
    return sp.Add(*(sp.factor(c) * deltas for deltas, c in collected.items()))


def partial_partition_functions(
    graph: GraphLike, order: Iterable[Hashable] | None = None, v: Any = -1
) -> list[PartialSum]:
    """The steps z_1, ..., z_N in sympy, for reading; σ_i is the spin of the i-th vertex summed.

    z_N is the chromatic polynomial, or Z(q, v) if `v` is another number or a sympy expression.

    >>> [step.z for step in partial_partition_functions([(1, 2), (1, 3), (2, 3)])]
    [q + KroneckerDelta(sigma_2, sigma_3) - 2, (q - 2)*(q - 1), q*(q - 2)*(q - 1)]
    """
    if not isinstance(v, Number | fmpz | fmpq | sp.Expr):
        raise TypeError(f"v must be a number or a sympy expression, not {type(v).__name__}")
    graph = as_graph(graph)
    vertices = in_order(graph, order)
    edges, steps, z = numbered(graph, vertices).edges, [], sp.Integer(1)
    for k, vertex in enumerate(vertices):
        later, p = [j for i, j in edges if i == k], sp.expand(z)
        for j in later:
            if len(sp.Add.make_args(p)) > MOST_TERMS:
                raise TooLargeError(f"step {k + 1} has over {MOST_TERMS} terms; use chromatic_polynomial")
            p = sp.expand(p * (1 + v * sp.KroneckerDelta(spin(k + 1), spin(j + 1))))
        z = _sum_spin(p, k + 1)
        steps.append(PartialSum(vertex, [(vertex, vertices[j]) for j in later], p, z))
    return steps
