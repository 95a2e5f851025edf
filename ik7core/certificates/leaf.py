"""The checker's bound for one leaf, for a search whose own allowances for rounding are too coarse."""

import math
import time
from collections.abc import Mapping
from typing import Any

from ik7core.certificates.balls import precision
from ik7core.certificates.checker import METHODS
from ik7core.certificates.claim import Claim
from ik7core.certificates.fields import parse, text_of
from ik7core.certificates.method import Session
from ik7core.certificates.verdict import NotValidError
from ik7core.certificates.writer import document
from ik7core.errors import InputError
from ik7core.model.box import Box
from ik7core.model.problem import Problem
from ik7core.model.solution import Leaf

_NO_ANSWER = {"status": "unknown", "q": None, "cost": None, "lower_bound": None, "gap": 1.0}


def exact_bound(problem: Problem, box: Box, evidence: Mapping[str, Any]) -> float:
    """What the evidence proves for the box, rounded down. Minus infinity if it takes anything on trust."""
    if evidence.get("method") not in METHODS:
        return -math.inf
    with precision():
        try:
            top = parse(text_of(document(_NO_ANSWER, problem, [Leaf(box, math.inf, evidence)])))
            session = Session(Claim.read(top), top["proof"]["shared"], math.inf, time.thread_time())
            ranges = list(zip(box.lower.tolist(), box.upper.tolist(), strict=True))
            written = top["proof"]["leaves"].items(1)[0]["evidence"]
            bound = float(METHODS[evidence["method"]](session, ranges, written).lower())
        except (NotValidError, InputError):
            return -math.inf
    return -math.inf if session.trusted or math.isnan(bound) else math.nextafter(bound, -math.inf)
