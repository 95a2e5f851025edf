"""Solving among boxes, cylinders and capsules and with self-collision, and the proofs of it."""

import copy
from functools import cache

import numpy as np
import pytest
from support import DATA, assert_proven, robot_named

import ik7core as ik7
from ik7core.model.problem import Problem
from ik7core.model.scene.solids import signed_distances
from ik7core.pipeline.arguments import as_objective
from ik7core.plugin import transforms
from ik7core.search.clearances import obstacles_of
from ik7core.search.kernels import clearances as kernels
from ik7core.search.kernels import geometry, inner_balls, projection
from ik7core.search.local import LocalSolver

IIWA = robot_named("iiwa")
Q = np.array([0.3, 0.8, 0.5, -1.4, -0.4, 0.9, 0.2])
POSE = ik7.Pose(IIWA.forward(Q))
ELBOW, HAND = ik7.Body([0, 0, 0], 0.06, 3), ik7.Body([0.02, 0, 0], 0.05, 7)
TURN = [0.4, 0.3, 0.2]
SHAPES = {
    "boxes": lambda at: ik7.Cuboid(at, [0.08, 0.06, 0.02], TURN, name="board"),
    "cylinders": lambda at: ik7.Cylinder(at, 0.04, 0.2, TURN),
    "capsules": lambda at: ik7.Capsule(at - 0.05, at + 0.05, 0.03),
}


def place_of(robot, q, body):
    joints, offset = robot.links[str(body.link)]
    return (robot.moving_frames(q)[joints] @ offset @ [*body.center, 1])[:3]


@cache
def blocked(group, target=POSE, robot=IIWA, body=ELBOW):
    """The free optimum, and that with a shape where its body was."""
    free = ik7.solve(robot, target)
    shape = SHAPES[group](place_of(robot, free.q, body) + 0.01)
    return free, ik7.solve(robot, target, scene=ik7.Scene([body], **{group: [shape]}))


def assert_unbeaten(solution):
    problem, rng = solution.problem, np.random.default_rng(0)
    starts = np.array([problem.robot.random_angles(rng) for _ in range(100)])
    assert LocalSolver(problem).solve(starts)[1].min() >= solution.lower_bound - 1e-9
    assert problem.clearances.distances(problem.robot, solution.q).min() >= -1e-9


@pytest.mark.slow
@pytest.mark.parametrize("group", SHAPES)
def test_the_optimum_goes_round_a_shape(group):
    free, solution = blocked(group)
    assert_proven(solution)
    assert_unbeaten(solution)
    assert solution.cost > free.cost + 1e-3
    assert solution.contacts == (solution.problem.clearances.names[0],)


@pytest.mark.slow
@pytest.mark.parametrize(
    "target",
    [POSE.within(0.01, 0.05), POSE.within((0.02, 0, 0)), ik7.Position(POSE.matrix[:3, 3])],
    ids=["ball", "box", "position"],
)
def test_shapes_with_tolerances_and_partial_targets(target):
    free = ik7.solve(IIWA, target)
    # A large block, which the elbow of the free optimum overlaps by a centimetre.
    above = place_of(IIWA, free.q, ELBOW) + np.array([0, 0, 0.55])
    solution = ik7.solve(IIWA, target, scene=ik7.Scene([ELBOW], boxes=[ik7.Cuboid(above, [1, 1, 1])]))
    assert (solution.status, bool(ik7.verify(solution.certificate))) == ("optimal", True)
    assert_unbeaten(solution)
    assert solution.cost > free.cost + 1e-5


@pytest.mark.slow
def test_shapes_with_a_sliding_joint():
    rail = ik7.load_robot(DATA / "rail.urdf")
    link = next(name for name, (joints, _) in rail.links.items() if joints == 4)
    target = ik7.Pose(rail.forward(rail.random_angles(np.random.default_rng(1))))
    free, solution = blocked("cylinders", target, rail, ik7.Body([0, 0, 0], 0.05, link))
    assert_proven(solution)
    assert_unbeaten(solution)
    assert solution.cost > free.cost + 1e-5


@cache
def self_collision(near, far):
    """Two bodies off their axes, a little too large for the free optimum."""
    free = ik7.solve(IIWA, POSE)
    first, second = ik7.Body([0.1, 0.1, 0.05], 0, near), ik7.Body([0.1, -0.1, 0.1], 0, far)
    apart = np.linalg.norm(place_of(IIWA, free.q, first) - place_of(IIWA, free.q, second))
    bodies = [ik7.Body(body.center, 0, body.link, self_radius=apart / 2 + 0.002) for body in (first, second)]
    return free, ik7.solve(IIWA, POSE, scene=ik7.Scene(bodies, self_collision=True))


