"""Maple's Groebner package, as a subprocess. Written from its documentation; not yet run against Maple."""

import re
from collections.abc import Sequence

from ik7_reducers.groebner import GroebnerEngine
from ik7_reducers.process import quoted, run, scratch_folder
from ik7_reducers.text import parsed, variable_names, written
from ik7core import EngineError
from ik7core.plugin import Polynomial

# Only whole numbers and the names c1, s1 … are filled in: no text of a user's reaches Maple.
_SCRIPT = """\
interface(prettyprint=0, screenwidth=infinity):
F := [{polynomials}]:
G := Groebner:-Basis(F, tdeg({variables}), characteristic={prime}):
printf("IK7 BEGIN\\n"):
for g in G do if degree(g) <= {degree} then lprint(expand(g)) end if end do:
printf("IK7 END\\n"):
quit:
"""


class Maple(GroebnerEngine):
    """The quadrics of a Gröbner basis by Maple, as in the paper. Not yet run against Maple itself."""

    name = "maple"

    def how_to_get(self) -> str:
        return "Maple is sold by Maplesoft; put its command-line program on PATH."

    def basis(
        self, joint_count: int, polynomials: Sequence[Polynomial], prime: int, deadline: float
    ) -> list[Polynomial]:
        script = _SCRIPT.format(
            polynomials=",\n".join(written(polynomial, joint_count, prime) for polynomial in polynomials),
            variables=", ".join(variable_names(joint_count)),
            prime=prime,
            degree="infinity" if prime else 2,
        )
        with scratch_folder(self.name) as folder:
            (folder / "basis.mpl").write_text(script, encoding="ascii")
            # Quiet, without the user's start-up file, and with an exit code for errors.
            command = [self.required_program(), "-q", "-s", "-e2", "basis.mpl"]
            return read_basis(run(self.name, command, folder, deadline), joint_count)


def read_basis(output: str, joint_count: int) -> list[Polynomial]:
    """From one polynomial a line between two markers. A backslash continues a line."""
    lines = [line.strip() for line in re.sub(r"\\\r?\n", "", output).splitlines()]
    complete = "IK7 BEGIN" in lines and "IK7 END" in lines[lines.index("IK7 BEGIN") :]
    if not complete or any(line.startswith("Error") for line in lines):
        raise EngineError(f"maple did not finish the basis. {quoted(output)}")
    start = lines.index("IK7 BEGIN") + 1
    polynomials = [
        parsed(line, joint_count, "maple") for line in lines[start : lines.index("IK7 END", start)] if line
    ]
    return [polynomial for polynomial in polynomials if polynomial.terms]
