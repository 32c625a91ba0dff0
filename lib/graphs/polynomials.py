"""The chromatic, Tutte, Potts, flow and reliability polynomials, and their values.

Each takes an undirected networkx graph or a list of edges. `method` is "auto", "sweep" or "subsets", and
`order` fixes the order in which a sweep sums the vertices. Neither changes the answer.
"""

from collections.abc import Hashable, Iterable
from concurrent.futures import Executor
from typing import Any, TypeAlias

from flint import arb, arb_poly, fmpq, fmpz, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

from lib.exact import as_ball, as_integer, as_rational, to_digits
from lib.graphs.blocks import GraphLike, numbered
from lib.graphs.engine import tutte

Order: TypeAlias = Iterable[Hashable] | None

QV = fmpz_mpoly_ctx.get(("q", "v"), "lex")
ZERO, ONE_MINUS = fmpq(0), fmpz_poly([1, -1])


def chromatic_polynomial(
    graph: GraphLike, *, order: Order = None, method: str = "auto", executor: Executor | None = None
) -> fmpz_poly:
    """P(q), the number of ways to give each vertex one of q colours so that neighbours differ.

    >>> chromatic_polynomial([(1, 2), (2, 3), (3, 1)]).str(var="q")
    'q^3 + (-3)*q^2 + 2*q'
    """
    graph = numbered(graph, order)
    t, components = tutte(graph, None, ZERO, method, order is None, executor)
    return (-1) ** (graph.size - components) * t.numer()(ONE_MINUS).left_shift(components)


def count_colourings(
    graph: GraphLike, q: Any, *, order: Order = None, method: str = "auto", executor: Executor | None = None
) -> fmpz:
    """P(q) at one integer q. A sweep then carries one number for each state, not a polynomial.

    >>> count_colourings([(1, 2), (2, 3), (3, 4), (4, 1)], 3)
    18
    """
    graph, q = numbered(graph, order), fmpz(as_integer(q, "the number of colours"))
    t, components = tutte(graph, fmpq(1 - q), ZERO, method, order is None, executor)
    return (-1) ** (graph.size - components) * q**components * t[0].p


def ground_state_entropy(
    graph: GraphLike,
    q: Any,
    *,
    digits: int = 15,
    order: Order = None,
    method: str = "auto",
    executor: Executor | None = None,
) -> arb:
    """ln P(q)/N, the entropy per site of the q-state Potts antiferromagnet at zero temperature.

    >>> print(ground_state_entropy([(1, 2), (2, 3), (3, 1)], 3).str(8, radius=False))
    0.59725316
    """
    graph, q = numbered(graph, order), as_integer(q, "the number of colours", minimum=1)
    if not graph.size:
        raise ValueError("a graph with no vertices has no entropy per site")
    t, components = tutte(graph, fmpq(1 - q), ZERO, method, order is None, executor)
    if t == 0:
        raise ValueError(f"the graph has no proper colouring with {q} colours, so ln P is not finite")
    return to_digits(lambda: [arb(abs(t[0].p) * fmpz(q) ** components).log() / graph.size], digits)[0]


def tutte_polynomial(
    graph: GraphLike, *, order: Order = None, method: str = "auto", executor: Executor | None = None
) -> fmpz_mpoly:
    """T(x, y) = Σ (x − 1)^(rank E − rank A) (y − 1)^(|A| − rank A) over the sets of edges A ⊆ E.

    >>> tutte_polynomial([(1, 2), (2, 3), (3, 1)])
    x^2 + x + y
    """
    return tutte(numbered(graph, order), None, None, method, order is None, executor)[0]


def tutte_value(
    graph: GraphLike,
    x: Any,
    y: Any,
    *,
    order: Order = None,
    method: str = "auto",
    executor: Executor | None = None,
) -> fmpq:
    """T(x, y) at one rational point. T(1, 1) counts the spanning trees of a connected graph.

    >>> tutte_value([(1, 2), (2, 3), (3, 1)], 1, 1)
    3
    """
    x, y = as_rational(x, "x"), as_rational(y, "y")
    return tutte(numbered(graph, order), x, y, method, order is None, executor)[0][0]


def potts_polynomial(
    graph: GraphLike, *, order: Order = None, method: str = "auto", executor: Executor | None = None
) -> fmpz_mpoly:
    """Z(q, v) = Σ_σ Π (1 + v δ) over the edges, where v = exp(J/kT) − 1. Z(q, −1) is P(q).

    >>> potts_polynomial([(1, 2)])
    q^2 + q*v
    """
    graph = numbered(graph, order)
    t, components = tutte(graph, None, None, method, order is None, executor)
    x, y = t.context().gens()
    terms, rank = t.compose(x + 1, y + 1).to_dict().items(), graph.size - components
    return QV.from_dict({(i + components, rank - i + j): c for (i, j), c in terms})


def potts_partition_function(
    graph: GraphLike,
    q: Any,
    v: Any,
    *,
    digits: int = 15,
    order: Order = None,
    method: str = "auto",
    executor: Executor | None = None,
) -> fmpq | arb:
    """Z(q, v) at one point: exact for rational q and v, and otherwise a ball of so many digits.

    >>> potts_partition_function([(1, 2), (2, 3), (3, 1)], 2, 1)
    28
    """
    try:
        q, v = as_rational(q, "q"), as_rational(v, "v")
    except TypeError:
        as_ball(q, "q"), as_ball(v, "v")
        rows: dict[int, dict[int, fmpz]] = {}
        for (i, j), c in potts_polynomial(graph, order=order, method=method, executor=executor).terms():
            rows.setdefault(int(i), {})[int(j)] = c
        in_v = {i: arb_poly([row.get(j, 0) for j in range(max(row) + 1)]) for i, row in rows.items()}

        def evaluate() -> list[arb]:
            return [sum((as_ball(q, "q") ** i * f(as_ball(v, "v")) for i, f in in_v.items()), arb(0))]

        return to_digits(evaluate, digits)[0]
    graph = numbered(graph, order)
    if v == 0:
        return q**graph.size
    t, components = tutte(graph, 1 + q / v, 1 + v, method, order is None, executor)
    return q**components * v ** (graph.size - components) * t[0]


def flow_polynomial(
    graph: GraphLike, *, order: Order = None, method: str = "auto", executor: Executor | None = None
) -> fmpz_poly:
    """F(q), the number of flows modulo q that are zero on no edge.

    >>> flow_polynomial([(1, 2), (2, 3), (3, 1)]).str(var="q")
    'q + (-1)'
    """
    graph = numbered(graph, order)
    t, components = tutte(graph, ZERO, None, method, order is None, executor)
    return (-1) ** (len(graph.edges) - graph.size + components) * t.numer()(ONE_MINUS)


def reliability_polynomial(
    graph: GraphLike, *, order: Order = None, method: str = "auto", executor: Executor | None = None
) -> fmpz_poly:
    """R(p), the chance that the graph is connected when each edge works with probability p.

    It is 0 for a graph that is disconnected to begin with.

    >>> reliability_polynomial([(1, 2), (2, 3), (3, 1)]).str(var="p")
    '(-2)*p^3 + 3*p^2'
    """
    graph = numbered(graph, order)
    t, components = tutte(graph, fmpq(1), None, method, order is None, executor)
    rank = graph.size - components
    failures = fmpz_poly([t[j].p for j in range(len(graph.edges) - rank, -1, -1)])
    return failures(ONE_MINUS).left_shift(rank) * int(components <= 1)