@pytest.mark.filterwarnings("ignore:The bodies of these links overlap in most")
@pytest.mark.parametrize(("near", "far"), [(0, 3), (1, 5), (2, 5), (2, 6), (3, 7), (1, 7)])
def test_bodies_stay_clear_of_each_other(near, far):
    free, solution = self_collision(near, far)
    assert_proven(solution)
    assert_unbeaten(solution)
    assert solution.cost > free.cost + 1e-6


@cache
def caged():
    """The elbow moves on a circle, which a wall hides."""
    shoulder, wrist = IIWA.moving_frames(Q)[[2, 6], :3, 3]
    across = transforms.rotation_with_z_axis((wrist - shoulder) / np.linalg.norm(wrist - shoulder))
    wall = ik7.Cuboid((shoulder + wrist) / 2, [0.9, 0.9, 0.5], across, name="wall")
    return ik7.solve(IIWA, POSE, scene=ik7.Scene([ELBOW], [ik7.Sphere([5, 0, 0], 1)], boxes=[wall]))


@cache
def buried(target=POSE):
    block = ik7.Cuboid(POSE.matrix[:3, 3], [0.1, 0.1, 0.1], TURN, name="block")
    return ik7.solve(IIWA, target, scene=ik7.Scene([ELBOW, HAND], boxes=[block]))


@pytest.mark.slow
def test_infeasible_names_the_obstacles_that_its_proof_uses():
    assert_proven(caged(), "infeasible")
    assert caged().obstruction == (("box 1 (wall)",), True)
    assert "The proof uses box 1 (wall). Without it the target can be reached." in caged().notes


@pytest.mark.parametrize("target", [POSE, POSE.within(0.01, 0.1), ik7.Position(POSE.matrix[:3, 3])])
def test_a_body_that_the_target_holds_in_an_obstacle_needs_no_sdp(target):
    solution = buried(target)
    assert_proven(solution, "infeasible")
    assert (solution.statistics.relaxations, solution.obstruction) == (0, (("box 1 (block)",), True))


@pytest.mark.parametrize("position", [[0, 0, 0.4], [0, 0, 3]])
def test_infeasible_says_when_the_scene_is_not_to_blame(position):
    scene = ik7.Scene([HAND], boxes=[ik7.Cuboid(position, [0.1, 0.1, 0.1])])
    solution = ik7.solve(IIWA, ik7.Pose.from_rpy(position, [0, 0, 0]), scene=scene)
    assert_proven(solution, "infeasible")
    assert solution.obstruction.reachable_without_scene is False


def move_balls(certificate, shift):
    for leaf in certificate["proof"]["leaves"]:
        for factor in (factor for block in leaf["evidence"].get("blocks", ()) for factor in block["factors"]):
            if "ball" in factor:
                factor["ball"] = [x + shift for x in factor["ball"]]


def change(group, key, function):
    def tamper(certificate):
        item = certificate["scene"][group][-1]
        item[key] = function(np.array(item[key])).tolist()

    return tamper


def widen_the_tolerance(certificate):
    certificate["tolerance"]["position"] = 0.2
    certificate["radius"]["length"] *= 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("solve", "tamper", "reason"),
    [
        (lambda: blocked("boxes")[1], change("boxes", "size", lambda x: 0.9 * x), "proves the bound"),
        (lambda: blocked("boxes")[1], change("boxes", "size", lambda x: x + 1e-3), "breaks the clearance"),
        (lambda: blocked("boxes")[1], change("boxes", "center", lambda x: x + 1), "outside its obstacle"),
        (lambda: blocked("boxes")[1], change("boxes", "rotation", lambda x: 1.01 * x), "not a rigid"),
        (lambda: blocked("boxes")[1], change("bodies", "radius", lambda x: x - 1e-3), "proves the bound"),
        (lambda: blocked("boxes")[1], lambda c: move_balls(c, 0.01), "proves the bound"),
        (lambda: blocked("boxes")[1], lambda c: move_balls(c, 1.0), "outside its obstacle"),
        (lambda: blocked("boxes")[1], lambda c: c["scene"].update(ignored=[[0, 0]]), "does not have"),
        (
            lambda: blocked("cylinders")[1],
            change("cylinders", "radius", lambda x: 0.9 * x),
            "proves the bound",
        ),
        (lambda: blocked("cylinders")[1], change("cylinders", "radius", lambda x: 1.1 * x), "breaks the"),
        (lambda: blocked("capsules")[1], change("capsules", "radius", lambda x: 0.9 * x), "proves the bound"),
        (lambda: blocked("capsules")[1], change("capsules", "radius", lambda x: 1.1 * x), "breaks the"),
        (lambda: self_collision(2, 6)[1], change("bodies", "self_radius", lambda x: x - 1e-3), "proves the"),
        (lambda: self_collision(2, 6)[1], change("bodies", "self_radius", lambda x: x + 1e-6), "breaks the"),
        (
            lambda: self_collision(2, 6)[1],
            lambda c: c["scene"].update(body_pairs=[[0, 1]]),
            "nearer to the base",
        ),
        (caged, change("boxes", "size", lambda x: x * [0.1, 0.1, 1]), "proves the bound|outside its"),
        (buried, change("boxes", "center", lambda x: x + 0.2), "not shown to overlap"),
        (buried, widen_the_tolerance, "not shown to overlap"),
        (buried, lambda c: c["proof"]["leaves"][0]["evidence"].update(clearance=0), "not held"),
    ],
)
def test_the_same_proof_of_a_false_claim_is_rejected(solve, tamper, reason):
    certificate = copy.deepcopy(solve().certificate)
    tamper(certificate)
    verdict = ik7.verify(certificate)
    assert not verdict.valid
    assert any(part in verdict.reason for part in reason.split("|")), verdict.reason


