"""The susceptibility and correlations of the infinite square lattice, as series.

`closed_forms` fixes the notation. `plain` is the whole algorithm on FLINT polynomials; `diagonal`, `spine`,
`band` and `sweep` are the same on the vectorised transform, and `runs` adds checkpoints and primes.
"""

from lib.ising.susceptibility.series import (
    correlation_series,
    normalised_susceptibilities,
    particle_series,
    susceptibility_series,
)

__all__ = ["correlation_series", "normalised_susceptibilities", "particle_series", "susceptibility_series"]
