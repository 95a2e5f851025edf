"""Which of many targets an arm can reach."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from ik7core.errors import InputError
from ik7core.model.arrays import Array
from ik7core.model.joint_values import JointValues
from ik7core.model.objective import AnySolution
from ik7core.model.several import Several, as_questions
from ik7core.model.target import Target
from ik7core.pipeline.options import Options, takes_options
from ik7core.pipeline.pipeline import RobotSource, prepare
from ik7core.pipeline.prepared import Prepared
from ik7core.pipeline.solution import Solution
from ik7core.runtime.compiling import imported_later
from ik7core.studies.many import solve_each

_WORTH_WORKERS = 500
"""Fewer proofs than this take less time than starting processes for them."""

_first_solutions = imported_later("ik7core.search.local_only", "first_solutions")


@dataclass(frozen=True, eq=False)
class Reachability(Sequence[Solution]):
    """The answers of `reach`, as arrays with an entry for each target. An index gives its `Solution`.

    Attributes:
        reachable: Whether joint values were found that meet the target.
        decided: Whether the target is reachable, or is proven not to be.
        q: An array (targets, joints) in radians or metres. A row is NaN where no joint values were found.
    """

    reachable: NDArray[np.bool_]
    decided: NDArray[np.bool_]
    q: Array
    _prepared: Prepared = field(repr=False)
    _targets: Sequence[Target] = field(repr=False)
    _searched: dict[int, Solution] = field(repr=False)

    def __len__(self) -> int:
        return len(self.q)

    @overload
    def __getitem__(self, index: int) -> Solution: ...
    @overload
    def __getitem__(self, index: slice) -> list[Solution]: ...
    def __getitem__(self, index: int | slice) -> Solution | list[Solution]:
        if isinstance(number := range(len(self))[index], range):
            return [self[each] for each in number]
        # The same starts lead to the same joint values, in less time than it takes to store a `Solution`.
        return self._searched.get(number) or self._prepared.solve(self._targets[number])


@takes_options(objective=AnySolution.kind)
def reach(
    robot: RobotSource,
    targets: Iterable[Any],
    preferred: JointValues | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> Reachability:
    """For each target, joint values that meet it or the proof that there are none.

    This is `solve_many` with the objective "any", and takes its arguments, but is several times as fast.
    Local searches in this process find nearly all solutions. Only the targets that are left get a search
    with proofs, and only if those are many do they go to `jobs` worker processes.

    Examples:
        >>> ik7.reach("iiwa", [[0.5, 0.1, 0.4], [2.0, 0.0, 0.4]]).reachable
        array([ True, False])
    """
    options.setdefault("objective", AnySolution.kind)
    prepared = prepare(robot, preferred, None, **options)
    if not isinstance(prepared.objective, AnySolution) or prepared.settings.lever:
        raise InputError("`reach` asks only whether a target can be met. To ask for more, use `solve_many`.")
    checked, by_form = as_questions(targets, prepared.robot), defaultdict[object, list[int]](list)
    for number, target in enumerate(checked):
        if not isinstance(target, Several):
            by_form[target.form, target.configuration].append(number)
    q = np.full((len(checked), prepared.robot.joint_count), np.nan)
    for numbers in by_form.values():
        q[numbers] = _first_solutions(prepared.problem(checked[numbers[0]]), [checked[n] for n in numbers])
    left = np.flatnonzero(np.isnan(q[:, 0])).tolist()
    jobs = 1 if jobs is None and len(left) < _WORTH_WORKERS else jobs
    solutions = solve_each(prepared, [checked[number] for number in left], jobs, scheduler)
    searched, decided = dict(zip(left, solutions, strict=True)), np.ones(len(q), bool)
    for number, solution in searched.items():
        q[number], decided[number] = np.nan if solution.q is None else solution.q, solution.status.decided
    return Reachability(~np.isnan(q[:, 0]), decided, q, prepared, checked, searched)