def test_a_free_roll_that_could_clear_the_obstacle_is_no_overlap():
    body, direction = ik7.Body([0.1, 0, 0], 0.02, 7), ik7.Direction(POSE.matrix[:3, 3], POSE.matrix[:3, 2])
    block = ik7.Cuboid((direction.matrix @ [0.1, 0, 0, 1])[:3], [0.05, 0.05, 0.05])
    scene = ik7.Scene([body], boxes=[block])
    assert_proven(ik7.solve(IIWA, direction, scene=scene))
    certificate = ik7.solve(IIWA, ik7.Pose(direction.matrix), scene=scene).certificate
    assert ik7.verify(certificate).valid
    assert not ik7.verify({**certificate, "target_kind": "direction"}).valid


def mixed_problem(rng):
    bodies = [ik7.Body(rng.normal(0, 0.1, 3), 0.05, link) for link in (1, 3, 6)]
    shapes = [make(rng.normal([0.1, 0, 0.6], 0.1)) for make in SHAPES.values()]
    scene = ik7.Scene.of(bodies, [*shapes, ik7.Plane([0, 0, 0.5], TURN)], self_collision=True)
    return Problem(IIWA, POSE, as_objective(IIWA, "chordal", None, None), scene)


@pytest.mark.parametrize("seed", range(5))
def test_the_local_solver_has_the_true_distances_and_their_derivatives(seed):
    problem = mixed_problem(rng := np.random.default_rng(seed))
    chain, obstacles, count = (
        LocalSolver(problem).chain,
        obstacles_of(problem.clearances),
        len(problem.clearances),
    )
    q, first, rows = rng.normal(0, 0.5, 7), geometry.TARGET_ROWS, geometry.TARGET_ROWS + count

    def linearised(q):
        working, levers = (
            np.array([rows, *[0] * (first - 1), *range(count)]),
            np.zeros((rows, kernels.LEVER_LENGTH)),
        )
        state = geometry.State(
            np.zeros((9, 3, 4)), working, np.zeros(rows), np.zeros((rows, 7)), levers, np.eye(4)[None]
        )
        projection.linearise(chain, obstacles, q, state)
        return state

    def derivative(function):
        return np.array([(function(q + step) - function(q - step)) / 2e-6 for step in 1e-6 * np.eye(7)]).T

    state, multipliers, hessian = (
        linearised(q),
        np.append(np.zeros(first), rng.normal(size=count)),
        np.zeros((7, 7)),
    )
    kernels.subtract_clearance_curvature(chain, obstacles, state, multipliers, hessian)
    assert state.residual[first:] * chain.length == pytest.approx(problem.clearances.distances(IIWA, q))
    assert state.jacobian[first:] == pytest.approx(
        derivative(lambda q: linearised(q).residual)[first:], abs=1e-7
    )
    assert -hessian == pytest.approx(derivative(lambda q: multipliers @ linearised(q).jacobian), abs=1e-6)


@pytest.mark.parametrize("group", SHAPES)
def test_a_ball_is_inside_its_shape_and_touches_where_the_body_does(group):
    solids, ball = SHAPES[group](np.zeros(3)).as_solid()[None], np.empty(4)
    points = np.random.default_rng(0).normal(0, 0.12, (200, 3))
    for point, distance in zip(points, signed_distances(solids, points)[0], strict=True):
        if distance > 0:
            inner_balls.best_ball(solids, 0, tuple(point), distance, ball)
            assert signed_distances(solids, ball[None, :3]) == pytest.approx(-ball[3])
            assert np.linalg.norm(point - ball[:3]) - ball[3] == pytest.approx(distance, abs=1e-5)
