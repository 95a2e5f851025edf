"""Polynomial objectives, from text or from SymPy."""

from typing import Any

from ik7core.model.polynomial import Polynomial


def parse_polynomial(expression: Any, joint_count: int) -> Polynomial:
    raise NotImplementedError
