"""The checker's bound for one leaf, for a search whose own allowances for rounding are too coarse."""

import json
import math
import time

from ik7core.checker.balls import precision
from ik7core.checker.fields import parse
from ik7core.checker.leaves import METHODS, proven_bound, read_leaf
from ik7core.checker.method import Session
from ik7core.checker.several import kind_of
from ik7core.checker.verdict import NotValidError
from ik7core.errors import InputError
from ik7core.model.problem import Problem
from ik7core.proofs.writer import document
from ik7core.search.outcome import Leaf

_NO_ANSWER = {"status": "unknown", "gap": 1.0}


def exact_bound(problem: Problem, leaf: Leaf) -> float:
    """What a leaf's evidence proves for it, rounded down, or minus infinity.

    The bound holds within the radius of an `optimal` answer, which is too small for an `infeasible` one.
    """
    if leaf.evidence.get("method") not in METHODS:
        return -math.inf
    with precision():
        try:
            top = parse(json.dumps(document(_NO_ANSWER, problem, [leaf])))
            session = Session(kind_of(top).read(top), top["proof"]["shared"], math.inf, time.thread_time())
            stated = read_leaf(session, top["proof"]["leaves"].items(1)[0])
            bound = float(proven_bound(session, stated).lower())
        except (NotValidError, InputError):
            return -math.inf
    return -math.inf if math.isnan(bound) else math.nextafter(bound, -math.inf)
