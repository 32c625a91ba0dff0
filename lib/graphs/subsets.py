"""Sums over vertex subsets, whose cost depends on the number of vertices and hardly on the edges.

Colourings: let I_S(z) count the independent sets inside S by size. By inclusion and exclusion there are
Σ_S (−1)^(n − |S|) [z^n] (I_S − 1)^k ways to split the n vertices into k independent sets, in order.
Few of the 2^n polynomials I_S are distinct, so each is raised to its powers only once.

Tutte: T = Σ (x − 1)^(parts − 1) Π T_part(1, y) over the partitions into connected parts, in 3^n steps.
"""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np
from flint import fmpz, fmpz_poly

from lib import jobs
from lib.exact import PrimeFamily
from lib.exact.compiling import Array, kernel
from lib.graphs.blocks import Numbered
from lib.graphs.numbering import BATCH, Numbering
from lib.graphs.problem import Problem
from lib.jobs.budget import require_room

MOST_VERTICES = {True: 30, False: 22}  # for colourings, and for the Tutte polynomial
TOGETHER = 64  # polynomials raised to their powers side by side


def seconds(block: Numbered, pruned: bool) -> float:
    """About how long the method takes."""
    if block.size > MOST_VERTICES[pruned]:
        return math.inf
    return 2**block.size * 5e-8 if pruned else 3**block.size * (block.nullity + 8) * 2e-9


def memory(block: Numbered, pruned: bool) -> int:
    """About how many bytes it needs."""
    return 2**block.size * (10 if pruned else 2 * (block.nullity + 1) * (block.size + 4))


@kernel
def _with_vertex(rows: Array, numbers: Array, start: int, stop: int, apart: int) -> Array:
    """I_(S + v) = I_S + z I_(S ∩ apart) for S in start..stop − 1, as rows of coefficients of z, z², ..."""
    out = np.empty((stop - start, rows.shape[1]), np.uint32)
    for s in range(start, stop):
        whole, far = numbers[s], numbers[s & apart]
        out[s - start, 0] = rows[whole, 0] + 1
        for j in range(1, rows.shape[1]):
            out[s - start, j] = rows[whole, j] + rows[far, j - 1]
    return out


@kernel
def _ordered_splits(rows: Array, copies: Array, n: int, p: int) -> Array:
    """Σ ± copies·[z^n] (I − 1)^k modulo p, for k = 0..n. Exact if p·max(I(1), TOGETHER) < 2^53."""
    totals, inverse = np.zeros(n + 1, np.int64), 1 / p
    factor, power, new = np.zeros((rows.shape[1], TOGETHER)), np.zeros((n, TOGETHER)), np.zeros(TOGETHER)
    for start in range(0, len(rows), TOGETHER):
        size = min(TOGETHER, len(rows) - start)
        for i in range(size):
            for d in range(n):
                power[d, i] = 0
            power[0, i] = copies[start + i] % p * (-1 if (n - rows[start + i, 0]) & 1 else 1)
            power[0, i] -= p * np.rint(power[0, i] * inverse)
            for j in range(rows.shape[1]):
                factor[j, i] = rows[start + i, j]
        for k in range(1, n + 1):
            for d in range(n - k, -1, -1):
                for i in range(size):
                    new[i] = 0
                for j in range(min(d + 1, rows.shape[1])):
                    for i in range(size):
                        new[i] += factor[j, i] * power[d - j, i]
                for i in range(size):
                    power[d, i] = new[i] - p * np.rint(new[i] * inverse)
            for i in range(size):
                totals[k] += np.int64(power[n - k, i])
            totals[k] %= p
    return totals


def _splits(rows: Array, copies: Array, n: int, primes: Sequence[int]) -> list[list[int]]:
    tables = ((p, _ordered_splits(rows, copies, n, p).tolist()) for p in primes)
    return [[c * pow(math.factorial(k), -1, p) % p for k, c in enumerate(table)] for p, table in tables]


def _independence_number(vertices: int, apart: list[int]) -> int:
    if not vertices:
        return 0
    v = vertices.bit_length() - 1
    rest = vertices ^ 1 << v
    taken = 1 + _independence_number(rest & apart[v], apart)
    return taken if rest & apart[v] == rest else max(taken, _independence_number(rest, apart))


def chromatic(block: Numbered, executor: Executor | None) -> list[fmpz]:
    """The coefficients of T(x, 0)."""
    n = block.size
    apart = [~sum(1 << u for u in others) for others in block.neighbours()]
    words = (_independence_number(2**n - 1, apart) + 1) // 2

    def check(rows: int) -> None:
        if rows > BATCH:
            require_room(4 * 2**n + rows * (24 + 16 * words), f"the sum over subsets of {n} vertices")

    distinct, numbers = Numbering(words, min(2**n, BATCH), check), np.zeros(2**n, np.uint32)
    distinct.add(np.zeros((1, words), np.uint64))
    for v in range(n):
        for start in range(0, 2**v, BATCH):
            stop = min(2**v, start + BATCH)
            batch = _with_vertex(distinct.keys.view(np.uint32), numbers, start, stop, apart[v])
            numbers[2**v + start : 2**v + stop] = distinct.add(batch.view(np.uint64))
    rows, copies = distinct.rows().view(np.uint32), np.zeros(distinct.count, np.int64)
    for start in range(0, 2**n, 64 * BATCH):
        copies += np.bincount(numbers[start : start + 64 * BATCH], minlength=len(rows))
    primes = PrimeFamily(53 - max(7, int(rows[numbers[-1]].sum()).bit_length()))
    key, bits = Problem(block, None, None).key + ", independent sets", int(fmpz.bell_number(n)).bit_length()
    cost = len(rows) * n * n * words * 3e-10
    job = jobs.Job(key, partial(_splits, rows, copies, n), n + 1, bits, primes, seconds=cost, proved=True)
    splits = jobs.run(job, executor)
    total = fmpz_poly()
    for k in range(n, 0, -1):  # P/q = Σ splits[k] (q − 1) ... (q − k + 1), at q = 1 − x
        total = total * fmpz_poly([1 - k, -1]) + splits[k]
    return [abs(c) for c in total.coeffs()]


