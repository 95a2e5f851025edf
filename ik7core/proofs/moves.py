"""The certificate of a straight move in joint space. No part of the checker: nothing here is trusted."""

from dataclasses import replace
from typing import Any

from ik7core.model.problem import Problem
from ik7core.model.scene.as_shapes import placed_scene
from ik7core.proofs.regions import heading, stored_planes
from ik7core.proofs.stored_problem import plain
from ik7core.search.regions.moving import Move


def move_certificate(problem: Problem, move: Move) -> dict[str, Any]:
    """Strict JSON values, as docs/certificates.md describes them. The problem has the robot and the scene."""
    pieces = [
        {"from": low, "to": high} | ({"planes": stored_planes(planes)} if move.status == "free" else {})
        for low, high, planes in move.pieces
    ]
    scene = problem.reuse[placed_scene](problem.clearances, problem.unnarrowed or problem.robot)
    return {
        **heading(move.status, replace(problem, scene=scene)),
        "move": {"start": move.start.tolist(), "end": move.end.tolist()},
        "deviation": move.deviation,
        "pieces": pieces,
        "collision": move.collision and {"at": move.collision.at, "overlap": plain(move.collision.overlap)},
    }
