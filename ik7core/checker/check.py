"""The whole argument: the point is a solution, the leaves cover the limits, and each leaf's bound holds."""

import time
from collections.abc import Callable
from dataclasses import replace
from numbers import Real

import numpy as np

from ik7core.checker import FORMAT, VERSION
from ik7core.checker.balls import precision
from ik7core.checker.claims import Claim, read_claim
from ik7core.checker.fields import Field, given, parse
from ik7core.checker.leaves import Leaf, read_leaves
from ik7core.checker.method import Session
from ik7core.checker.regions.move import Move
from ik7core.checker.regions.region import Region
from ik7core.checker.tolerance import NO_RADIUS
from ik7core.checker.verdict import NotValidError, Verdict, require
from ik7core.errors import InputError

_TOUCHING_COST = 1e-6
"""How much of a bound the overlap that an answer may have can cost, unless the gap is wider."""
_TOUCHING = (
    "The proof holds only because a body just touches an obstacle. An answer may overlap one by 1e-9 m, "
    "and the proof says too little of joint values that do."
)
_LAST_BITS = "only for the stored numbers to their last bit, and not for all that round to them"


def check(text: str, time_limit: float | None) -> Verdict:
    """The verdict on a certificate's JSON. `time_limit` is in seconds of processor time."""
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"The time limit must be a positive number of seconds, not {time_limit!r}.")
    top = parse(text)
    _check_format(top)
    if given(top, "region", "move"):
        return _check_cells(top, time_limit or _default_time(text, []))
    words = None
    with precision():
        try:
            claim = read_claim(top)
            words = claim.in_words()
            parts = claim.parts(top)
            seconds = time_limit or _default_time(text, [proof["shared"] for _, proof in parts])
            started, notes = time.thread_time(), tuple[str, ...]()
            for part, proof in parts:
                leaves, shared = proof.record("leaves", "shared")
                session = Session(part.problem, shared, seconds, started)
                notes += part.check_answer(session)
                notes += _check_proof(part, session, read_leaves(session, leaves, part.leaf_keys))
        except NotValidError as failure:
            return Verdict(False, words, str(failure))
    return Verdict(True, words, notes=notes)


def _check_cells(top: Field, seconds: float) -> Verdict:
    """For the claims about all points of a region or of a move."""
    words, started = None, time.thread_time()
    # A number that overflows fails the comparison that it is in.
    with precision(), np.errstate(all="ignore"):
        try:
            claim = Region(top) if given(top, "region") else Move(top)
            words = claim.in_words()
            claim.check(Session(claim.problem, Field({}), seconds, started))
        except NotValidError as failure:
            return Verdict(False, words, str(failure))
    return Verdict(True, words)


def _default_time(text: str, shared: list[Field]) -> float:
    """Deriving the equations of "putinar" takes seconds, however small the file is."""
    derives = min(sum(bool(given(own, "putinar")) for own in shared), 4)
    return 10 + len(text) / 1e5 + 30 * derives


def _check_format(top: Field) -> None:
    if not isinstance(top.value, dict) or top.value.get("format") != FORMAT:
        raise InputError("This is JSON, but not a certificate. `ik7 solve --certificate FILE` writes one.")
    if (version := top["version"].integer(1, 10**9)) > VERSION:
        raise InputError(
            f"The certificate has version {version}, and this ik7 reads up to {VERSION}. Update ik7."
        )


def _check_proof(claim: Claim, session: Session, leaves: list[Leaf]) -> tuple[str, ...]:
    """The stated bounds hold exactly, and lose little to the overlap and the radius. Returns any notes."""
    problem = claim.problem
    try:
        claim.check_leaves(session, leaves)
        return ()
    except NotValidError:
        if problem.version > 1 and not problem.scene.clearances:
            raise
    # Version 1 promised no radius. But `infeasible` must hold within it all the same.
    promised = replace(problem, radius=NO_RADIUS) if problem.version == 1 else problem
    touching = replace(promised, scene=replace(problem.scene, overlap=0.0))
    claim.check_leaves(replace(session, problem=touching, memo={}), leaves)
    spare, rest = max(_TOUCHING_COST, claim.gap), claim.check_leaves
    if problem.scene.clearances:
        require(_passes(rest, replace(session, problem=promised, memo={}), leaves, spare), _TOUCHING)
    if problem.version > 1:
        return ()
    if claim.status == "infeasible":
        fault = f"The proof holds {_LAST_BITS}: the target may be reachable to within 1e-13."
        require(_passes(rest, session, leaves, spare), fault)
    elif not _passes(
        claim.check_leaves, replace(session, problem=replace(touching, radius=problem.radius)), leaves
    ):
        return (f"The lower bound is proven {_LAST_BITS}. Solve again for one that covers their rounding.",)
    return ()


def _passes(check: Callable[..., None], *arguments: object) -> bool:
    try:
        check(*arguments)
    except NotValidError:
        return False
    return True
