"""The certificates of regions, floors and moves: the same proof of a false claim is rejected."""

import json
import re

import numpy as np
import pytest
from regions_support import (
    among_shapes,
    beside_a_post,
    cell_of_shapes,
    covered_tray,
    down,
    edge_of_reach,
    one_branch,
)
from support import mixed_arm, robot_named

import ik7core as ik7
from ik7core.checker.fields import Field
from ik7core.checker.regions.chain import Chain
from ik7core.checker.regions.setup import read_setup
from ik7core.checker.regions.travel import travel

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::ik7core.IK7Warning")]


def copy_of(answer):
    return json.loads(json.dumps(answer.certificate))


def reason(certificate):
    verdict = ik7.verify(certificate)
    assert not verdict.valid
    return verdict.reason


ANSWERS = [covered_tray, edge_of_reach, among_shapes, beside_a_post]


@pytest.mark.parametrize("answer", ANSWERS)
def test_a_cell_that_is_removed_or_enlarged_is_rejected(answer):
    removed, enlarged = copy_of(answer()), copy_of(answer())
    del removed["cells"][3]
    enlarged["cells"][0]["upper"][0] += 0.01
    assert "tile" in reason(removed)
    assert "tile" in reason(enlarged)


@pytest.mark.parametrize("answer", ANSWERS)
def test_another_robot_is_rejected(answer):
    certificate = copy_of(answer())
    certificate["robot"]["frames"][-2][0][3] += 1e-6
    assert "miss the target" in reason(certificate)


def test_a_region_that_is_enlarged_with_all_its_cells_is_rejected():
    certificate = copy_of(covered_tray())
    for box in (certificate["region"], *certificate["cells"], *certificate["witnesses"]):
        for end in ("lower", "upper"):
            box[end][0] *= 1.5
    assert "reach all of its box" in reason(certificate)


def test_a_witness_needs_its_limits_its_room_and_its_own_cell():
    narrow, roomless, swapped = (copy_of(covered_tray()) for _ in range(3))
    narrow["robot"]["upper"][1] = max(own["values"][1] for own in narrow["witnesses"]) + 1e-3
    roomless["witnesses"][0]["room"] = [0.0] * 6
    swapped["cells"][0]["witnesses"] = swapped["cells"][1]["witnesses"]
    assert "limit" in reason(narrow)
    assert "does not correct" in reason(roomless)
    assert "names no witness" in reason(swapped)


def test_a_tilt_that_a_scara_cannot_undo_is_rejected():
    certificate = copy_of(ik7.cover("scara", down(0.5, 0, 0.3).across(0, roll=0.1), jobs=1))
    certificate["robot"]["lower"][3] = certificate["robot"]["upper"][3] = certificate["witnesses"][0][
        "values"
    ][3]
    certificate["witnesses"][0]["mobility"][3] = 0.0
    assert not ik7.verify(certificate)


def test_a_tolerance_that_is_narrowed_is_rejected():
    certificate = copy_of(
        ik7.cover("ur5e", down(0.87, 0, 0.2).within(0.05, 0.3).across((0.005, 0, 0)), jobs=1)
    )
    assert certificate["status"] == "covered"
    for key, value in (("position", 1e-4), ("angle", 1e-4)):
        target = {**certificate["targets"][0], "tolerance": {"position": 0.05, "angle": 0.3, key: value}}
        assert "limit" in reason({**certificate, "targets": [target]})


@pytest.mark.parametrize("kind", ["box", "cylinder", "plane", "mesh", "cloud"])
def test_each_obstacle_is_held_against_the_cells_that_are_reachable(kind):
    certificate = copy_of(among_shapes())
    scene = certificate["scene"]
    next(own for own in scene["shapes"] if own["kind"] == kind and own["obstacle"])["padding"] += 0.02
    assert "keep the clearance" in reason(certificate)


def test_planes_that_are_left_out_are_missed():
    certificate = copy_of(among_shapes())
    for witness in certificate["witnesses"]:
        witness["planes"] = []
    assert "keep the clearance" in reason(certificate)


@pytest.mark.parametrize(
    ("answer", "proof"),
    [
        (edge_of_reach, "proof"),
        (among_shapes, "overlaps"),
        (beside_a_post, "proof"),
        (beside_a_post, "overlaps"),
    ],
)
def test_a_refutation_does_not_hold_for_a_cell_that_works(answer, proof):
    certificate = copy_of(answer())
    good = next(own for own in certificate["cells"] if "witnesses" in own)
    refuted = next(own for own in certificate["cells"] if proof in own)
    forged = {**refuted, "lower": good["lower"], "upper": good["upper"]}
    cells = [forged if own is good else own for own in certificate["cells"]]
    # A floor's margin would be the first thing to fail.
    best = certificate["best"] and {**certificate["best"], "margin": 0}
    assert re.search(
        "overlap|does not hold all|range that its limits",
        reason({**certificate, "cells": cells, "best": best}),
    )


