"""The two sums over the lattice that give the susceptibilities: how far they must go, and what they cost.

In the notation of `closed_forms`, with both sums over all sites::

    χ̃_H = 2t Σ t^d c            a series in t
    χ̃_L = Σ x^(d+2) g           a series in x

The modules with kernels are imported only where there is work to do, since they load numba.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpz

from lib import jobs
from lib.ising.susceptibility.closed_forms import magnetisation
from lib.jobs import costs
from lib.jobs.budget import require_room

if TYPE_CHECKING:
    from lib.ising.susceptibility.levels import Front
    from lib.ising.susceptibility.near_diagonal import Seed

MAX_TERMS = 2**21  # in a series, for the longest transform
MIN_DEPTH = 3  # the seeds and the sum beyond the front assume so many levels
SPARE_BITS = 4  # for the constant factor in the growth of the terms

# Memory, in bytes. `benchmarks/memory_estimates.py` sets the estimate beside a measured peak.
SEED_BYTES = 12  # for a coefficient of a seed: a float64, and half as much again for its checkpoint
FRONT_BYTES = 24  # for a coefficient of the front: a float64 in the old front, the new one and the checkpoint
WORKSPACE_BYTES = 11000  # for a term of precision: 78 slots and 24 pools, at about 110 bytes a term


@dataclass(frozen=True)
class Sums:
    """A request for the first `high` terms of Σ t^d c, followed by the first `low` terms of Σ x^(d+2) g.

    >>> sums = Sums(high=4, low=5)
    >>> sums.modulo(1000)
    [1, 4, 12, 32, 0, 0, 4, 16, 120]
    """

    high: int
    low: int

    def __str__(self) -> str:
        """The request in words. They are part of the cache keys, and so must not change."""
        counts = [(self.high, "high"), (self.low, "low")]
        # Unlike an int, an fmpz prints however many digits it has.
        parts = [f"{fmpz(count)} {phase}-temperature" for count, phase in counts if count]
        return " and ".join(parts) + " terms"

    @property
    def depth(self) -> int:
        """The last level that must be computed. `levels.totals` and `far_sites` add those beyond it."""
        for_high = self.high // 3 + 1
        for_low = (self.low - 3) // 2  # further out only two particles matter, with a few terms to spare
        return max(for_high, for_low, MIN_DEPTH)

    @property
    def precision(self) -> int:
        """The number P of terms that are kept in G. Checkpoints are laid out by it, so it must not change."""
        # The last level that shows in the low-temperature sum, or is computed. It keeps one term of g.
        level = max(self.low - 3, self.depth)
        for_high = (self.high + level - 1) // 2 + 3  # t^d c is known only modulo t^(2P − d)
        return max(for_high, level + 3)

    @property
    def high_only(self) -> int:
        """The terms of the high-temperature sum if no others are wanted, which saves work; or else 0."""
        return 0 if self.low else self.high

    def bits(self) -> int:
        """A bound on the bits of any term. It is not proved, so a spare prime confirms each run.

        The series are singular at t = 1/2 and x = 1/4, and their terms grow like n·2^n and n·4^n at most.
        """
        exponential = max(self.high, 2 * self.low)
        return exponential + (self.high + self.low).bit_length() + SPARE_BITS

    def work(self, level: int) -> float:
        """About how many terms enter products up to a level: a third of those of c, and two thirds of g's."""
        # Level k has k/2 sites in the wedge, each with start − slope·k such terms.
        start, slope = (self.high / 2, 3 / 2) if self.high_only else (self.precision, 5 / 3)
        return max(level * level * (start / 4 - slope * level / 6), 0)

    def seconds(self, level: int | None = None) -> float:
        """About how long one prime takes to reach a level, by default the last."""
        d = self.depth if level is None else level
        return costs.SUSCEPTIBILITY_TERM * self.work(d) + costs.SUSCEPTIBILITY_SEED * d

    def memory(self) -> int:
        """About how many bytes one modulus needs."""
        P = self.precision
        seed_terms = self.depth * (2 * P - self.depth)  # the seed of level k has two series of P − k terms
        # A front at level k has k sites, with two series each. So it is largest at k = P/2.
        widest = min(self.depth, P // 2)
        front_terms = 2 * widest * (P - widest)
        # The table of `far_sites` comes when only one front is left, and is smaller than that.
        return SEED_BYTES * seed_terms + FRONT_BYTES * front_terms + WORKSPACE_BYTES * P

    def require_room(self, what: str) -> None:
        """Raise TooLargeError, which calls the computation `what`, if it would not fit."""
        require_room(self.memory(), what)
        if self.precision > MAX_TERMS:
            raise jobs.TooLargeError(f"{what}: the transform allows series of at most {MAX_TERMS} terms")

    def modulo(self, q: int, weight: int | None = None) -> list[int]:
        """The terms modulo q < 2^50, in one go and with no checkpoint.

        With a `weight`, the n-particle part is multiplied by weight^n, and q must be a large prime.
        """
        from lib.ising.susceptibility import levels, near_diagonal

        if weight is None:
            seeds = near_diagonal.seeds(q, self.precision, self.depth)
        else:
            seeds = near_diagonal.weighted_seeds(weight, q, self.precision, self.depth)
        front = levels.start(seeds[0], seeds[1], self.precision)
        front = levels.advance(front, seeds[2:], q, self.precision, self.high_only)
        return self.finish(front, seeds[0], q, weight)

    def finish(self, front: "Front", origin: "Seed", q: int, weight: int | None = None) -> list[int]:
        """The terms modulo q, from the last front and the origin. The `weight` is that of the seeds."""
        from lib.ising.susceptibility.far_sites import two_particle_sum
        from lib.ising.susceptibility.levels import totals
        from lib.ising.susceptibility.residue_series import ResidueSeries

        high, low = totals(front, origin, q, self.precision)
        far = two_particle_sum(low.ring, front.level, self.low)
        low += far if weight is None else weight**2 * far
        if weight is not None:
            c_at_origin = ResidueSeries(high.ring, origin.c2) / 2
        else:  # q may be even, and then 2c cannot be halved; but we know that c = 1/m
            c_at_origin = high.ring(magnetisation(-1, self.high).coeffs(), self.high)
        high += c_at_origin.inflate(2)
        return high.residues()[: self.high] + low.residues()[: self.low]
