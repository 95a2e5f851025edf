"""Certificates. docs/certificates.md has their format and the argument.

`writer` and `leaf` serve the solver. The other modules are the checker, which shares no code with the
model, the search or any relaxation.
"""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from ik7core.certificates.verdict import Verdict

FORMAT = "ik7-certificate"
VERSION = 1


def verify(
    certificate: Mapping[str, Any] | str | PathLike[str], *, time_limit: float | None = None
) -> Verdict:
    """Check a certificate, given as `solution.certificate` or as its file. A valid one's verdict is true.

    Args:
        time_limit: In seconds of processor time. By default 10, and 10 more for each MB of the certificate.

    Raises:
        InputError: It is unreadable, is no certificate, or was not checked within the time limit.
    """
    from ik7core.certificates.checker import check

    return check(certificate, time_limit)
