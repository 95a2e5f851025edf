"""`ik7 solve`."""

import json
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from typer import Exit

from ik7core.cli.answers import print_solution, print_solutions
from ik7core.cli.describing import chain_json
from ik7core.cli.flags import AS_JSON, flag, switch
from ik7core.cli.interrupts import answering
from ik7core.cli.options import PartOptions, RobotOptions, SearchOptions, TaskOptions
from ik7core.cli.output import EXIT_CODES, print_json, stdout_reserved, tell
from ik7core.cli.several import SeveralOptions
from ik7core.cli.view import write_page
from ik7core.errors import InputError, warn
from ik7core.formats.output_files import check_outputs, write_atomically
from ik7core.model.problem import Problem, Settings
from ik7core.model.several import Several
from ik7core.pipeline.advice import notes_in
from ik7core.pipeline.pipeline import Pipeline
from ik7core.pipeline.solution import Solution
from ik7core.runtime.interpreting import without_waiting
from ik7core.studies.all_solutions import AllSolutions, all_solutions
from ik7core.views.drawing.page import check_page

Answer = Solution | AllSolutions


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """What is written beside the printed answer."""

    certificate: Path | None = flag("FILE", "Write the proof, for `ik7 verify`.")
    trace: Path | None = flag("FILE.jsonl", "Write a line of JSON for each SDP, as it ends.")
    view: Path | None = flag("FILE.html", "Draw the answer in 3D, in one offline page.")

    def check(self, inputs: Sequence[str | Path]) -> None:
        """Refuse, before any solving, a file that cannot be written."""
        check_outputs({f"--{name}": path for name, path in vars(self).items()}, inputs)
        if self.view:
            check_page(self.view)


def solve(
    *,
    target: SeveralOptions,
    chain: RobotOptions,
    task: TaskOptions,
    parts: PartOptions,
    search: SearchOptions,
    every: bool = switch("--all", "List every solution, with the proof that there is no other."),
    files: FileOptions,
    as_json: bool = AS_JSON,
) -> None:
    """Find the best joint values, or prove that there are none.

    Exits with 0 if optimal, 3 if infeasible, 4 if undecided and 2 on bad input. With --all, 0 means that the
    list is complete. Ctrl-C ends a long search with the best answer so far, and the exit code 130.
    """
    if every and search.nearest:
        raise InputError("--all and --nearest are two questions. Give only one.")
    with stdout_reserved():
        robot = chain.load_tree(target.links) if target.links else chain.load()
        problem = Problem(robot, target.read(robot), task.read_objective(robot), task.read())
        settings = replace(search.settings(), interruptible=not every)
        pipeline = parts.pipeline(chain.reader)
        files.check(inputs=(*chain.inputs, *task.inputs, *target.inputs))
        answer = without_waiting(
            lambda: _answer(pipeline, problem, settings, every, files.trace),
            # A redundant arm's list stays open however fast the solver is.
            lambda found: (
                found.status.decided
                or (settings.time_limit is None if isinstance(found, AllSolutions) else found.interrupted)
            ),
        )
    best = answer.best if isinstance(answer, AllSolutions) else answer
    if best.interrupted:
        answering.set()
    answer = replace(answer, notes=tuple(notes_in(replace(best, notes=answer.notes), chain.units)))
    configuration = None if every else best.taken.target.configuration
    if configuration and best.q is not None and (other := configuration.difference(robot, best.q)):
        # A script that reads only the joint values would send the arm there, so a note is too little.
        warn(other)
        answer = answer if as_json else replace(answer, notes=tuple(n for n in answer.notes if n != other))

    # The answer comes first, so that it is not lost with a file that cannot be written.
    if as_json:
        asked: dict[str, object] = {"correction": problem.target.correction}
        if not isinstance(problem.target, Several):
            asked["tolerance"] = problem.target.tolerance.to_json()
        print_json({**answer.to_json(), **chain_json(robot), **asked})
    elif isinstance(answer, AllSolutions):
        print_solutions(answer, chain)
    else:
        print_solution(answer, problem, settings.lever, chain)
    if files.certificate:
        _write_certificate(answer, files.certificate)
    if files.view:
        write_page(answer, files.view, chain)
    raise Exit(EXIT_CODES[answer.status])


def _answer(
    pipeline: Pipeline, problem: Problem, settings: Settings, every: bool, trace: Path | None
) -> Answer:
    with ExitStack() as stack:
        if trace:
            file = stack.enter_context(trace.open("w", encoding="utf-8", buffering=1))
            settings = replace(settings, trace=lambda step: print(json.dumps(step.to_json()), file=file))
        return (
            all_solutions(pipeline, problem, settings) if every else pipeline.solve_problem(problem, settings)
        )


def _write_certificate(answer: Answer, path: Path) -> None:
    if (certificate := answer.certificate) is not None:
        write_atomically(path, json.dumps(certificate, allow_nan=False) + "\n")
        tell(f"The certificate is in {path}.")
        return
    reason = "the answer is not independently checkable"
    if not answer.status.decided:
        reason = f"the status {answer.status.value} has none"
    stale = f" {path} is left as it was, and is not about this answer." if path.exists() else ""
    tell(f"No certificate was written: {reason}.{stale}")
