"""What `--help` shows, and the units in which advice comes."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import DATA, example_urdf

from ik7core.cli import main
from ik7core.cli.app import COMMANDS, _app
from ik7core.cli.helping import EXAMPLES


def output(capfd, line):
    code = main(shlex.split(line))
    return code, "".join(capfd.readouterr())


def test_no_summary_is_cut_off(capfd):
    assert "..." not in output(capfd, "--help")[1].partition("Commands:")[2]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_lists_each_flag_once(command, capfd):
    from typer.main import get_command

    listed = re.findall(r"^  (?:-\w, )?(--[\w-]+)", output(capfd, f"{command} --help")[1], re.MULTILINE)
    flags = [own.opts[0] for own in get_command(_app()).commands[command].params if own.opts[0][0] == "-"]
    assert sorted(listed) == sorted([*flags, "--help"])


def test_solve_has_its_everyday_flags_first(capfd):
    text = output(capfd, "solve --help")[1]
    order = ["Examples:", "  --position ", "  --tip ", "  --scene ", "  --view ", "  --skin ", "  --reducer "]
    assert sorted(order, key=text.index) == order
    assert "\nOptions:" not in text


@pytest.mark.slow
@pytest.mark.parametrize("line", [f"{name} {own}" for name, lines in EXAMPLES.items() for own in lines])
def test_the_examples_of_help_run(line, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DATA.parents[1] / "docs/examples/arm.urdf", ".")
    Path("poses.csv").write_text("x,y,z,dx,dy,dz\n0.5,0,0.3,0,0,-1\n0.5,0.01,0.3,0,0,-1\n")
    Path("cell.toml").write_text('length_unit = "m"\nplanes = [{ point = [0, 0, 0], normal = [0, 0, 1] }]\n')
    code, text = output(capfd, line)
    assert code == 0, text


@pytest.mark.parametrize(
    ("target", "advice"),
    [
        ('--vendor kuka --pose "{X 0, Y 0, Z 1268, A 0, B 0, C 0}"', r"2\.\dmm --angle-tolerance \S+deg"),
        (
            "--position 0,0,1.268 --rpy 0,0,0 --position-tolerance 0.5mm --angle-tolerance 1deg",
            r"2\.\dmm \S+ 1deg",
        ),
        ("--position 0,0,1268 --rpy 0,0,0 --length-unit mm", r"2\.\d --angle-tolerance 1e-06$"),
        ("--position 0,0,1.268 --rpy 0,0,0", r"0\.002\d --angle-tolerance 1e-06$"),
    ],
)
def test_advice_is_in_the_typed_units_and_works_as_it_stands(target, advice, capfd):
    flags = re.search("To accept it, use (.*)", output(capfd, f"solve iiwa {target}")[1])[1]
    assert re.search(advice, flags)
    assert output(capfd, f"solve iiwa {target} {flags} --objective any")[0] == 0


def test_limits_and_locks_are_named_in_the_typed_units(capfd):
    assert (
        "200 deg: its limits are -170 and 170 deg"
        in output(capfd, "fk iiwa --q 0 --lock q1=200 --angle-unit deg")[1]
    )
    assert "-170 and 170 deg" in output(capfd, "fk iiwa --q 0 --limit q1=175,180 --angle-unit deg")[1]
    panda = f"{example_urdf('panda.urdf')} --tip panda_link3 --position 0,0,0.649 --objective any"
    text = output(capfd, f"solve {panda} --scene {DATA / 'cell/bin.toml'} --angle-unit deg")[1]
    assert "--lock panda_joint4=-3.999" in text


def test_a_warning_shows_no_line_of_source(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("import ik7core as ik7\nik7.Scene([ik7.Body([0, 0, 0], 1, 1)])\n")
    shown = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stderr
    assert re.fullmatch(r"ik7:0: IK7Warning: The scene has bodies and nothing to avoid[^\n]*\n", shown)
