"""From a certificate's file or values to the checker's verdict."""

import json
from collections.abc import Mapping
from os import PathLike
from typing import Any

from ik7core.checker.verdict import Verdict
from ik7core.errors import InputError
from ik7core.formats.text import read_text

MAX_BYTES = 200_000_000


def verify(
    certificate: Mapping[str, Any] | str | PathLike[str], *, time_limit: float | None = None
) -> Verdict:
    """Check a certificate with code that shares nothing with the solver, and takes nothing on trust.

    Args:
        certificate: The values that an answer's `certificate` gives, or the path of a JSON file of them.
        time_limit: In seconds of processor time. By default 10, and 10 more for each MB of the certificate.

    Returns:
        A verdict that is true if the proof holds. A false proof raises nothing, and its verdict says why it
            fails.

    Raises:
        InputError: It is unreadable, is no certificate, or was not checked within the time limit.

    Examples:
        >>> solution = ik7.solve("iiwa", [2.0, 0.0, 0.34])
        >>> print(solution.status, ik7.verify(solution.certificate).valid)
        infeasible True
    """
    from ik7core.checker.check import check

    return check(certificate_text(certificate), time_limit)


def certificate_text(certificate: Mapping[str, Any] | str | PathLike[str]) -> str:
    """Values become text too, so that they meet the same checks as a file."""
    if isinstance(certificate, str | PathLike):
        return read_text(certificate, "certificate", MAX_BYTES)
    if not isinstance(certificate, Mapping):
        raise InputError(
            f"A certificate is a dict or the path of a file, not a {type(certificate).__name__}. "
            "Only an `optimal` or `infeasible` solution has one."
        )
    try:
        return json.dumps(dict(certificate))
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"The certificate must hold only JSON values: {error}.") from None
