"""A target for each of several links, and a choice of goals."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from support import DATA, assert_proven, example_urdf, robot_named

import ik7core as ik7
from ik7_relaxations.half_angle import HalfAngle
from ik7core.plugin import Region
from ik7core.proofs.stored_problem import restore_setup, restore_target
from ik7core.search.kernels import clearances, geometry, projection, target
from ik7core.search.local import LocalSolver
from ik7core.testing.relaxation import assert_admits

BODY, PANDA = robot_named("two_arms.urdf"), robot_named("panda")
LEFT, RIGHT = BODY.tips
Q = np.array([0.3, -0.5, 0.2, 1.0, 0.4, 0.8, -0.3, 0.6, -0.3, 1.2, -0.5, -0.7, 0.9])
POSES = BODY.forward(Q)
BALLS = [
    ik7.Body([0.1, 0.02, 0], 0.03, f"{side}_{link}")
    for side in ("left", "right")
    for link in ("2", "elbow", "hand")
]
MIXED = {
    LEFT: ik7.Direction(POSES[LEFT][:3, 3], POSES[LEFT][:3, 0], axis=[1, 0, 0]),
    RIGHT: ik7.Pose(POSES[RIGHT]).within([0.01, 0, 0.02]),
    "right_elbow": ik7.Position(
        ik7.load_robot(DATA / "two_arms.urdf", tip="right_elbow").forward(Q[[0, 7, 8, 9]])[:3, 3] + 0.01
    ).within(0.03),
}


def best_of_local_searches(targets, starts):
    """By SciPy, on chains that are loaded one by one."""
    chains = {tip: ik7.load_robot(DATA / "two_arms.urdf", tip=tip) for tip in targets}

    def errors(q):
        by_name = dict(zip(BODY.joint_names, q, strict=True))
        return np.concatenate([chains[tip].forward(by_name)[:3, 3] - point for tip, point in targets.items()])

    bounds, equal = np.column_stack([BODY.lower, BODY.upper]), {"type": "eq", "fun": errors}
    ends = (
        minimize(lambda q: np.mean(2 - 2 * np.cos(q)), q, bounds=bounds, constraints=equal, tol=1e-10)
        for q in starts
    )
    return min(end.fun for end in ends if np.abs(errors(end.x)).max() < 1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_two_poses(seed):
    q = BODY.random_angles(np.random.default_rng(seed))
    solution = ik7.solve(BODY, BODY.forward(q))
    assert_proven(solution)
    assert solution.cost <= solution.problem.objective.cost(q) + 1e-9
    assert solution.position_error == pytest.approx(
        max(error for error, _ in solution.errors.values()), abs=1e-15
    )


@pytest.mark.slow
def test_two_positions_agree_with_another_solver():
    targets = {tip: pose[:3, 3] for tip, pose in POSES.items()}
    solution = ik7.solve(BODY, targets)
    assert_proven(solution)
    assert solution.cost == pytest.approx(best_of_local_searches(targets, [Q, -Q, Q / 3]), abs=1e-6)


@pytest.mark.parametrize(
    ("targets", "options"),
    [
        (MIXED, {}),
        (POSES, {"objective": "travel", "preferred": Q + 0.2}),
        (POSES, {"objective": "any"}),
        (POSES, {"objective": "c1 + s2*s8"}),
        ({"left_elbow": ik7.Position([0.3, 0.3, 0.8]).within(0.05), RIGHT: POSES[RIGHT]}, {}),
    ],
)
def test_each_kind_of_target_and_objective(targets, options):
    assert_proven(ik7.solve(BODY, targets, **options))


def test_a_hand_without_a_target_stays_where_it_is_preferred():
    solution = ik7.solve(BODY, {LEFT: POSES[LEFT]}, preferred=Q + 0.1)
    assert_proven(solution)
    assert solution.q[7:] == pytest.approx(Q[7:] + 0.1, abs=1e-6)


def test_arms_that_share_nothing_cost_what_each_costs():
    body, costs = BODY.lock({"waist": Q[0]}), []
    for tip, pose in POSES.items():
        arm = ik7.load_robot(DATA / "two_arms.urdf", tip=tip, locked={"waist": Q[0]})
        costs.append(ik7.solve(arm, pose).cost / 2)
    assert_proven(solution := ik7.solve(body, POSES))
    assert solution.cost == pytest.approx(sum(costs), abs=1e-6)


def test_an_elbow_chooses_among_the_solutions_of_a_hand():
    q = np.array([1.2, 0.7, -1.3, -1.8, 0.9, 1.9, 0.3])
    elbow = PANDA.moving_frames(q)[4] @ PANDA.links["4"].offset
    free = ik7.solve(PANDA, {PANDA.tip: PANDA.forward(q)})
    held = ik7.solve(PANDA, {PANDA.tip: PANDA.forward(q), 4: ik7.Position(elbow[:3, 3]).within(0.02)})
    assert_proven(held)
    assert (free.certificate["version"], held.certificate["version"]) == (2, 3)
    assert free.cost + 0.01 < held.cost <= held.problem.objective.cost(q)
    assert held.errors["4"][0] == pytest.approx(0.02)


def test_what_each_hand_reaches_alone_but_not_both():
    apart = {LEFT: [-0.75, 0.35, 0.8], RIGHT: [-0.75, -0.35, 0.8]}
    assert all(ik7.solve(BODY, {tip: point}).status == "optimal" for tip, point in apart.items())
    assert_proven(solution := ik7.solve(BODY, apart), "infeasible")
    assert "can be reached alone, but not all of them together" in solution.notes[-1]


@pytest.mark.slow
def test_a_long_loop_takes_bridges():
    body = ik7.load_robot(
        example_urdf("g1_29dof_rev_1_0.urdf"), tip=["left_rubber_hand", "right_rubber_hand"]
    )
    q = body.random_angles(np.random.default_rng(0)) / 4
    solution = ik7.solve(body, {tip: pose[:3, 3] for tip, pose in body.forward(q).items()}, gap=0.02)
    assert_proven(solution)
    assert [cut["loop"] for cut in solution.leaves[0].evidence["cuts"] if "bridges" in cut] == [0, 1]


def test_no_sdp_cuts_off_a_solution_with_any_pair_enforced():
    scene = ik7.Scene(BALLS, [ik7.Sphere([0, 0, 1.6], 0.2)], self_collision=True)
    problem = ik7.prepare(BODY, scene=scene).problem(MIXED)
    hierarchy, rows = HalfAngle().prepare(problem, None), len(problem.clearances)
    distances = problem.clearances.distances(BODY, Q)
    assert distances.min() > 0
    for row in range(rows):
        relaxed = hierarchy.relax(Region(problem.box, Q, (row,)), 1)
        assert_admits(relaxed, problem, Q)
        # Its last block is z zᵀ times distance² - margin², whichever way it is reached.
        blocks, margin = relaxed.sdp.blocks.evaluate(relaxed.moments_of(Q)), problem.clearances.margins[row]
        (name, _, norm), entries = relaxed._further[-1], problem.loops.entries(relaxed._template.elements, Q)
        firsts = np.cumsum([0, *relaxed._template.layout.cliques.sizes])
        value = blocks[-1][0, 0] * norm / np.prod([entries[firsts[element]] ** 2 for element in name["over"]])
        assert value == pytest.approx((distances[row] + margin) ** 2 - margin**2, abs=1e-8)


def test_the_derivatives_of_every_row_on_a_tree():
    scene = ik7.Scene(BALLS, [ik7.Sphere([0, 0, 1.6], 0.2)], self_collision=True)
    solver, rng = LocalSolver(ik7.prepare(BODY, scene=scene).problem(MIXED)), np.random.default_rng(0)
    chain, obstacles, first = solver.chain, solver._obstacles, 3 * geometry.TARGET_ROWS
    rows, point = first + len(obstacles.pairs), rng.uniform(-1, 1, len(chain.arm.lower))

    def linearised(q):
        working = np.array([rows, *[0] * (first - 1), *range(rows - first)])
        poses, levers = np.zeros((len(chain.arm.frames) + 1, 3, 4)), np.zeros((rows, clearances.LEVER_LENGTH))
        state = geometry.State(
            poses, working, np.zeros(rows), np.zeros((rows, len(q))), levers, solver._target
        )
        projection.linearise(chain, obstacles, q, state)
        return state

    def derivative(function):
        return np.array(
            [(function(point + h) - function(point - h)) / 2e-6 for h in 1e-6 * np.eye(len(point))]
        ).T

    state, multipliers, hessian = linearised(point), rng.normal(size=rows), np.zeros((len(point),) * 2)
    target.subtract_target_curvature(chain, state, multipliers, hessian)
    clearances.subtract_clearance_curvature(chain, obstacles, state, multipliers, hessian)
    assert state.jacobian == pytest.approx(derivative(lambda q: linearised(q).residual), abs=1e-7)
    assert -hessian == pytest.approx(derivative(lambda q: multipliers @ linearised(q).jacobian), abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("own_shapes", [False, True])
def test_the_arms_stay_clear_of_each_other(own_shapes):
    bodies = [] if own_shapes else [ik7.Body([0, 0, 0], 0.06, f"{side}_elbow") for side in ("left", "right")]
    scene = ik7.Scene(bodies, self_collision=True)
    q = np.array([0, -0.6, 0.1, 0.1, 0, 0, 0, 0.6, -0.3, 0.1, 0, 0, 0])
    targets = {tip: ik7.Pose(pose).within(0.1) for tip, pose in BODY.forward(q).items()}
    free, clear = ik7.solve(BODY, targets), ik7.solve(BODY, targets, scene=scene, gap=1e-3)
    placed = clear.problem.clearances
    assert placed.distances(BODY, free.q).min() < -1e-3
    assert placed.distances(BODY, clear.q).min() >= -1e-9
    assert_proven(clear)
    restored = restore_setup(certificate := clear.certificate, restore_target(certificate))
    assert restored.clearances.distances(restored.robot, q) == pytest.approx(placed.distances(BODY, q))


def test_hands_that_their_targets_put_into_each_other_or_into_a_wall():
    hands = [ik7.Body([0, 0, 0], 0.05, hand) for hand in BODY.tips]
    together = {tip: ik7.Pose.from_rpy([0.5, y, 0.8], [0, 0, 0]) for tip, y in ((LEFT, 0.04), (RIGHT, -0.04))}
    assert_proven(ik7.solve(BODY, together))
    assert_proven(ik7.solve(BODY, together, scene=ik7.Scene(hands, self_collision=True)), "infeasible")
    for bodies in (hands, []):
        blocked = ik7.solve(BODY, POSES, scene=ik7.Scene(bodies, [ik7.Sphere(POSES[RIGHT][:3, 3], 0.02)]))
        assert_proven(blocked, "infeasible")
        assert (blocked.leaves[0].evidence["method"], blocked.leaves[0].evidence["loop"]) == ("overlap", 1)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"objective": "travel"},
        {"scene": ik7.Scene([ik7.Body([0, 0, 0], 0.1, 7)], planes=[ik7.Plane([0, 0, 0.5], [0, 0, 1])])},
    ],
)
def test_the_best_goal_is_the_best_of_a_loop(options):
    goals = [[3, 0, 0], *map(PANDA.forward, PANDA.random_angles(np.random.default_rng(2), 6))]
    goals.append(ik7.Direction([0.2, 0.4, 0.3], [0, 0, -1]).within(0.01))
    costs = [ik7.solve(PANDA, goal, **options).cost or np.inf for goal in goals]
    assert_proven(best := ik7.solve(PANDA, ik7.AnyOf(goals), **options))
    assert (best.goal, best.cost) == (np.argmin(costs), pytest.approx(min(costs), abs=1e-6))
    assert (best.to_json()["goal"], best.notes) == (best.goal, ())


def test_no_goal_and_any_goal():
    none = ik7.solve(PANDA, ik7.AnyOf([[3, 0, 0], ik7.Pose.from_rpy([0, 0, 0.3], [np.pi, 0, 0])]))
    assert_proven(none, "infeasible")
    assert (none.goal, none.statistics.relaxations > 0) == (None, True)
    first = ik7.solve(PANDA, ik7.AnyOf(np.array([[3, 0, 0], [0.4, 0, 0.4], [0.3, 0, 0.4]])), objective="any")
    assert_proven(first)
    assert first.goal == 1


def test_a_goal_that_is_left_open_leaves_the_choice_undecided():
    goals = [PANDA.forward(q) for q in PANDA.random_angles(np.random.default_rng(0), 3)]
    assert ik7.solve(PANDA, ik7.AnyOf([[3, 0, 0], *goals]), time_limit=1e-9).status in ("unknown", "feasible")


def test_a_choice_for_each_hand():
    other = BODY.forward(Q / 2)
    both = ik7.solve(BODY, {tip: ik7.AnyOf([POSES[tip], other[tip]]) for tip in BODY.tips})
    assert_proven(both)
    assert (len(both.problem.goals), both.goal) == (4, 3)
    assert both.cost == pytest.approx(ik7.solve(BODY, other).cost, abs=1e-6)


@pytest.mark.slow
def test_many_at_once():
    targets = [POSES, {LEFT: [3, 0, 0]}, ik7.AnyOf([{RIGHT: [3, 0, 0]}, POSES])]
    solutions = ik7.solve_many(BODY, targets, jobs=2)
    for solution, status in zip(solutions, ("optimal", "infeasible", "optimal"), strict=True):
        assert_proven(solution, status)
    assert solutions[2].goal == 1
    assert ik7.reach(BODY, targets).reachable.tolist() == [True, False, True]


def test_a_relaxation_without_the_capability_sees_only_one_target():
    seen = []

    class Older(HalfAngle):
        capabilities = HalfAngle.capabilities - {"several"}

        def objection(self, problem):
            seen.append(type(problem.target))

    pipeline = ik7.Pipeline(relaxation=Older())
    with pytest.raises(ik7.UnsupportedError, match="lacks the capability 'several'"):
        pipeline.solve(BODY, POSES)
    assert_proven(pipeline.solve(PANDA, ik7.AnyOf([[0.4, 0, 0.4], [0.3, 0, 0.4]])))
    assert set(seen) == {ik7.Position}


POINT = [0.4, 0, 0.4]
QUESTIONS = [(BODY, POSES), (BODY, POINT), (PANDA, {4: POINT}), (PANDA, ik7.AnyOf([POINT]))]


@pytest.mark.parametrize(("robot", "question"), QUESTIONS)
def test_what_takes_one_target_refuses_several(robot, question, tmp_path):
    calls = [ik7.nearest, ik7.solve_all, ik7.equations, lambda *given: ik7.export(*given, "sdpa")]
    calls += [
        lambda robot, one: list(ik7.follow(robot, [one])),
        lambda robot, one: ik7.compare(robot, [one], ["default"]),
    ]
    calls += [lambda robot, one: ik7.workspace(robot, 1, tmp_path / "map.csv", like=one)]
    for call in calls:
        with pytest.raises(ik7.InputError, match=r"takes one target|several tips|one tip|only for `solve`"):
            call(robot, question)


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({}, "From 1 to 8 links"),
        ({LEFT: POINT, "right_hnd": POINT}, "Did you mean right_hand"),
        ({"head": POINT}, "moves with the joint 'neck', which is not solved for"),
        ({"base": POINT}, "No joint moves the link 'base'"),
        ({LEFT: [1, 2]}, "For the link 'left_hand'"),
        ({LEFT: {RIGHT: POINT}}, "For the link 'left_hand'"),
        (ik7.AnyOf([POSES, POINT]), "several tips"),
        (ik7.AnyOf([POSES, ik7.AnyOf([POSES])]), "cannot be a choice itself"),
        (dict.fromkeys(BODY.tips, ik7.AnyOf([POINT] * 101)), "10,000 goals"),
    ],
)
def test_bad_questions(question, message):
    with pytest.raises(ik7.InputError, match=message):
        ik7.solve(BODY, question)


def test_a_robot_without_a_name_for_its_tip():
    nameless = replace(PANDA, tip=None)
    assert_proven(ik7.solve(nameless, ik7.AnyOf([POINT, {4: ik7.Position([0, 0, 0.6]).within(0.1)}])))
    for goals in ([], "poses.csv", iter(lambda: POINT, None)):
        with pytest.raises(ik7.InputError, match="goals"):
            ik7.AnyOf(goals)
