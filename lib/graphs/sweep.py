"""The frontier sweep: its moves are found and recorded once, then replayed modulo each prime.

A state is a partition of the frontier, the unsummed neighbours of the summed vertices. It carries a
polynomial, of which only the window of powers that can be nonzero is stored. In Tutte's variables every
weight is positive at x = y = 1, so one pass in floating point bounds the coefficients.
"""

import heapq
import math
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import lru_cache, partial
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz

from lib import jobs
from lib.exact import PrimeFamily
from lib.exact.compiling import Array
from lib.graphs.moves import WIDE, locate, replay, spread
from lib.graphs.numbering import BATCH, Numbering
from lib.graphs.ordering import Orders
from lib.graphs.partitions import COLOUR, DROP, JOIN, expand
from lib.graphs.problem import Problem
from lib.graphs.tape import Tape
from lib.jobs.budget import PROCESS, require_room
from lib.jobs.progress import progress_bar

PRIMES = PrimeFamily(bits=31)
TAPE_IN_MEMORY = 250_000_000  # bytes
RACE = 1_000_000  # moves after which only the order with the best estimate goes on
FORECAST_FROM = 500_000  # states
RECORD_MOVE, REPLAY_MOVE, REPLAY_COEFFICIENT, REPLAY_STEP = 4e-8, 5e-9, 3e-10, 4e-6  # seconds


class Step(NamedTuple):
    """A recorded step: its kind, the coefficients after it, and tickets for (states, places) in batches."""

    kind: int
    coefficients: int
    batches: list[tuple[Any, Any]]


