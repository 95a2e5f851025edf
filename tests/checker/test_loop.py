"""The checker's loop against the model's forward kinematics, for every kind of joint and of target."""

import math
from dataclasses import replace
from functools import reduce
from itertools import combinations_with_replacement

import numpy as np
import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from support import random_arm

import ik7core as ik7
from ik7core.checker.balls import precision
from ik7core.checker.fields import Field
from ik7core.checker.methods.clearances import clearance_factor
from ik7core.checker.methods.cuts import cut_polynomial
from ik7core.checker.methods.loop import Loop
from ik7core.checker.methods.polynomials import Element, Mode, Polynomial, bounded_basis
from ik7core.checker.problem import Problem as StatedProblem
from ik7core.model.objective import Chordal
from ik7core.model.problem import Problem
from ik7core.plugin import transforms
from ik7core.proofs.writer import document

BOX = (0.05, 0.0, 0.02)
TASKS = [("pose", 0.0, 0.0), ("pose", 0.03, 0.4), ("pose", 0.03, 0.0), ("pose", BOX, 0.4)]
TASKS += [("direction", 0.0, 0.0), ("direction", BOX, 0.4), ("position", 0.03, 0.0)]


@pytest.fixture(autouse=True, scope="module")
def _full_precision():
    with precision():
        yield


def monomials(x, degree):
    return np.array([math.prod(choice) for choice in combinations_with_replacement(x, degree)])


def kronecker(modes, xs):
    return reduce(np.kron, [monomials(xs[element.number], degree) for element, degree in modes], np.ones(1))


def value_at(polynomial, xs):
    return sum(tensor.astype(float) @ kronecker(modes, xs) for modes, tensor in polynomial.tensors.items())


ELEMENTS = [
    Element(number, gauge)
    for number, gauge in enumerate([(1, 1), (1, 0.25), (1, 0), (1, 0.5, 0.5, 1, 0, 0), (1, 1, 1, 1)])
]


def random_x(rng, gauge):
    while True:
        x = rng.uniform(-1, 1, len(gauge))
        if (rest := 1 - np.sum((x * gauge)[1:] ** 2)) >= 0:
            return [math.copysign(math.sqrt(rest), x[0]), *x[1:]]


@pytest.mark.slow
@given(st.integers(0, 2**32))
def test_a_quadratic_form_times_a_factor(seed):
    rng = np.random.default_rng(seed)
    modes = [Mode(ELEMENTS[i], 1 if i > 2 else int(rng.integers(1, 3))) for i in rng.permutation(5)[:2]]
    other = Mode(ELEMENTS[rng.integers(3)], 2)
    xs = [random_x(rng, element.gauge) for element in ELEMENTS]
    z, factor = kronecker(modes, xs), rng.normal(size=3)
    matrix = rng.normal(size=(len(z), len(z)))
    polynomial = Polynomial.of(map(arb, matrix.ravel()), modes * 2) * Polynomial.of(map(arb, factor), [other])
    expected = z @ matrix @ z * (factor @ kronecker([other], xs))
    assert value_at(polynomial, xs) == pytest.approx(expected, abs=1e-12)
    assert polynomial.floor() <= expected


@pytest.mark.parametrize("degree", [2, 4])
@pytest.mark.parametrize("element", ELEMENTS)
def test_the_bounded_basis_is_bounded_and_knows_the_gauge(element, degree):
    rng = np.random.default_rng(0)
    change = np.array(bounded_basis(element.gauge, degree)[1].tolist(), float)
    samples = [monomials(random_x(rng, element.gauge), degree) for _ in range(100)]
    values = np.linalg.solve(change, np.transpose(samples))
    assert values[0] == pytest.approx(1)
    assert np.abs(values).max() <= 1 + 1e-9


def nudge(rng, angle, length):
    turn, shift = (v / np.linalg.norm(v) for v in rng.normal(size=(2, 3)))
    return transforms.transform(Rotation.from_rotvec(angle * turn).as_matrix(), length * shift)


