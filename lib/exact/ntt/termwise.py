"""The kernels of `ring` that need no transform: they pass once over their rows, or add up a few products.

Arrays and bounds such as "within 3p" are those of `lanes`. A constant comes as an array of one row.
"""

from lib.exact.compiling import bare_kernel
from lib.exact.ntt.lanes import Rows, load, load_modulus, mul, reduce, splat, store

_CHAINS = 8  # independent products that keep the processor busy while one waits for its result


@bare_kernel
def multiply_rows(out: Rows, a: Rows, b: Rows, moduli: Rows) -> None:
    """out[i] = a[i]·b[i], within p/2, for a and b within 3p."""
    modulus = load_modulus(moduli)
    for i in range(len(out)):
        store(out, i, reduce(mul(load(a, i), load(b, i), modulus), modulus))


@bare_kernel
def scale_rows(out: Rows, a: Rows, factor: Rows, moduli: Rows) -> None:
    """out[i] = a[i]·factor[0], within p/2, for a within 8p and a factor within p/2."""
    modulus = load_modulus(moduli)
    c = load(factor, 0)
    for i in range(len(out)):
        store(out, i, reduce(mul(load(a, i), c, modulus), modulus))


@bare_kernel
def reverse_rows(a: Rows) -> None:
    """Reverse the order of the rows, in place."""
    for i in range(len(a) // 2):
        mirror = len(a) - 1 - i
        row = load(a, i)
        store(a, i, load(a, mirror))
        store(a, mirror, row)


@bare_kernel
def fill_powers(out: Rows, ratio: Rows, moduli: Rows) -> None:
    """out[i] = ratio[0]^i, within 0.7p, for a ratio within p/2."""
    modulus = load_modulus(moduli)
    power = splat(1)
    for i in range(min(len(out), _CHAINS)):
        store(out, i, power)
        power = mul(power, load(ratio, 0), modulus)
    for i in range(_CHAINS, len(out)):  # `power` is now ratio^_CHAINS
        store(out, i, mul(load(out, i - _CHAINS), power, modulus))


@bare_kernel
def fill_factorials(out: Rows, first: Rows, start: int, step: int, moduli: Rows) -> None:
    """out[0] = first[0] and out[i + 1] = out[i]·(start + i·step), within p, if all those are within p/2."""
    modulus = load_modulus(moduli)
    term = load(first, 0)
    for i in range(len(out)):
        store(out, i, term)
        term = mul(term, splat(start + i * step), modulus)


@bare_kernel
def coefficient_of_product(out: Rows, a: Rows, b: Rows, k: int, moduli: Rows) -> None:
    """out[0] = Σ a[i]·b[k − i], the coefficient of x^k in a·b, within p/2, for a and b within 3p."""
    modulus = load_modulus(moduli)
    total = splat(0)
    for i in range(max(0, k - len(b) + 1), min(k + 1, len(a))):
        total += reduce(mul(load(a, i), load(b, k - i), modulus), modulus)
        if i % 8 == 0:  # the total stays within 4.5p
            total = reduce(total, modulus)
    store(out, 0, reduce(total, modulus))


@bare_kernel
def extend_exponential(f: Rows, start: int, q: Rows, reciprocals: Rows, moduli: Rows) -> None:
    """Fill f from row `start` ≥ 1 on, within p/2, so that x·f'/f = q. Row k of `reciprocals` is 1/k.

    These are Newton's identities, k·f_k = Σ q_j·f_(k−j) over j ≥ 1. The k-th takes k products. f and q are
    within 3p, and the reciprocals within p/2.
    """
    for k in range(start, len(f)):
        row = f[k : k + 1]
        coefficient_of_product(row, f[:k], q, k, moduli)
        scale_rows(row, row, reciprocals[k:], moduli)
