"""`ik7 export`."""

from pathlib import Path

from ik7core.cli.flags import REQUIRED, choice, flag, output_flag
from ik7core.cli.options import PartOptions, RobotOptions, TaskOptions
from ik7core.cli.output import stdout_reserved
from ik7core.cli.targets import TargetOptions
from ik7core.errors import InputError
from ik7core.formats.output_files import check_writable, write_atomically
from ik7core.model.problem import Problem, Settings
from ik7core.studies.export import DEFAULT_SECONDS, Format, equations_file, reduced_equations, sdp_file


def export(
    *,
    target: TargetOptions,
    format: Format = choice("sdpa for the SDP; any other for the equations.", default=REQUIRED),
    output: Path | None = output_flag("FILE", "By default standard output."),
    order: int | None = flag("N", "For sdpa: the relaxation's level. By default its first."),
    chain: RobotOptions,
    task: TaskOptions,
    parts: PartOptions,
    time_limit: float = flag("SECONDS", "For the reducer.", default=DEFAULT_SECONDS),
) -> None:
    """Write a target's SDP for an outside solver, or its equations for SymPy, msolve or Singular.

    The equations are the chain's own, or with --reducer that reducer's.
    """
    settings = Settings(time_limit=time_limit, order=order)
    with stdout_reserved():
        robot = chain.load()
        problem = Problem(robot, target.read(robot), task.read_objective(robot), task.read())
        if output:
            check_writable(output, inputs=(*chain.inputs, *task.inputs))
        if format == "sdpa":
            text = sdp_file(problem, parts.pipeline(chain.reader).plan(problem), settings)
        elif order or parts.relaxation or problem.clearances:
            raise InputError(
                f"--format {format} writes only the equations of the target, which have no level, relaxation "
                "or obstacles. Leave those out, or use --format sdpa."
            )
        else:
            options = chain.plugin_options.by_role().get("reducer")
            text = equations_file(
                reduced_equations(problem, parts.reducer, options, chain.reader, time_limit), format
            )
    if output:
        write_atomically(output, text)
    else:
        print(text, end="")
