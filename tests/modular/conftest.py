import math
import random
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from lib.modular import Product, brackets, eta_quotient, generalised_eta


@pytest.fixture(scope="session")
def baxter():
    z = brackets("-x ([5,1]/[5,2])^5")
    return SimpleNamespace(
        z=z,
        rho=brackets("-x {6,3} / ({2,1} [5,1] [30,12])"),
        kappa=brackets("[5]^2 [5,1]^2 [6,3] [6,2] / ([5,2]^3 [6,1] [6]^2)"),
        ordered_z=-1 / z,
        delta=brackets("(3 - sqrt(5))/6 ([1]/[3])^2 [1;w5] [3;w5] / [1;w5^2]^2"),
        ordered_kappa=brackets("x^(-1/3) [5]^2 [5,2]^2 [3,1] / ([5,1]^3 [3]^2)"),
    )


@pytest.fixture(scope="session")
def naive():
    """A product's value at τ, or its logarithm, factor by factor in floating point."""

    def evaluate(f, tau, log=False):
        logarithm = 2j * np.pi * float(f.power) * tau
        for modulus, r, k, twist in f.factors:
            n = np.arange(r or modulus, 7 / tau.imag + 1, modulus)
            logarithm += k * np.log(1 - np.exp(2j * np.pi * (float(twist) + n * tau))).sum()
        logarithm += np.log(complex(f.constant))
        return logarithm if log else np.exp(logarithm)

    return evaluate


@pytest.fixture(scope="session")
def random_product():
    """A modular function made of eta and Siegel functions, plain and twisted, whose periods divide n."""

    def make(seed, n):
        rng, divisors = random.Random(seed), [m for m in range(1, n + 1) if n % m == 0]
        while True:
            f = Product(constant=rng.choice([1, -2, Fraction(1, 3)]))
            for _ in range(rng.randint(1, 3)):
                m, other = rng.choice(divisors), rng.choice(divisors)
                twist = Fraction(rng.randrange(n // m), n // m) if rng.random() < 0.4 else 0
                block = generalised_eta(m, r := rng.randrange(m), twist)
                if r == twist == 0 or rng.random() < 0.3:
                    block = eta_quotient({m: 1}) / eta_quotient({other: 1})
                f *= block ** rng.choice([-2, -1, 1, 2])
            k = f.power.denominator
            if k <= 12 and (f**k).level() <= math.lcm(n, 4) * 3 and (f**k).valence():
                return f**k

    return make
