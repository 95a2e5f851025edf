"""Polynomials as the text that other programs read. Only numbers and the names c1, s1 … are written."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from ik7core.model.polynomial import Polynomial, variable_name

_LONGEST_DECIMAL = 10_000
"""In bits. Python refuses decimal literals of over 4,300 digits."""


def variable_names(joint_count: int) -> list[str]:
    """c1, s1, c2, s2 and so on, for the cosine and the sine of each joint's angle."""
    return [variable_name(variable) for variable in range(2 * joint_count)]


def written(polynomial: Polynomial, prime: int = 0) -> str:
    """A multiple of the polynomial with coprime whole coefficients, which are reduced if there is a prime.

    It has the form `3*c1^2*s2-4`, which msolve, Singular and Maple all read.
    """
    terms = {monomial: Fraction(value) for monomial, value in polynomial.terms.items() if value}
    scale = Fraction(
        math.lcm(*(value.denominator for value in terms.values())),
        math.gcd(*(value.numerator for value in terms.values())) or 1,
    )
    text = ""
    for monomial, value in terms.items():
        if whole := int(value * scale) % prime if prime else int(value * scale):
            powers = [f"*{variable_name(v)}^{monomial.count(v)}" for v in sorted(set(monomial))]
            # Decimal has no limit on the digits that it converts, as int has.
            text += f"{Decimal(whole):+f}{''.join(powers)}"
    return text.removeprefix("+") or "0"


def msolve_input(joint_count: int, polynomials: Sequence[Polynomial], prime: int = 0) -> str:
    """An input file for msolve. Polynomials that are zero are left out, as msolve misreads them."""
    system = [text for polynomial in polynomials if (text := written(polynomial, prime)) != "0"]
    return "\n".join([",".join(variable_names(joint_count)), str(prime), ",\n".join(system), ""])


def singular_input(joint_count: int, polynomials: Sequence[Polynomial], prime: int = 0) -> str:
    """Singular's declarations of a ring R with the order grevlex, and of the ideal I in it."""
    system = ",\n".join(written(polynomial, prime) for polynomial in polynomials) or "0"
    return f"ring R = {prime}, ({', '.join(variable_names(joint_count))}), dp;\nideal I =\n{system};\n"


def sympy_input(joint_count: int, polynomials: Sequence[Polynomial]) -> str:
    """A Python module that defines SymPy's symbols as `variables`, and expressions as `equations`."""
    names = ", ".join(variable_names(joint_count))
    lines = [
        "from sympy import Add, Float, Rational, symbols",
        "",
        f'{names} = variables = symbols("{names}")',
        "equations = [",
    ]
    for polynomial in polynomials:
        terms = (
            "*".join([_sympy_number(value), *map(variable_name, monomial)])
            for monomial, value in polynomial.terms.items()
        )
        lines.append(f"    Add({', '.join(terms)}),")
    return "\n".join([*lines, "]", ""])


def _sympy_number(value: float | Fraction) -> str:
    if isinstance(value, float):
        return f"Float({float(value)!r})"
    parts = Fraction(value).as_integer_ratio()
    return "Rational({}, {})".format(*(hex(n) if n.bit_length() > _LONGEST_DECIMAL else n for n in parts))
