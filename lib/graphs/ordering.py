"""Choosing the order in which vertices are summed. It decides the time taken, and never the answer.

Width alone misleads: the rows and the diagonals of a square patch are equally wide, but edges inside the
frontier prune most of its partitions. Orders are ranked by a fitted estimate of ln(states) after each step.
"""

from itertools import accumulate, combinations

import numpy as np

from lib.exact.compiling import Array, kernel
from lib.graphs.blocks import Numbered

PER_VERTEX, PER_INNER_EDGE, PER_TOUCHING, PER_CUT_EDGE = 1.22, 0.19, 0.26, 0.09
SECONDS_PER_UNIT = 1e-8  # of a sweep, for each unit of exp(estimate); very rough
LONGEST_SEARCH = 1.0  # seconds


@kernel
def _profile(start: Array, around: Array, order: Array, pruned: bool, work: Array, estimate: Array) -> float:
    """Fill in the estimate after each step, and return ln Σ exp(estimate). work[0] is left as the widths."""
    n = len(order)
    for t in range(n):
        work[4, order[t]] = t
        work[0, t] = work[1, t] = work[2, t] = work[3, t] = 0
    for v in range(n):  # each count changes where an interval of steps begins or ends
        first = last = here = work[4, v]
        for e in range(start[v], start[v + 1]):
            there = work[4, around[e]]
            first, last = min(first, there), max(last, there)
            work[3, here] += 1 if there > here else -1
        work[5, v] = first
        work[0, first] += 1
        work[0, here] -= 1
        work[2, here] += 1
        work[2, last] -= 1
    for v in range(n if pruned else 0):
        for e in range(start[v], start[v + 1]):
            begin, end = max(work[5, v], work[5, around[e]]), min(work[4, v], work[4, around[e]])
            inside = (begin < end) & (v < around[e])
            work[1, begin] += inside
            work[1, end] -= inside
    width = inner = touching = cut = 0
    peak = total = 0.0
    for t in range(n):
        width, inner = width + work[0, t], inner + work[1, t]
        touching, cut, work[0, t] = touching + work[2, t], cut + work[3, t], width
        saving = min(PER_INNER_EDGE * inner, PER_VERTEX * width / 2)
        ties = PER_TOUCHING * min(touching, 2 * width) + PER_CUT_EDGE * min(cut, 8 * width)  # hubs saturate
        estimate[t] = PER_VERTEX * width - saving + ties
        peak = max(peak, estimate[t])
    for t in range(n):
        total += np.exp(estimate[t] - peak)
    return peak + np.log(total)


@kernel
def _distances(start: Array, around: Array, root: int) -> Array:
    distance, queue, size = np.full(len(start) - 1, -1), np.full(len(start) - 1, root), 1
    distance[root] = 0
    for v in queue:
        for e in range(start[v], start[v + 1]):
            if distance[around[e]] < 0:
                distance[around[e]], queue[size], size = distance[v] + 1, around[e], size + 1
    return distance


@kernel
def _greedy(start: Array, around: Array, root: int, ties: Array, age: float) -> Array:
    """From the root, always sum the vertex that widens the frontier least; `age` favours old or new ones."""
    n = len(start) - 1
    order, frontier, entered = np.full(n, -1), np.full(n, root), np.full(n, -1)
    unseen, summed, width, v = np.full(n, 0), np.full(n, 0), 0, root
    for u in range(n):
        unseen[u] = start[u + 1] - start[u]
    for t in range(n):
        order[t], summed[v] = v, 1
        for e in range(start[v] - 1, start[v + 1]):
            u = v if e < start[v] else around[e]
            if entered[u] < 0:
                entered[u], frontier[width], width = t, u, width + 1
                for f in range(start[u], start[u + 1]):
                    unseen[around[f]] -= 1
        kept, best = 0, np.inf
        for i in range(width):
            u = frontier[i]
            if not summed[u]:
                frontier[kept], kept = u, kept + 1
                score = unseen[u] - 1 + ties[u] + age * entered[u] / n
                if score < best:
                    v, best = u, score
        width = kept
        for i in range(width if best > 0.9 else 0):  # a hub is better left until its neighbours are gone
            for e in range(start[frontier[i]], start[frontier[i] + 1]):
                u = around[e]
                if entered[u] < 0 and unseen[u] + 0.5 + ties[u] < best:
                    v, best = u, unseen[u] + 0.5 + ties[u]
    return order