def test_overlaps_must_cover_every_roll_and_take_no_skin():
    scene = ik7.Scene(
        boxes=[
            ik7.Cuboid([0, 0, 0], [0.2, 0.02, 0.02], link=4),
            *(
                ik7.Cuboid([0.52 + x, y, 0.3], size)
                for x, y, size in [(0.08, 0, [0.1, 1, 0.1]), (0, 0.08, [0.4, 0.1, 0.1])]
            ),
        ]
    )
    answer = ik7.cover("scara", ik7.Direction([0.52, 0, 0.3], [0, 0, -1]).across(0.001), scene, jobs=1)
    certificate = copy_of(answer)
    (steps,) = (cell["overlaps"] for cell in certificate["cells"])
    assert len(steps) > 3
    assert ik7.verify(certificate)
    assert ik7.verify(answer.counterexample.certificate)
    steps.pop()
    assert "leave some joint values out" in reason(certificate)
    certificate = copy_of(answer)
    certificate["scene"]["skin"] = 1.0
    for shape in certificate["scene"]["shapes"][1:]:
        shape["padding"] = -0.04
    assert "not shown to overlap" in reason(certificate)


def test_the_status_the_best_place_and_the_margin_follow_from_the_cells():
    floor, region = copy_of(beside_a_post()), copy_of(edge_of_reach())
    assert "status" in reason({**region, "status": "covered"})
    assert "status" in reason({**floor, "status": "impossible"})
    assert "margin" in reason({**floor, "best": {**floor["best"], "margin": floor["best"]["margin"] * 1.001}})
    assert "no witness" in reason({**floor, "best": {**floor["best"], "place": [0, 0.15, 0, 0]}})
    floor["region"]["lower"][2] = floor["region"]["upper"][2] = 0.5
    assert "carry its base" in reason(floor)


def test_a_move_is_held_to_its_claim():
    def move(*ends):
        steps = ik7.follow(
            one_branch(), [down(*end, 0.3) for end in ends], scene=cell_of_shapes(), check_motion=True
        )
        return json.loads(json.dumps(steps[1].motion_certificate))

    free, collides = move((0.45, -0.05), (0.47, -0.1)), move((0.5, -0.04), (0.5, 0.08))
    assert (free["status"], collides["status"]) == ("free", "collides")
    assert ik7.verify(free)
    assert ik7.verify(collides)
    assert "stray" in reason({**free, "deviation": free["deviation"] * 0.9})
    assert "tile" in reason({**free, "pieces": free["pieces"][1:]})
    assert "keep the clearance" in reason({**free, "move": collides["move"], "deviation": 1.0})
    assert "break the clearance" in reason({**collides, "move": free["move"], "deviation": 1.0})


@pytest.mark.parametrize("seed", range(6))
def test_the_bounds_on_derivatives_hold(seed):
    """Against finite differences of forward kinematics, along lines to the corners of a cell."""
    rng = np.random.default_rng(seed)
    robot = robot_named("ur5e") if seed < 2 else mixed_arm(rng, "RRPRRPR", [(3, 0, -1)])
    q = robot.random_angles(rng)
    stored = ik7.follow(robot, [robot.forward(q)], start=q, check_motion=True)[0].motion_certificate
    chain = Chain(read_setup(Field(stored)), with_target=False)
    changes = rng.normal(0, 0.3 * 4.0 ** -(seed % 2), (robot.joint_count, 1 + seed % 3))
    stance = chain.at(q[None])
    way = travel(
        chain, stance, changes[None, chain.variables], range(len(chain.axes)), stance.frames[:, -1, :3, 3]
    )
    for signs in rng.choice([-1, 1], (4, changes.shape[1])):
        poses = np.array([robot.forward(q + share * changes @ signs) for share in np.linspace(0, 1, 51)])
        for order in (2, 3):
            rates = np.diff(poses, order, axis=0) * 50**order
            assert np.linalg.norm(rates[:, :3, 3], axis=1).max() <= way.pivot[0, -1, order - 2]
            assert np.linalg.norm(rates[:, :3, :3], 2, axis=(1, 2)).max() <= way.unit[0, -1, order - 2]
