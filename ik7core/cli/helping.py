"""The layout of `--help`: an example of each command, and its flags in groups, the everyday ones first."""

from typing import Any

from ik7core.cli.slips import ForgivingCommand

_DOWN = "--position 0.5,0,0.3 --direction 0,0,-1"
EXAMPLES = {
    "solve": [
        "iiwa --position 0.5,0.1,0.4 --quat-wxyz 0,1,0,0",
        f"arm.urdf --tip tool {_DOWN} --scene cell.toml --view answer.html",
    ],
    "batch": ["iiwa poses.csv -o results.csv"],
    "workspace": ["iiwa --samples 100 -o map.csv"],
    "path": ["iiwa poses.csv -o steps.csv"],
    "cover": ["iiwa --box 0.45,0.55,-0.1,0.1,0.2,0.3 --direction 0,0,-1"],
    "place": ["iiwa poses.csv --floor -0.2,0.2,-0.2,0.2 --resolution 5cm"],
    "fk": ["iiwa --q 0,30,0,-60,0,45,0 --angle-unit deg"],
}

_GROUPS = {
    "Target": "position rpy quat-wxyz quat-xyzw direction position-tolerance angle-tolerance",
    "Robot": "tip base tool base-pose lock",
    "Cell": "scene clearance self-collision srdf",
    "Units": "length-unit angle-unit",
    "What is best": "preferred objective weights nearest all",
    "Output": "view certificate certificates json overwrite",
    "Other ways to give targets": (
        "pose vendor keep-configuration matrix rotvec tool-axis position-only goals targets"
    ),
    "More on the robot and its cell": "limit limit-margin joint-limits package-path kinematics bodies skin",
    "Search": "time-limit jobs scheduler gap lever",
    "For research": "relaxation backend reducer option order no-branch trace",
}
"""A flag that is not listed is the command's own, and comes before all these."""
_FEW_FLAGS = 12


class Command(ForgivingCommand):
    """A command whose help starts with examples, and lists many flags in groups."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        if examples := EXAMPLES.get(self.name or ""):
            with formatter.section("Examples" if len(examples) > 1 else "Example"):
                formatter.write("".join(f"  ik7 {self.name} {example}\n" for example in examples))
        parameters = [own for own in self.get_params(ctx) if own.get_help_record(ctx)]
        rows = {own.opts[0].removeprefix("--"): own.get_help_record(ctx) for own in parameters}
        arguments = [own.opts[0] for own in parameters if own.param_type_name == "argument"]
        groups = {title: names.split() for title, names in _GROUPS.items() if len(rows) > _FEW_FLAGS}
        listed = {*arguments, *(name for names in groups.values() for name in names)}
        *own, help_flag = (name for name in rows if name not in listed)
        sections = {"Arguments": arguments, "Options": own, **groups}
        sections["Output" if groups else "Options"].append(help_flag)
        for title, names in sections.items():
            if present := [rows[name] for name in names if name in rows]:
                with formatter.section(title):
                    formatter.write_dl(present)