def closed_loop(seed, kind, position, angle, radius=0.0):
    """A loop, the x of its elements at a solution, and the moving frames there.

    The solution is one for frames and a target that are all off by the whole radius.
    """
    rng = np.random.default_rng(seed)
    types = ("revolute", "prismatic", "revolute", "prismatic", "revolute")
    robot = replace(random_arm(rng, 5), lower=[-0.5] * 5, upper=[0.7] * 5, joint_types=types)
    robot = robot.couple("j2", "j0", -1, 0.1).couple("j3", "j1", 0.5, 0.1)
    true = replace(robot, frames=[frame @ nudge(rng, radius, radius) for frame in robot.frames])
    q = robot.random_angles(rng)
    tip, ball = true.forward(q), 0.0 if position == BOX else position
    pose = tip @ nudge(rng, 0.9 * angle, 0.9 * ball)
    shifts = rng.uniform(-1, 1, 3) * BOX * (position == BOX)
    pose[:3, 3] += pose[:3, :3] @ shifts if kind == "pose" else shifts
    axis = np.array([0.6, 0, 0.8])
    target = {
        "pose": ik7.Pose(pose),
        "direction": ik7.Direction(pose[:3, 3], pose[:3, :3] @ axis, axis),
        "position": ik7.Position(pose[:3, 3]),
    }[kind].within(position, angle)

    problem = Problem(robot, target, Chordal(np.zeros(3), np.ones(3)))
    certificate = document({"status": "optimal", "gap": 1.0}, problem, [])
    certificate["target"] = (target.matrix @ nudge(rng, radius, radius)).tolist()
    certificate["radius"] = {"angle": radius + 1e-14, "length": radius + 1e-13}
    sine, length = 0.25 * bool(angle), 1 / 32 * bool(ball)
    centres, scales = [0.1, 0.2, -0.1], [0.5, 1.0, 1.0] + [1 / 16, 1 / 32] * (position == BOX)
    evidence = {"centres": centres, "scales": scales, "slack": {"sine": sine, "length": length}}
    box = list(zip(robot.lower.tolist(), robot.upper.tolist(), strict=True))

    xs = [joint.x_at(u, scale) for joint, u, scale in zip(robot.kinds, q - centres, scales, strict=False)]
    slack = np.linalg.inv(tip @ target.tool_turn) @ transforms.transform(position=-target.box_axes @ shifts)
    slack = slack @ target.matrix
    r, t = transforms.quaternion_from_rotation(slack), slack[:3, 3]
    factors = np.array([1, *[sine] * target.held_axes, *[1] * (3 - target.held_axes)])
    s = np.array([-t @ r[1:], *(r[0] * t + np.cross(t, r[1:]))])[0 if factors[1:].any() else 1 :]
    x = [*(r[factors > 0] / factors[factors > 0]), *(s / length if length else [])]
    xs += [x] * (len(x) > 1)
    xs += [[1, p / scale] for p, scale in zip(shifts[::2], scales[3:], strict=False)]

    def loop(**changes):
        return Loop(StatedProblem.read(Field(certificate | changes)), box, Field(evidence))

    return loop, xs, true.moving_frames(q)


@pytest.mark.parametrize("radius", [0.0, 1e-3])
@pytest.mark.parametrize("task", TASKS, ids=str)
def test_no_cut_is_positive_at_a_solution(task, radius):
    make, xs, _ = closed_loop(1, *task, radius)
    loop, rng = make(), np.random.default_rng(0)
    count = sum(piece.element is not None for piece in loop.rounds[0])
    for start in range(0, count, 2):
        pair = rng.integers(0, 8, 2).tolist()
        for sign in (1.0, -1.0):
            cut = {"start": start, "length": count // 2, "products": [pair], "multipliers": [sign]}
            assert -30 * radius - 1e-11 < value_at(cut_polynomial(loop, Field(cut)), xs) <= 0


@pytest.mark.parametrize("radius", [0.0, 1e-3])
@pytest.mark.parametrize("task", TASKS[::3], ids=str)
def test_a_clearance_that_just_holds_has_no_negative_factor(task, radius):
    make, xs, frames = closed_loop(2, *task, radius)
    center = [0.1, -0.2, 0.05]
    place = (frames[3] @ [*center, 1])[:3]
    for sign in (1, -1):
        normal = sign * np.array([0.6, 0, 0.8])
        row = {
            "name": "",
            "joints": 3,
            "center": center,
            "point": (place - normal / 4).tolist(),
            "margin": 0.25,
        }
        loop = make(scene=[row | {"normal": None}, row | {"normal": normal.tolist()}])
        for number, side in ((0, "base"), (0, "target"), (1, "base"), (1, "target")):
            factor = clearance_factor(loop, Field({"clearance": number, "side": side}), [])
            # A clearance of 0.25 m may be broken by 1e-9 m, which is half that in its square.
            assert 0 <= value_at(factor, xs) - (5e-10, 1e-9)[number] * 0.999 < 30 * radius + 1e-11


def test_the_slack_measures_the_miss():
    make, xs, _ = closed_loop(3, "pose", 0.03, 0.4)
    loop = make(objective={"kind": "miss", "preferred": [0, 0, 0], "lever": 0.2})
    expected = 0.027**2 + (0.4 * math.sin(0.18)) ** 2
    assert value_at(loop.slack.squared_miss(), xs) == pytest.approx(expected, rel=1e-12)
