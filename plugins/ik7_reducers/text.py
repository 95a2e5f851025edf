"""Polynomials as the text that Gröbner engines read and write. Nothing is evaluated."""

import math
import re
from decimal import Decimal
from fractions import Fraction

from ik7core import EngineError
from ik7core.plugin import Monomial, Polynomial

_MAX_DIGITS = 200_000
_MAX_DEGREE = 99

_NUMBER = re.compile(rf"([0-9]{{1,{_MAX_DIGITS}}})(?:/([0-9]{{1,{_MAX_DIGITS}}}))?")
_POWER = re.compile(r"([cs][0-9]{1,2})(?:\^([0-9]{1,2}))?")


def variable_names(joint_count: int) -> list[str]:
    return [f"{letter}{joint + 1}" for joint in range(joint_count) for letter in "cs"]


def written(polynomial: Polynomial, joint_count: int, prime: int) -> str:
    """A multiple of the polynomial with coprime whole coefficients, which are reduced if there is a prime."""
    names = variable_names(joint_count)
    terms = {monomial: Fraction(value) for monomial, value in polynomial.terms.items() if value}
    scale = Fraction(
        math.lcm(*(value.denominator for value in terms.values())),
        math.gcd(*(value.numerator for value in terms.values())) or 1,
    )
    text = ""
    for monomial, value in terms.items():
        if whole := int(value * scale) % prime if prime else int(value * scale):
            powers = [f"*{names[variable]}^{monomial.count(variable)}" for variable in sorted(set(monomial))]
            # Decimal has no limit on the digits that it converts, as int has.
            text += f"{Decimal(whole):+f}{''.join(powers)}"
    return text.removeprefix("+") or "0"


def parsed(text: str, joint_count: int, engine: str) -> Polynomial:
    """From a sum of terms such as -3/4*c1^2*s2."""
    variables = {name: place for place, name in enumerate(variable_names(joint_count))}
    compact = re.sub(r"\s*([-+*/^])\s*", r"\1", " ".join(text.split()))
    pieces = re.split(r"([-+])", compact if compact.startswith(("-", "+")) else "+" + compact)
    terms: dict[Monomial, Fraction] = {}
    for sign, term in zip(pieces[1::2], pieces[2::2], strict=True):
        value, factors = Fraction(1 if sign == "+" else -1), list[int]()
        for factor in term.split("*"):
            if (number := _NUMBER.fullmatch(factor)) and (denominator := int(Decimal(number[2] or 1))):
                value *= Fraction(int(Decimal(number[1])), denominator)
            elif (
                (power := _POWER.fullmatch(factor)) and power[1] in variables and len(factors) <= _MAX_DEGREE
            ):
                factors += [variables[power[1]]] * int(power[2] or 1)
            else:
                raise EngineError(f"{engine} wrote {term[:80]!r}, which is not a term of a polynomial.")
        monomial = tuple(sorted(factors))
        terms[monomial] = terms.get(monomial, 0) + value
    return Polynomial({monomial: value for monomial, value in terms.items() if value})