def _instructions(problem: Problem, order: Sequence[int], bits: int, words: int) -> Iterator[tuple[Any, ...]]:
    """(position in the order, kind, slots, the neighbours of each slot) for each step but the last sum."""
    position, per_word = {v: t for t, v in enumerate(order)}, 64 // bits
    later: list[list[int]] = [[] for _ in order]
    for edge in problem.block.edges:
        first, second = sorted(position[v] for v in edge)
        later[first].append(second)
    around = [{position[v] for v in others} for others in problem.block.neighbours()]
    slot, free = dict[int, int](), list(range(words * per_word))
    touch = [0] * len(free)
    table = np.zeros((len(free), words), np.uint64)

    def toggle(t: int) -> None:
        for a, b in ((slot[t], slot[u]) for u in around[order[t]] & slot.keys()):
            for one, other in (a, b), (b, a):
                touch[one] ^= 1 << bits * other
                table[one, other // per_word] = touch[one] >> other // per_word * 64 & 2**64 - 1

    for t in range(len(order) - 1):
        for u in [t, *later[t]]:
            if u not in slot:
                slot[u] = heapq.heappop(free)
                toggle(u)
        if problem.pruned:
            yield t, COLOUR, np.array([slot[u] for u in [t, *later[t]]]), table
        else:
            yield from ((t, JOIN, np.array([slot[t], slot[u]]), table) for u in later[t])
            yield t, DROP, np.array([slot[t]]), table
        toggle(t)
        heapq.heappush(free, slot.pop(t))


class Record:
    """The moves of one sweep in one order. Iterating over `recording()` makes it, a step at a time."""

    def __init__(self, problem: Problem, orders: Orders, order: Array) -> None:
        self.problem, self.order = problem, order
        self.widths, self.estimates = orders.profile(order)
        self.budget = jobs.memory_budget()
        self.tape = Tape(min(TAPE_IN_MEMORY, self.budget // 16))
        self.steps: list[Step] = []
        self.states: list[int] = []
        self.moves = self.added = self.memory = 0
        self.bits, self._local = 0.0, threading.local()

    def shift(self, kind: int) -> int:
        """The power that stands for the variable of a step, or 0 if it is a number."""
        x, y = self.problem[1:]
        return int(y is None) if kind == JOIN else self.problem.stride * (x is None)

    def replay_seconds(self) -> float:
        return REPLAY_MOVE * self.moves + REPLAY_COEFFICIENT * self.added + REPLAY_STEP * len(self.steps)

    def seconds(self) -> float:
        """An estimate for the steps so far, with all their primes."""
        primes = 2 + (len(self.problem.block.edges) * 0.7 + self.problem.extra_bits) / 31
        return RECORD_MOVE * self.moves + primes * self.replay_seconds()

    def _check(self, t: int, bytes_each: float, states: int) -> None:
        """Refuse a sweep that is over the budget, or will be even at half its rate of growth."""
        growth = 0.0
        if states >= FORECAST_FROM:
            growth = math.log(states) * (max(self.estimates[t:]) / max(self.estimates[: t + 1]) - 1) / 2
        size = self.tape.held + states * bytes_each * math.exp(min(max(growth, 0), 200))
        if states > BATCH or PROCESS + size > self.budget:
            what = (
                f"the sweep of {len(self.order)} vertices, with a frontier of width {max(self.widths)} "
                f"and {states:,} states by vertex {t + 1},"
            )
            require_room(size, what)
            if states >= 2**30:
                raise jobs.TooLargeError(f"{what} has more states than can be numbered")

    def recording(self) -> Iterator[int]:
        """Record the sweep, yielding the number of vertices reached after each step."""
        slots = max(self.widths) + 1
        bits = 4 if slots <= 16 else 8 if slots <= 256 else 16
        words = -(-slots * bits // 64)
        self._check(0, 8 * words, slots)
        labels = np.arange(words * 64 // bits, dtype=np.uint64).reshape(words, -1)
        keys = (labels << np.arange(0, 64, bits, dtype=np.uint64)).sum(axis=1)[None]
        window, mass, coefficients = np.array([[0, 1]], np.int32), np.ones(1), 1
        out = np.empty((BATCH // words + 2, words), np.uint64)
        for t, kind, *operands in _instructions(self.problem, self.order.tolist(), bits, words):
            check = partial(self._check, t, max(60 + 20 * words, 8 * coefficients / len(keys)))
            numbering, batches, start = Numbering(words, len(keys), check), [], 0
            while start < len(keys):
                states = np.empty((min(len(keys) - start, BATCH), 3), np.uint32)
                done, moves = expand(keys, start, kind, *operands, None if words == 1 else bits, out, states)
                if not done:  # one state has more successors than the buffer holds
                    check(2 * len(out))
                    out = np.empty((2 * len(out), words), np.uint64)
                    continue
                batches.append((slice(start, start + done), states[:done].copy(), numbering.add(out[:moves])))
                start, self.moves = start + done, self.moves + moves
            keys, shift = numbering.rows(), self.shift(kind)
            del numbering

            new_window, new_mass = np.zeros((len(keys), 2), np.int32), np.zeros(len(keys))
            new_window[:, 0] = 2**31 - 1
            for part, states, targets in batches:
                spread(states, targets, shift, window[part], mass[part], new_window, new_mass)
            largest, mass = new_mass.max() or 1.0, new_mass
            mass /= largest
            mass += 1e-300  # so that underflow cannot spoil the bound
            origin = np.cumsum(new_window[:, 1] - new_window[:, 0], dtype=np.int64)
            total = int(origin[-1])
            origin -= new_window[:, 1]
            self._check(t, 4 * (coefficients + total) / len(keys), len(keys))
            if total >= 2**32:
                raise jobs.TooLargeError(f"a frontier of width {max(self.widths)} has over 2^32 coefficients")
            tickets = []
            for part, states, targets in batches:
                self.added += locate(states, targets, shift, window[part], origin)
                tickets.append((self.tape.put(states), self.tape.put(targets)))
            del batches, origin
            self.memory = max(self.memory, 4 * (coefficients + total), (60 + 20 * words) * len(keys))
            window, coefficients, self.bits = new_window, total, self.bits + math.log2(largest)
            self.steps.append(Step(kind, total, tickets))
            self.states += [len(keys)] * (kind != JOIN)
            yield t + 1
        self.lowest = int(window[0, 0])

    def replay(self, p: int) -> Array:
        """The answer to the problem, modulo p."""
        if not hasattr(self._local, "buffers"):  # kept for the next prime: fresh pages are slow
            sizes = [max(step.coefficients for step in self.steps[parity::2]) for parity in (0, 1)]
            self._local.buffers = [np.empty(size + WIDE, np.uint32) for size in sizes]
        scale = int(self.problem.scale % p)
        if not scale:
            raise jobs.UnluckyPrime
        x, y = (0 if z is None else int(z.p % p) * pow(int(z.q % p), -1, p) % p for z in self.problem[1:])
        weights = {kind: (self.shift(kind), y if kind == JOIN else x) for kind in (COLOUR, JOIN, DROP)}
        new, get = np.full(1 + WIDE, scale, np.uint32), self.tape.get
        for (kind, coefficients, batches), buffer in zip(self.steps, cycle(self._local.buffers)):
            old, new, done = new, buffer[: coefficients + WIDE], (0, 0)
            for states, places in batches:
                done = replay(get(states), get(places), *weights[kind], p, old, new, *done)
        return np.concatenate([np.zeros(self.lowest, np.uint32), new[:-WIDE]])


@lru_cache(maxsize=1)
def _recorded(problem: Problem, order: tuple[int, ...]) -> Record:
    record = Record(problem, Orders(problem.block, problem.pruned), np.array(order))
    for _ in record.recording():
        pass
    return record


class _Replay:
    """A job's function. The record does not travel: a worker makes its own, once, from the order."""

    def __init__(self, record: Record) -> None:
        self.record: Record | None = record
        self.problem, self.order = record.problem, tuple(record.order.tolist())

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"record": None}

    def __call__(self, primes: Sequence[int]) -> Array:
        record = self.record or _recorded(self.problem, self.order)
        rows = np.zeros((len(primes), self.problem.length), np.int64)
        for row, p in zip(rows, primes, strict=True):
            found = record.replay(p)[: len(row)]
            row[: len(found)] = found
        return rows


def race(problem: Problem, search: bool, seconds: float = math.inf) -> Record | None:
    """Record a few orders side by side, and return the first to finish; None if none does in `seconds`."""
    orders, size = Orders(problem.block, problem.pruned), problem.block.size
    chosen = orders.best(2 if size > 60 else 1, seconds) if search else [np.arange(size)]
    runners = {record: record.recording() for record in (Record(problem, orders, order) for order in chosen)}
    with progress_bar(f"Sweep of {size} vertices", size, "vertex") as bar:
        while True:
            record = min(runners, key=Record.seconds)
            if record.seconds() > seconds:
                return None
            thin = record.moves < 50 * len(record.steps) - 2000
            if len(runners) > 1 and (thin or record.moves > RACE):
                favourite = next(iter(runners))
                runners = {favourite: runners[favourite]}
                continue
            try:
                bar.update(max(0, next(runners[record]) - bar.n))
            except StopIteration:
                return record
            except jobs.TooLargeError:
                del runners[record]
                if not runners:
                    raise


def solve(record: Record, executor: Executor | None) -> list[fmpz]:
    """The answer to a recorded problem."""
    problem, seconds = record.problem, record.replay_seconds()
    bits = max(1, math.ceil(record.bits + problem.extra_bits) + 1)
    job = jobs.Job(
        problem.key, _Replay(record), problem.length, bits, PRIMES, 1, seconds, record.memory, proved=True
    )
    shared = job.prime_count() * seconds > 3 * RECORD_MOVE * record.moves  # each worker must record again
    with jobs.settings(workers=None if shared else 1):
        return jobs.run(job, executor)
