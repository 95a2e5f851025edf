"""The kinds of claim. Each is one class, which reads its answer and says what its leaves must show."""

from ik7core.checker import VERSION
from ik7core.checker.claims.choice import Choice
from ik7core.checker.claims.claim import Claim
from ik7core.checker.claims.complete import Complete
from ik7core.checker.claims.infeasible import Infeasible
from ik7core.checker.claims.nearest import Nearest
from ik7core.checker.claims.optimal import Optimal
from ik7core.checker.fields import Field, given
from ik7core.checker.problem import KEYS, TARGET_KEYS, Problem, as_version_2
from ik7core.checker.several import kind_of
from ik7core.checker.verdict import require

__all__ = ["Claim", "read_claim"]

_BY_STATUS: dict[str, type[Claim]] = {kind.status: kind for kind in (Optimal, Infeasible, Complete)}


def read_claim(top: Field) -> Claim | Choice:
    """What a certificate of any version asserts."""
    if top["version"].integer(1, VERSION) == 1:
        top = as_version_2(top)
    status = top["status"].text()
    require(status in _BY_STATUS, f"The status {status[:40]!r} is neither optimal nor infeasible.")
    kind = _BY_STATUS[status]
    posed, keys = kind_of(top), [key for key in KEYS if key not in TARGET_KEYS]
    if given(top, "goals"):
        top.record(*(key for key in keys if key not in ("radius", "proof")), "goals", "goal")
        return Choice(posed.unaimed(top), top)
    top.record(*keys, *posed.target_keys, *kind.further_keys)
    require(posed is Problem or kind in (Optimal, Infeasible), "Several targets are optimal or infeasible.")
    problem = posed.read(top)
    return (Nearest if kind is Optimal and problem.objective.lever is not None else kind)(problem, top)