@kernel
def _anneal(
    start: Array, around: Array, order: Array, pruned: bool, work: Array, estimate: Array, chances: Array
) -> Array:
    """Move one vertex at a time, three random numbers to a move; returns the best order met."""
    n, trial, order, best = len(order), order.copy(), order.copy(), order.copy()
    cost = least = _profile(start, around, order, pruned, work, estimate)
    for move in range(len(chances)):
        i = int(chances[move, 0] * n)
        j = min(n - 1, max(0, i + int((2 * chances[move, 1] - 1) * min(n / 2, 24))))
        step = 1 if j > i else -1
        for t in range(n):
            trial[t] = order[t]
        for t in range(i, j, step):
            trial[t], trial[t + step] = trial[t + step], trial[t]
        new = _profile(start, around, trial, pruned, work, estimate)
        if new <= cost - (1 - move / len(chances)) * np.log(chances[move, 2]) / n:
            order, trial, cost = trial, order, new
            if cost < least:
                least, best = cost, order.copy()
    return best


class Orders:
    """The vertex orders of a connected graph, for the pruned sweep or the full one."""

    def __init__(self, graph: Numbered, pruned: bool) -> None:
        around = [sorted(others) for others in graph.neighbours()]
        self.size, self.pruned = graph.size, pruned
        self.arrays = np.array([0, *accumulate(map(len, around))]), np.array([v for a in around for v in a])
        self.work, self.estimate = np.empty((6, graph.size), np.int64), np.empty(graph.size)

    def cost(self, order: Array) -> float:
        """The logarithm of the estimated work, up to a constant."""
        return _profile(*self.arrays, order, self.pruned, self.work, self.estimate)

    def profile(self, order: Array) -> tuple[list[int], list[float]]:
        """The width of the frontier, and the estimate of ln(states), after each step."""
        self.cost(order)
        return self.work[0].tolist(), self.estimate.tolist()

    def _starts(self, rng: np.random.Generator) -> list[Array]:
        """The given order, layers between far-flung vertices, and greedy growth."""
        n, degree = self.size, np.diff(self.arrays[0])
        corners, distances = [], []
        nearest = _distances(*self.arrays, int(degree.argmin()))
        for _ in range(min(n, 5)):
            corners.append(int((nearest / degree).argmax()))
            distances.append(_distances(*self.arrays, corners[-1]))
            nearest = np.min(distances, axis=0)
        orders = [np.arange(n)]
        for a, b in combinations(distances, 2):
            orders += [np.lexsort((a, a + b)), np.lexsort((a, a - b))]
        for root in corners + rng.integers(n, size=min(n // 4, 20_000 // n)).tolist():
            ties = rng.random(n) / (50 * n)
            orders += [_greedy(*self.arrays, root, ties, age) for age in (0.4, -0.4, 0.0)]
        return orders + [order[::-1].copy() for order in orders]

    def best(self, count: int, seconds: float = np.inf) -> list[Array]:
        """Up to `count` good orders, the best first. The search takes a small share of the sweep's time."""
        rng = np.random.default_rng(0)
        found = {round(self.cost(order), 6): order for order in self._starts(rng)[::-1]}
        leaders = sorted(found)[:4]
        expected = min(seconds, SECONDS_PER_UNIT * np.exp(min(leaders[0] - 5, 50)))
        moves = int(min(expected / 10, LONGEST_SEARCH) / (4 * 8e-9 * (self.size + len(self.arrays[1]) / 2)))
        for cost in leaders if moves > self.size else []:
            chances = 1 - rng.random((moves, 3))
            chances[:, 0] = 1 - chances[:, 0]
            order = _anneal(*self.arrays, found[cost], self.pruned, self.work, self.estimate, chances)
            found[round(self.cost(order), 6)] = order
        ranked = [found[cost] for cost in sorted(found) if cost < min(found) + 1][:count]
        given = np.arange(self.size)
        if self.cost(given) < min(found) + 3 and not any((given == order).all() for order in ranked):
            ranked[max(1, count - 1) :] = [given][: count - 1]
        return ranked
