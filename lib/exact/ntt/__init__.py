"""The number-theoretic transform (NTT): the fast Fourier transform with a root of unity modulo a prime.

It multiplies polynomials exactly in time n log n. Here it works modulo four primes at once, one in each
lane of the processor's vector registers. From the bottom up:

- `lanes`: sums and products of residues, as instructions for numba kernels.
- `transforms`: the forward and backward transforms, and the product of two transforms.
- `termwise`: the kernels for rows that need no transform.
- `ring`: polynomials and power series, published as ``lib.exact.transform.LaneRing``.
- `substitution`: f(c + s·x), for many f in one ring.
- `integer_sums`: sums of products of long integers, for Chinese remaindering.
"""
