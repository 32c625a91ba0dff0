"""The susceptibility and correlations of the infinite square lattice, as series.

The susceptibility is a sum of the correlations C(M, N) over all sites. On the diagonal these are Toeplitz
determinants, and two quadratic difference equations carry them from there to every other site. Notebook 06
derives this step by step. Read the modules in this order:

- `closed_forms`: the notation, and the series that are known in advance.
- `plain`: the whole method on FLINT polynomials. It is slow, and is the check on the rest.
- `series` and `variables`: the public functions, and the changes of variable.

The fast route works modulo one integer at a time. From the bottom up:

- `vectors`, `ntt_single` and `residue_series`: products of series by the number-theoretic transform.
- `diagonal` and `near_diagonal`: the correlations on the diagonal and next to it.
- `difference_equations`: the kernels that find all other sites.
- `levels`: drives those kernels outwards from the origin, and adds up the lattice.
- `far_sites`: the sites beyond the last level, at low temperature, by counting walks.
- `sums`: how far to go for a given order, and what that costs.
- `checkpointed` and `particles`: runs that can be resumed, and exact terms from many primes.
"""

from lib.ising.susceptibility.series import (
    correlation_series,
    normalised_susceptibilities,
    particle_series,
    susceptibility_series,
)

__all__ = ["correlation_series", "normalised_susceptibilities", "particle_series", "susceptibility_series"]
