"""The partition function of an even torus at complex temperatures, from Kaufman's products.

Let Z(z) = Σ g_k z^k, where g_k counts the states with k unsatisfied bonds. For an angle θ, let λ be the root
of larger modulus of::

    λ² − Tλ + b²/4 = 0,    T = (1 + z²)² − b cos θ,    b = 2z(1 − z²).

The angles θ and −θ together give the factor λ^m (1 ± ρ^m)², with ρ = b/2λ. Taking them in pairs leaves no
square root whose branch would have to be followed. For even sides m and n, Z is half the sum of four
products, with each sign for each set of angles::

    θ = π/n, 3π/n, ..., (n − 1)π/n
    θ = 2π/n, 4π/n, ..., (n − 2)π/n,   times ((1 − z)^m ± z^m (1 + z)^m) ((1 + z)^m ± z^m (1 − z)^m)

The last two factors belong to the angles 0 and π, which have no partners.
"""

import math

import numpy as np

from lib.exact.compiling import Array, inline, kernel

NEGLIGIBLE_LOG = -46.0  # a term of this logarithm, 10^−20, cannot change a sum with 1
BLOCK = 64  # so many λ are multiplied before a logarithm is taken; each is between about 0.1 and 10 in size


@inline
def _squared_modulus(x: complex) -> float:
    return x.real * x.real + x.imag * x.imag


@inline
def _some_square_root(x: complex) -> complex:
    """Either root of a number of moderate size. It skips the library's slow guards against overflow."""
    larger = math.sqrt((math.sqrt(_squared_modulus(x)) + abs(x.real)) / 2)
    smaller = x.imag / (2 * larger) if larger else 0.0
    return complex(larger, smaller) if x.real >= 0 else complex(smaller, larger)


@kernel
def _paired_angles(z: complex, m: int, cosines: Array) -> tuple[complex, complex]:
    """Logarithms of Π λ^m (1 + ρ^m)² and of Π λ^m (1 − ρ^m)², over the angles with these cosines."""
    b = 2 * z * (1 - z * z)
    excess = z * z * (2 + z * z)  # (1 + z²)² − 1
    # Where |λ|² is above this, ρ^m is negligible. Only a few angles, near the critical point, fail that.
    far = _squared_modulus(b / 2) * math.exp(-2 * NEGLIGIBLE_LOG / m)
    # The roots have a loop of their own, with no sum running through it, so that it can use vector registers.
    real = np.empty(len(cosines))
    imaginary = np.empty(len(cosines))
    for i in range(len(cosines)):
        # The 1 comes last. Rounded into (1 + z²)², it would give every angle the same error.
        trace = 1 + (excess - b * cosines[i])
        root = _some_square_root((trace - b) * (trace + b))
        if trace.real * root.real + trace.imag * root.imag < 0:
            root = -root
        larger = 0.5 * (trace + root)
        real[i] = larger.real
        imaginary[i] = larger.imag

    bulk = plus = minus = 0j
    for start in range(0, len(cosines), BLOCK):
        product = 1 + 0j
        for i in range(start, min(start + BLOCK, len(cosines))):
            larger = complex(real[i], imaginary[i])
            product *= larger
            if _squared_modulus(larger) < far:
                power = np.exp(m * np.log(0.5 * b / larger))
                plus += np.log(1 + power)
                minus += np.log(1 - power)
        bulk += np.log(product)
    return m * bulk + 2 * plus, m * bulk + 2 * minus


@kernel
def _unpaired_angle(u: complex, v: complex, m: int) -> tuple[complex, complex]:
    """Logarithms of u^m + v^m and of u^m − v^m."""
    swapped = abs(v) > abs(u)
    large, small = (v, u) if swapped else (u, v)
    power = np.exp(m * np.log(small / large)) if small != 0 else 0j
    bulk = m * np.log(large)
    return bulk + np.log(1 + power), bulk + np.log(power - 1 if swapped else 1 - power)


@kernel
def ln_partition(points: Array, m: int, odd_cosines: Array, even_cosines: Array) -> Array:
    """A logarithm of Z(z) at each complex z of `points`, in floating point; its branch is arbitrary.

    The cosines are those of the two sets of angles. The absolute error is up to about 10^−16 for each site.
    """
    logarithms = np.empty_like(points)
    for i, z in enumerate(points):
        first, second = _paired_angles(z, m, odd_cosines)
        third, fourth = _paired_angles(z, m, even_cosines)
        for u, v in ((1 - z, z * (1 + z)), (1 + z, z * (1 - z))):
            plus, minus = _unpaired_angle(u, v, m)
            third += plus
            fourth += minus
        top = max(first.real, second.real, third.real, fourth.real)
        total = np.exp(first - top) + np.exp(second - top) + np.exp(third - top) + np.exp(fourth - top)
        logarithms[i] = top + np.log(total / 2)
    return logarithms
