"""A certificate, checked and then read for its picture."""

import json
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from typing import Any

from ik7core.errors import InputError
from ik7core.model.arrays import Array, vector
from ik7core.model.problem import Problem
from ik7core.pipeline.notebook import bound_figures
from ik7core.pipeline.verifying import certificate_text, verify
from ik7core.proofs.stored_problem import restore_setup, restore_target
from ik7core.search.outcome import Status
from ik7core.studies.regions.answers import RegionAnswer
from ik7core.views.viewer.exhibit import COMPLETE, Caption, Exhibit, caption_of, choice_of
from ik7core.views.viewer.unreachable import unreachable


def from_certificate(source: Mapping[str, Any] | str | PathLike[str]) -> Exhibit:
    """The file is read once, so that the claim which is drawn is the one which was checked."""
    from ik7core.checker.check import check  # It loads FLINT, which other pages do without.

    text = certificate_text(source)
    verdict = check(text, None)
    stored = json.loads(text)
    try:
        return _exhibit(stored).judged(verdict)
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        reason = f"{error}" if verdict.valid else f"It is not valid: {verdict.reason}"
        raise InputError(f"The certificate cannot be drawn. {reason}") from None


def from_region_answer(answer: RegionAnswer) -> Exhibit:
    """It is drawn from its certificate, which is checked on the way."""
    from ik7core.views.viewer.regions import from_region, with_links

    if (certificate := answer.certificate) is None:
        raise InputError("The answer has no certificate to draw, since the checker does not know its parts.")
    return checked(with_links(from_region(certificate), answer.robot), certificate, answer.notes)


def checked(exhibit: Exhibit, certificate: Mapping[str, Any] | None, notes: Sequence[str] = ()) -> Exhibit:
    """With the verdict on the certificate of an answer that is at hand, if it has one, and with its notes."""
    if notes:
        exhibit = replace(exhibit, poses=[pose._replace(message="\n".join(notes)) for pose in exhibit.poses])
    with suppress(InputError):  # The check ran out of time, and the captions say that there was none.
        return exhibit if certificate is None else exhibit.judged(verify(certificate))
    return exhibit


def _exhibit(stored: Mapping[str, Any]) -> Exhibit:
    if "region" in stored or "move" in stored:
        from ik7core.views.viewer.regions import from_move, from_region  # It loads the compiler.

        return from_region(stored) if "region" in stored else from_move(stored)
    problem, found, caption = _problem(stored), _configurations(stored), _caption(stored)
    if not found:
        return unreachable(problem, caption)
    goal = range(len(problem.goals)).index(stored["goal"]) if problem.goals else None
    return choice_of(problem, found, caption, bool(stored.get("miss")), goal)


def _caption(stored: Mapping[str, Any]) -> Caption:
    if stored["status"] == "complete":
        return Caption("All solutions", COMPLETE)
    status, miss, bound = Status(stored["status"]), stored.get("miss"), stored["lower_bound"]
    kind, bound = str(stored["objective"]["kind"]), math.inf if bound is None else bound
    facts = bound_figures(kind, stored["cost"], bound, miss, stored.get("miss_lower_bound"))
    return caption_of(status, kind, miss, facts)


def _configurations(stored: Mapping[str, Any]) -> list[tuple[Array, float]]:
    """The joint values that the certificate claims, each with its cost."""
    count = len(stored["robot"]["joint_names"])
    listed = stored.get("solutions") or ([stored] if stored["status"] == "optimal" else [])
    return [(vector(item["q"], count, "q"), float(item["cost"])) for item in listed]


def _problem(stored: Mapping[str, Any]) -> Problem:
    target = restore_target(stored)
    # The tolerance of `nearest` is only the window of its search.
    return restore_setup(stored, target.within() if stored.get("miss") else target)
