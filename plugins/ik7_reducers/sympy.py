"""Exact quadrics in this process: linear algebra modulo primes, lifted to the rationals."""

import math
import time
from collections.abc import Iterator
from fractions import Fraction

from ik7_reducers.groebner import with_basis
from ik7_reducers.modular import Basis, low_basis
from ik7core import IdealReducer
from ik7core.plugin import Equations, Monomial, Polynomial, algebra, missing_package

_SPARE_BITS = 64
"""A fraction is accepted once it is this much shorter than the modulus, which chance does once in 2^64."""


class Sympy(IdealReducer):
    """Exact quadrics without an outside program, by linear algebra modulo primes with SymPy and FLINT.

    `sympy.groebner` does not finish on these equations.
    """

    name = "sympy"
    exact = True

    def unavailable(self) -> str | None:
        return missing_package("sympy") or missing_package("flint", "python-flint")

    def reduce(self, equations: Equations, seconds: float) -> Equations:
        deadline, ring = time.monotonic() + seconds, algebra.Ring(equations.joint_count)
        cuts = list(algebra.cut_equations(equations.required_loop(self.name)))
        primes = _primes()
        modulus = next(primes)
        images = low_basis(ring, cuts, modulus, True, deadline)
        # Where the quick way gives the same, the other primes need no more.
        thorough = low_basis(ring, cuts, modulus, False, deadline) != images
        while (lifted := _lifted(images, modulus)) is None:
            prime = next(primes)
            image = low_basis(ring, cuts, prime, thorough, deadline)
            if image.keys() == images.keys():
                images, modulus = _combined(images, modulus, image, prime), modulus * prime
            else:  # One of the primes was unlucky, and there is no telling which.
                images, modulus = image, prime
        return with_basis(equations, lifted)


def _primes() -> Iterator[int]:
    from sympy import prevprime

    prime = 2**62
    while True:
        prime = int(prevprime(prime))
        yield prime


def _combined(images: Basis, modulus: int, image: Basis, prime: int) -> Basis:
    """By the Chinese remainder theorem."""
    inverse = pow(modulus, -1, prime)

    def combine(old: dict[Monomial, int], new: dict[Monomial, int]) -> dict[Monomial, int]:
        pairs = {monomial: (old.get(monomial, 0), new.get(monomial, 0)) for monomial in {**old, **new}}
        return {monomial: a + modulus * ((b - a) * inverse % prime) for monomial, (a, b) in pairs.items()}

    return {leading: combine(images[leading], image[leading]) for leading in images}


def _lifted(images: Basis, modulus: int) -> list[Polynomial] | None:
    """The rational polynomials with these images, or None if the modulus is still too small to tell."""
    limit = math.isqrt(modulus >> _SPARE_BITS)
    polynomials = []
    for image in reversed(images.values()):
        terms, common = {}, 1
        for monomial, residue in image.items():
            # The coefficients share most of their denominator, so with it the later ones take a step or two.
            if (value := _fraction(residue * common % modulus, modulus, limit)) is None:
                return None
            terms[monomial], common = value / common, common * value.denominator
        polynomials.append(Polynomial(terms))
    return polynomials[::-1]


def _fraction(residue: int, modulus: int, limit: int) -> Fraction | None:
    """The fraction with this residue whose two parts are at most `limit`, by Euclid's algorithm."""
    (a, x), (b, y) = (modulus, 0), (residue, 1)
    while b > limit:
        quotient = a // b
        (a, x), (b, y) = (b, y), (a - quotient * b, x - quotient * y)
    return Fraction(b, y) if abs(y) <= limit else None