@kernel
def _partition_sums(inside: Array, n: int, powers: Array, p: int) -> Array:
    """Row k: the sum over partitions into k + 1 parts of Π (weight of the part's connected subgraphs).

    A subgraph weighs (y − 1)^edges, and powers[e] holds y^e at each point y. S has inside[S] edges.
    Exact if 2^n·p² < 2^64.
    """
    points, full, modulus = powers.shape[1], (1 << n) - 1, np.uint64(p)
    connected, total = np.zeros((full + 1, points), np.uint32), np.zeros((n + 1, points), np.uint64)
    for s in range(1, full + 1):
        rest = other = s & (s - 1)
        for i in range(points):
            total[0, i] = 0
        while other:  # take away the subgraphs in which the lowest vertex does not reach `other`
            for i in range(points):
                total[0, i] += np.uint64(connected[s ^ other, i]) * np.uint64(powers[inside[other], i])
            other = (other - 1) & rest
        for i in range(points):
            connected[s, i] = (
                powers[inside[s], i] + modulus * modulus * np.uint64(full) - total[0, i]
            ) % modulus
    parts, sizes = np.zeros((full // 2 + 2, n + 1, points), np.uint32), np.zeros(full + 1, np.int64)
    for i in range(points):
        parts[0, 0, i] = 1
    for s in range(1, full + 1):
        sizes[s] = sizes[s >> 1] + (s & 1)
        if s & 1 and s < full:  # only the whole set needs vertex 0
            continue
        rest = other = s & (s - 1)
        for k in range(sizes[s]):
            for i in range(points):
                total[k, i] = 0 if k else connected[s, i]
        while other:
            for k in range(1, sizes[other] + 1):
                for i in range(points):
                    total[k, i] += np.uint64(connected[s ^ other, i]) * np.uint64(parts[other >> 1, k, i])
            other = (other - 1) & rest
        for k in range(sizes[s]):
            for i in range(points):
                parts[(s + 1) >> 1, k + 1, i] = total[k, i] % modulus
    return parts[-1, 1:].astype(np.int64)


@kernel
def _interpolate(values: Array, p: int) -> Array:
    """From the partition sums at y = 2, 3, ... to the coefficients of T, by Newton's differences."""
    n, points = values.shape
    inverse = np.ones(points + 1, np.int64)
    for i in range(2, points + 1):
        inverse[i] = (p - p // i) * inverse[p % i] % p
    for i in range(points):
        scale = 1
        for k in range(n - 1, -1, -1):  # divide by (y − 1)^rank
            values[k, i], scale = values[k, i] * scale % p, scale * inverse[i + 1] % p
        for low in range(n - 1):  # from powers of x − 1 to powers of x
            for k in range(n - 2, low - 1, -1):
                values[k, i] = (values[k, i] - values[k + 1, i]) % p
    for k in range(n):
        for gap in range(1, points):
            for i in range(points - 1, gap - 1, -1):
                values[k, i] = (values[k, i] - values[k, i - 1]) * inverse[gap] % p
        for low in range(points - 2, -1, -1):
            for i in range(low, points - 1):
                values[k, i] = (values[k, i] - (low + 2) * values[k, i + 1]) % p
    return values


def _tutte_residues(block: Numbered, primes: Sequence[int]) -> list[Array]:
    edges, inside = np.zeros((block.size, block.size), np.int64), np.zeros(2**block.size, np.int64)
    np.add.at(edges, tuple(np.array(block.edges).T), 1)
    towards = np.zeros((1, block.size), np.int64)  # the edges from each subset so far to each later vertex
    for v in range(block.size):
        inside[2**v : 2 ** (v + 1)] = inside[: 2**v] + towards[:, 0]
        towards = np.concatenate([towards[:, 1:], towards[:, 1:] + edges[v, v + 1 :]])
    y, rows = np.arange(2, block.nullity + 3), []
    for p in primes:
        powers = np.ones((len(block.edges) + 1, len(y)), np.uint32)
        for e in range(len(block.edges)):
            powers[e + 1] = powers[e] * y % p
        rows.append(_interpolate(_partition_sums(inside, block.size, powers, p), p).ravel())
    return rows


def tutte(block: Numbered, executor: Executor | None) -> list[fmpz]:
    """The coefficients of T(x, y). Their sum counts spanning trees, at most (2m/(n − 1))^(n − 1)/n."""
    problem, n = Problem(block, None, None), block.size
    bits = math.ceil((n - 1) * math.log2(2 * len(block.edges) / (n - 1)) - math.log2(n)) + 1
    primes, residues = PrimeFamily((63 - n) // 2), partial(_tutte_residues, block)
    key, cost, size = problem.key + ", subsets", seconds(block, False) / 4, memory(block, False)
    job = jobs.Job(key, residues, problem.length, bits, primes, seconds=cost, memory=size, proved=True)
    return jobs.run(job, executor)
