"""The public series. Each asks for sums over the lattice, normalises them, and changes the variable."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

from flint import fmpz, fmpz_poly

from lib.exact import as_integer
from lib.exact.arguments import as_choice, as_flag, as_optional_integer
from lib.ising.susceptibility import plain
from lib.ising.susceptibility.checkpointed import evaluate
from lib.ising.susceptibility.closed_forms import magnetisation
from lib.ising.susceptibility.particles import particle_part
from lib.ising.susceptibility.sums import Sums
from lib.ising.susceptibility.variables import checked_variable, coefficients, terms_in_t
from lib.jobs import costs
from lib.jobs.budget import require_room
from lib.jobs.first_use import DefaultMethod, StandIn, is_left_to_us
from lib.jobs.workers import as_executor, call

TRANSFORM = DefaultMethod("transform")
_STAND_IN = StandIn("lib.ising.susceptibility.difference_equations")
PLAIN_TERMS = 70  # the most for which the plain route may stand in; past it `SUSCEPTIBILITY_PLAIN` is too low


def _checked(order: int, modulus: int | None) -> tuple[int, int | None]:
    """The order and the modulus as Python integers, or an error that says what is wrong."""
    return as_integer(order, "the order", minimum=0), as_optional_integer(modulus, "the modulus", minimum=2)


def _sums_needed(order: int, phase: str, variable: str, normalised: bool) -> Sums:
    """How many terms of which lattice sum give a series to this order."""
    length = terms_in_t(order, variable)
    if phase == "low":
        return Sums(high=0, low=(length + 1) // 2)  # that sum is in x = t²
    if normalised:
        length = max(length - 1, 1)  # χ̃_H is 2t times the sum
    return Sums(high=length, low=0)


def _plain_sums(sums: Sums, modulus: int | None, executor: Executor | None) -> list[int]:
    """The lattice sums by the slow route, if there is memory for it."""
    P = max(sums.high, sums.low)
    q = plain.word_modulus(modulus)
    # It holds a small multiple of P series of P terms, and an exact term grows in proportion to P.
    bytes_over_P_squared = 30 if q else 60 + P // 2
    require_room(P * P * bytes_over_P_squared, f"Ising susceptibility, {sums}")
    return call(executor, plain.lattice_sums, sums.high, sums.low, q)


def _lattice_sums(
    sums: Sums, modulus: int | None, method: str, executor: Executor | None
) -> Sequence[int | fmpz]:
    """The lattice sums by the method that the caller named, or else by the one that answers sooner."""
    if as_choice(method, "the method", ["transform", "plain"]) == "plain":
        _STAND_IN.retire()
        return _plain_sums(sums, modulus, executor)
    P = max(sums.high, sums.low)
    if not is_left_to_us(method, executor) or P > PLAIN_TERMS:
        return evaluate(sums, modulus, executor)

    def reduced(route: Callable[..., Sequence[int | fmpz]]) -> list[int | fmpz]:
        """The terms by one route. The two differ in which moduli they reduce by."""
        return [term % modulus if modulus else term for term in route(sums, modulus, None)]

    seconds = costs.SUSCEPTIBILITY_PLAIN * P**2
    return _STAND_IN.run(partial(reduced, evaluate), partial(reduced, _plain_sums), seconds)


def _in_t(terms: Sequence[int | fmpz], phase: str, normalised: bool) -> fmpz_poly:
    """χ̃ or kT·χ as a series in t, from the terms of that phase's lattice sum."""
    total = fmpz_poly(list(terms))
    length = len(terms)
    if phase == "low":  # χ̃_L is the sum, in x, and kT·χ is m times the sum
        in_x = total if normalised else total.mul_low(magnetisation(1, length), length)
        return in_x.inflate(2)
    if normalised:
        return 2 * total.left_shift(1)
    return total * magnetisation(1, length // 2 + 1).inflate(2)


def susceptibility_series(
    order: int,
    phase: str = "high",
    variable: str | None = None,
    modulus: int | None = None,
    *,
    normalised: bool = False,
    method: str = TRANSFORM,
    executor: Executor | None = None,
) -> list[Any]:
    """The series for the susceptibility χ of the infinite square-lattice Ising model, in zero field.

    With K = J/kT, the susceptibility per site is a sum of correlations over all sites::

        kT·χ = Σ (⟨σ(0, 0) σ(M, N)⟩ − ⟨σ⟩²)

    Parameters
    ----------
    order : int
        The highest power, at least 0.
    phase : {"high", "low"}
        Whether to expand about infinite temperature or about zero.
    variable : {"v", "u", "s", "t", "w"}, optional
        By default v = tanh K at high temperature, and u = exp(−4K) at low. The other three suit both phases:
        s is sinh 2K at high temperature and 1/sinh 2K at low, t = s/2, and w = s/(2 + 2s²).
    modulus : int, optional
        Any integer from 2 up, prime or not, to reduce the coefficients by. Below 2^50 the work is done
        modulo it, which is far faster than an exact run. In the variable s it must be odd.
    normalised : bool
        Give χ̃, which lacks an algebraic factor: kT·χ is (1 − s⁴)^¼ χ̃/s at high temperature, and
        (1 − s⁴)^¼ χ̃ at low.
    method : {"transform", "plain"}
        "plain" is a slow and independent check, on FLINT's polynomials.
    executor : concurrent.futures.Executor or Dask client, optional
        Where the work runs. By default a long exact run uses the local cores.

    Returns
    -------
    list
        The coefficients of the powers 0..order. Exact ones are fmpz, or fmpq in the variable s. With a
        modulus they are ints from 0 to modulus − 1.

    Raises
    ------
    ValueError
        If the variable does not suit the phase or the modulus, or an argument is out of range.
    TypeError
        If `order` or `modulus` is not an integer, or `normalised` is not True or False.
    jobs.TooLargeError
        Before any work, if the run would not fit the memory budget.
    jobs.ConfirmationError
        If the spare prime disagrees with the exact terms.

    Notes
    -----
    One modulus takes time like order³ and memory like order², and exact terms take time like order⁴.
    A long run is cached, and resumes if it is stopped.

    Some of the difference equations behind the series are checked on series, but not proved here. Exact
    terms are rebuilt from primes, and confirmed by a spare one; a run for one modulus has no such check.

    References
    ----------
    A. J. Guttmann, I. Jensen, J-M. Maillard and J. Pantone, Is the full susceptibility of the square-lattice
    Ising model a differentially algebraic function?, J. Phys. A 49, 504002 (2016), section 5.

    W. P. Orrick, B. G. Nickel, A. J. Guttmann and J. H. H. Perk, J. Stat. Phys. 103, 795 (2001), as cited
    there, for the method.

    Examples
    --------
    The first terms count the paths from the origin: 4 of one step, 4·3 of two, and 4·3·3 of three.

    >>> susceptibility_series(6)
    [1, 4, 12, 36, 100, 276, 740]
    >>> susceptibility_series(5, "low")
    [0, 0, 4, 32, 240, 1664]
    >>> susceptibility_series(9, variable="w", modulus=32, normalised=True)
    [0, 2, 8, 0, 0, 0, 0, 0, 0, 8]
    """
    order, modulus = _checked(order, modulus)
    variable = checked_variable(phase, variable, modulus)
    normalised = as_flag(normalised, "normalised")
    sums = _sums_needed(order, phase, variable, normalised)
    terms = _lattice_sums(sums, modulus, method, executor)
    return coefficients(_in_t(terms, phase, normalised), order, variable, modulus)


def normalised_susceptibilities(
    order: int, modulus: int | None = None, *, executor: Executor | None = None
) -> tuple[list[Any], list[Any]]:
    """Both normalised susceptibilities, χ̃_H in w and χ̃_L in w², for the cost of the second alone.

    The difference equations link the two phases, so one run gives both. `susceptibility_series` defines χ̃
    and w, and says what is proved.

    Parameters
    ----------
    order : int
        The highest power of w in χ̃_H, and of w² in χ̃_L.
    modulus : int, optional
        Any integer from 2 up to reduce the coefficients by. By default they are exact.
    executor : concurrent.futures.Executor or Dask client, optional
        Where the work runs.

    Returns
    -------
    high, low : list
        ``high[n]`` is the coefficient of w^n in χ̃_H, and ``low[n]`` that of w^(2n) in χ̃_L. They are fmpz,
        or with a modulus ints from 0 to modulus − 1.

    Raises
    ------
    ValueError
        If the order is negative, or the modulus is below 2.
    jobs.TooLargeError
        Before any work, if the run would not fit the memory budget. It needs about 21·order² bytes.

    Examples
    --------
    >>> normalised_susceptibilities(4)
    ([0, 2, 8, 32, 128], [0, 0, 4, 80, 1400])
    """
    order, modulus = _checked(order, modulus)
    terms = evaluate(Sums(high=order, low=order + 1), modulus, executor)
    high = coefficients(_in_t(terms[:order], "high", normalised=True), order, "w", modulus)
    low = coefficients(_in_t(terms[order:], "low", normalised=True), 2 * order, "w", modulus)
    return high, low[::2]


def particle_series(
    n: int,
    order: int,
    variable: str = "w",
    modulus: int | None = None,
    *,
    normalised: bool = True,
    executor: Executor | None = None,
) -> list[Any]:
    """The n-particle term χ̃^(n) of the susceptibility, which starts at 2^n·w^(n²).

    It is the part of the correlations that n of the model's free fermions carry. The terms with odd n add
    up to χ̃_H, and those with even n to χ̃_L, so n decides the phase.

    Parameters
    ----------
    n : int
        The number of particles, at least 1.
    order : int
        The highest power, at least 0.
    variable : {"w", "s", "t", "v", "u"}
        As in `susceptibility_series`; v needs an odd n, and u an even one.
    modulus : int, optional
        Any integer from 2 up. The exact series is found first, so this saves no time.
    normalised : bool
        If false, give the term's share of kT·χ, and not of χ̃.
    executor : concurrent.futures.Executor or Dask client, optional
        Where the work runs.

    Returns
    -------
    list
        The coefficients of the powers 0..order: fmpz, or fmpq in s, or ints from 0 to modulus − 1.

    Raises
    ------
    ValueError
        If the variable does not suit n or the modulus, or an argument is out of range.
    TypeError
        If a number is not an integer, or `normalised` is not True or False.
    jobs.TooLargeError
        Before any work, if the run would not fit the memory budget.

    Notes
    -----
    It costs about ½√order runs of the whole susceptibility, whatever n is. All n of the same parity are
    found, and cached, together. The terms are confirmed by a spare prime.

    References
    ----------
    T. T. Wu, B. M. McCoy, C. A. Tracy and E. Barouch, Phys. Rev. B 13, 316 (1976), as cited by Guttmann,
    Jensen, Maillard and Pantone, J. Phys. A 49, 504002 (2016).

    Examples
    --------
    The first term is 2w/(1 − 4w), and the third starts at w⁹.

    >>> particle_series(1, 4)
    [0, 2, 8, 32, 128]
    >>> particle_series(3, 13)[9:]
    [8, 0, 288, 32, 7072]
    """
    n = as_integer(n, "the number of particles", minimum=1)
    order, modulus = _checked(order, modulus)
    phase = "high" if n % 2 else "low"
    variable = checked_variable(phase, variable, modulus)
    normalised = as_flag(normalised, "normalised")
    terms = particle_part(n, _sums_needed(order, phase, variable, normalised), as_executor(executor))
    return coefficients(_in_t(terms, phase, normalised), order, variable, modulus)


def _require_room_for_correlation(level: int, P: int, order: int) -> None:
    """Refuse a correlation if the series for its level, and a few more, would not fit."""
    bytes_per_series = P * (100 + P)  # an exact term grows in proportion to P
    require_room((level + 8) * bytes_per_series, f"the correlation to order {fmpz(order)}")


def _correlation_in_t(M: int, level: int, P: int, length: int, phase: str) -> list[fmpz]:
    """The first `length` terms in t of the correlation at (M, level − M), computed at precision P."""
    [last_level] = deque(plain.levels(P, level, None), maxlen=1)  # the earlier levels are not kept
    site = last_level[M]
    m = magnetisation(1, P)
    in_t = (m * site.G).inflate(2) if phase == "low" else (m * site.c2 / 2).inflate(2).left_shift(level)
    return in_t.truncate(length).coeffs()


def _distant_correlation_in_t(length: int, phase: str) -> list[fmpz]:
    """The first `length` terms in t of the limit of the correlation far away: 0, or at low temperature m."""
    if phase == "high":
        return []
    return magnetisation(1, (length + 1) // 2).inflate(2).coeffs()


def correlation_series(
    M: int,
    N: int,
    order: int,
    phase: str = "high",
    variable: str | None = None,
    modulus: int | None = None,
    *,
    executor: Executor | None = None,
) -> list[Any]:
    """The series for the spin correlation C(M, N) = ⟨σ(0, 0) σ(M, N)⟩ on the infinite square lattice.

    The squared magnetisation is not subtracted, so at low temperature the series starts with 1.

    Parameters
    ----------
    M, N : int
        The site, in steps along the two axes. Their signs and their order make no difference.
    order : int
        The highest power, at least 0.
    phase : {"high", "low"}
        Whether to expand about infinite temperature or about zero.
    variable : {"v", "u", "s", "t", "w"}, optional
        As in `susceptibility_series`: by default v = tanh K at high temperature, and u = exp(−4K) at low.
    modulus : int, optional
        Any integer from 2 up. The exact series is found first, so this saves no time.
    executor : concurrent.futures.Executor or Dask client, optional
        Where the work runs, as a single task.

    Returns
    -------
    list
        The coefficients of the powers 0..order: fmpz, or fmpq in s, or ints from 0 to modulus − 1.

    Raises
    ------
    ValueError
        If the variable does not suit the phase or the modulus, or an argument is out of range.
    jobs.TooLargeError
        Before any work, if the run would not fit the memory budget.

    Notes
    -----
    Every site that is no more steps from the origin is computed too, over the integers. That suits sites up
    to about 100 steps away. Sites away from the diagonal rest on the same difference equations as
    `susceptibility_series`, one of which is checked but not proved.

    Examples
    --------
    Two paths of two bonds lead to (1, 1), and each bond brings a factor v.

    >>> correlation_series(1, 1, 6)
    [0, 0, 2, 0, 4, 0, 10]
    >>> correlation_series(0, 1, 3, "low")
    [1, 0, -4, -12]
    """
    M, N = sorted([abs(as_integer(M, "M")), abs(as_integer(N, "N"))])
    order, modulus = _checked(order, modulus)
    variable = checked_variable(phase, variable, modulus)
    level = M + N
    length = terms_in_t(order, variable)
    # The first power of t at which the correlation differs from its limit far away.
    first_power = level if phase == "high" else 2 * (level + 2)
    if first_power >= length:
        _require_room_for_correlation(0, (length + 1) // 2, order)
        terms = call(executor, _distant_correlation_in_t, length, phase)
    else:
        # At precision P, the series t^level·c is known modulo t^(2P − level), and G modulo t^(2P).
        lost = level if phase == "high" else 0
        P = max((length + lost + 1) // 2, level + 3)
        _require_room_for_correlation(level, P, order)
        terms = call(executor, _correlation_in_t, M, level, P, length, phase)
    return coefficients(fmpz_poly(terms), order, variable, modulus)
