"""The suite for readers of robot descriptions."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest
from numpy.typing import ArrayLike

from ik7core.errors import InputError
from ik7core.interfaces.kinematics import Kinematics
from ik7core.model import transforms
from ik7core.model.arrays import Array
from ik7core.model.problem import Problem
from ik7core.model.robot import Robot
from ik7core.model.target import Pose
from ik7core.pipeline.arguments import as_objective
from ik7core.testing.part import PartSuite
from ik7core.testing.samples import poses, relative_value

_ROUNDING = 1e-12


def _link_poses(robot: Robot, q: Array) -> dict[str, Array]:
    frames = robot.moving_frames(q)
    return {name: frames[axes] @ offset for name, (axes, offset) in robot.links.items()}


def _assert_close(found: Array, expected: ArrayLike, message: str) -> None:
    assert np.abs(found - np.asarray(expected)).max() <= 1e-9, message


class KinematicsSuite(PartSuite):
    """Checks a `Kinematics` on one file of its format."""

    interface = Kinematics

    example: ClassVar[Path]
    """A file of an arm with at least two joints."""
    base: ClassVar[str | None] = None
    """The link at which the example's chain starts. None leaves the choice to the reader."""
    tip: ClassVar[str | None] = None
    """The link at which it ends. None leaves the choice to the reader."""
    known_poses: ClassVar[Sequence[tuple[ArrayLike, ArrayLike]]] = ()
    """Pairs of joint values and the 4x4 pose that they reach, from a source other than the reader."""

    @pytest.fixture
    def robot(self, subject: Kinematics) -> Robot:
        """A fixture: the chain that the reader loads from `example`, with no joint locked."""
        return subject.load(Path(self.example), self.base, self.tip, {})

    def test_claims_the_ending_of_its_files(self, subject: Kinematics) -> None:
        assert isinstance(subject.suffixes, tuple), 'The suffixes must be a tuple, such as (".arm",).'
        endings = tuple(suffix.lower() for suffix in subject.suffixes)
        # A reader without endings is used only where it is named.
        assert not endings or str(self.example).lower().endswith(endings)

    def test_reaches_the_known_poses(self, robot: Robot) -> None:
        if not self.known_poses:
            pytest.skip("Set known_poses: nothing else shows that the file is read as its format means it.")
        for q, pose in self.known_poses:
            _assert_close(robot.forward(q), pose, f"The pose at {q!r} is wrong.")

    def test_forward_is_that_of_the_frames(self, subject: Kinematics, robot: Robot) -> None:
        for q, pose in poses(robot, 10):
            _assert_close(subject.forward(robot, q), pose, "Proofs would be about another arm.")

    def test_jacobian_is_the_derivative_of_forward(self, subject: Kinematics, robot: Robot) -> None:
        step = 1e-6
        for q, pose in poses(robot, 5):
            columns = []
            for nudge in step * np.eye(robot.joint_count):
                rate = (subject.forward(robot, q + nudge) - subject.forward(robot, q - nudge)) / (2 * step)
                spin = rate[:3, :3] @ pose[:3, :3].T
                columns.append([*rate[:3, 3], spin[2, 1], spin[0, 2], spin[1, 0]])
            jacobian = subject.jacobian(robot, q)
            assert jacobian.shape == (6, robot.joint_count)
            assert np.abs(jacobian - np.transpose(columns)).max() <= 1e-6, (
                "The Jacobian must give the tip's linear, then angular velocity, in base axes."
            )

    def test_folds_a_locked_joint_into_the_frames(self, subject: Kinematics, robot: Robot) -> None:
        ((q, pose),) = poses(robot, 1)
        for j, name in enumerate(robot.joint_names):
            locked = subject.load(Path(self.example), self.base, self.tip, {name: float(q[j])})
            assert locked.joint_names == robot.joint_names[:j] + robot.joint_names[j + 1 :]
            _assert_close(locked.forward(np.delete(q, j)), pose, f"Locking {name} moves the tip.")
            before, after = _link_poses(robot, q), _link_poses(locked, np.delete(q, j))
            assert not (lost := before.keys() - after.keys()), f"Locking {name} loses the links {lost}."
            for link in before:
                _assert_close(after[link], before[link], f"Locking {name} moves link {link!r}.")

    def test_links_are_rigid_frames_on_the_chain(self, robot: Robot) -> None:
        if not robot.links:
            pytest.skip("It names no links, so a scene can put no body on its robots.")
        for name, (axes, offset) in robot.links.items():
            assert 0 <= axes < len(robot.frames), f"Link {name!r} lies behind more axes than there are."
            assert np.shape(offset) == (4, 4), f"The offset of link {name!r} is no 4x4 transform."
            there_and_back = transforms.inverse(np.asarray(offset)) @ offset
            _assert_close(there_and_back, np.eye(4), f"The offset of link {name!r} is not rigid.")
        for q, pose in poses(robot, 3):
            placed = _link_poses(robot, q)
            for end, expected in ((robot.base, np.eye(4)), (robot.tip, pose)):
                if end in placed:
                    _assert_close(placed[end], expected, f"Link {end!r} is not at the chain's end.")

    def test_a_link_is_where_it_would_be_as_the_tip(self, subject: Kinematics, robot: Robot) -> None:
        ((q, _),) = poses(robot, 1)
        values, compared = dict(zip(robot.joint_names, q, strict=True)), 0
        for name, pose in islice(_link_poses(robot, q).items(), 40):
            try:
                shorter = subject.load(Path(self.example), self.base, name, {})
            except InputError:  # No joint moves this link, or the format has only one tip.
                continue
            if shorter.tip == name and set(shorter.joint_names) <= set(values):
                reached = shorter.forward([values[joint] for joint in shorter.joint_names])
                _assert_close(reached, pose, f"A scene's bodies on {name!r} would be misplaced.")
                compared += name != robot.tip
        if not compared:
            pytest.skip(f"Of its {len(robot.links)} links, none but the tip could be loaded as the tip.")

    def test_refuses_names_that_do_not_exist(self, subject: Kinematics) -> None:
        path, base, tip, wrong = Path(self.example), self.base, self.tip, "no such name"
        for arguments in ((wrong, tip, {}), (base, wrong, {}), (base, tip, {wrong: 0.0})):
            with pytest.raises(InputError):
                subject.load(path, *arguments)

    @pytest.mark.parametrize(
        "content", [b"", b"<<< no robot = [", bytes(range(256))], ids=["empty", "text", "binary"]
    )
    def test_refuses_a_bad_file(self, subject: Kinematics, content: bytes, tmp_path: Path) -> None:
        path = tmp_path / Path(self.example).name
        path.write_bytes(content)
        with pytest.raises(InputError):
            subject.load(path, None, None, {})

    @pytest.mark.parametrize("exact", [False, True])
    def test_equations_tell_solutions_from_others(
        self, subject: Kinematics, robot: Robot, exact: bool
    ) -> None:
        (q, pose), (elsewhere, _) = poses(robot, 2)
        problem = Problem(robot, Pose(pose), as_objective(robot, "chordal", None, None))
        if lacking := problem.features - subject.capabilities:
            pytest.skip(f"Its equations are never asked for a robot with: {', '.join(sorted(lacking))}.")
        # Where axes are parallel, some equations are 0 = 0 but for rounding, and have no scale to judge by.
        polynomials = [
            polynomial
            for polynomial in subject.equations(problem, exact).polynomials
            if any(max(value, -value) > _ROUNDING for value in polynomial.terms.values())
        ]
        assert polynomials, "The equations hold anywhere."
        assert max(relative_value(p, q) for p in polynomials) <= 1e-7, "An equation is false at a solution."
        assert max(relative_value(p, elsewhere) for p in polynomials) > 1e-4, "The equations hold anywhere."
        if exact:
            assert not any(isinstance(value, float) for p in polynomials for value in p.terms.values())
