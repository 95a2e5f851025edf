"""Numbers as people type and paste them."""

import re

from ik7core.errors import InputError
from ik7core.formats.cells import AS_ASCII
from ik7core.model.arrays import Array, finite

MAX_CHARACTERS = 10_000

_NUMBER = re.compile(
    r"[-+]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[-+]?[0-9]++)?|nan|inf|infinity)", re.IGNORECASE
)
_WRAPPERS = re.compile(r"\b(?:(?:np|numpy)\.)?(?:array|float64)(?=\()|[][(){}]")


def parse_vector(text: str, name: str, *counts: int) -> Array:
    """Numbers between commas, semicolons or spaces, in any brackets. There must be one of `counts` many."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{name} is longer than the limit of {MAX_CHARACTERS:,} characters.")
    bare = _WRAPPERS.sub(" ", text.translate(AS_ASCII)).strip().rstrip(",;")
    fields = re.split("[,;]", bare) if bare else []
    if not all(field.strip() for field in fields):
        raise InputError(f"{name} has a gap where a number should be: {text[:80]!r}.")
    words = [word for field in fields for word in field.split()]
    for word in words:
        if not (word.isascii() and _NUMBER.fullmatch(word)):
            raise InputError(f"{name} holds {word[:50]!r}, which is not a number such as -0.25 or 1e-3.")
    if _has_decimal_commas(bare):
        raise InputError(f"{name} seems to have decimal commas: {text[:80]!r}. Write 0.5, not 0,5.")
    if counts and len(words) not in counts:
        needed = " or ".join(map(str, counts))
        raise InputError(f"{name} needs {needed} number{'s' * (counts != (1,))}, not {len(words)}.")
    return finite([float(word) for word in words], name)


def parse_named(text: str, name: str) -> dict[str, str]:
    """The text of each value in "a=1,b=2", or in a mapping as JSON or YAML write it. Empty for other text."""
    if len(text) > MAX_CHARACTERS or not re.search("[=:]", text):
        return {}
    named: dict[str, str] = {}
    for field in re.split("[,;\n]", text.strip().strip("{}").strip().rstrip(",;")):
        key, _, value = field.rpartition("=" if "=" in field else ":")
        if not (key := key.strip().strip("\"'")):
            raise InputError(f"{name} needs JOINT=VALUE between its commas, not {field.strip()[:80]!r}.")
        if key in named:
            raise InputError(f"{name} names {key[:80]!r} twice. Keep one.")
        named[key] = value.strip()
    return named


def _has_decimal_commas(text: str) -> bool:
    """Whether it is like "0,4 1", which could be the three numbers 0, 4 and 1, or the two 0.4 and 1."""
    groups = re.split(r"[;\s]+", text)
    decimals = [group for group in groups if "," in group]
    return len(groups) > 1 and bool(decimals) and all(re.fullmatch(r"[-+]?\d+,\d+", d) for d in decimals)
