"""The benchmarks that need no peer still run, and write only their own tables."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "options", "row"),
    [
        ("certificates", "--arms iiwa", "| iiwa | 2 of 2 | 0 | 2 of 2 |"),
        ("endurance", "--arms panda", "| panda | 2 of 2 |"),
        ("regions", "--arms UR5 --questions bin --no-walls", "| Bin | UR5 | covered |"),
        ("several", "--bodies PR2 --arms iiwa", "| PR2 | 15 | 2 of 2 | 2 | 0 |"),
        ("tasks", "--tasks obstacles --searches 2 --verify", "| 2 of 2 | 0 | 2 of 2 |"),
        ("tolerances", "--tasks five-rounded five-nearest --searches 2", "| 2 of 2 | 0 |"),
    ],
)
def test_a_script_rewrites_its_table(tmp_path, name, options, row):
    shutil.copytree(ROOT / "benchmarks", tmp_path / "benchmarks")
    shutil.copytree(ROOT / "tests" / "data", tmp_path / "tests" / "data")
    (tmp_path / "docs").mkdir()
    page = Path(shutil.copy(ROOT / "docs" / "benchmarks.md", tmp_path / "docs"))
    marks = re.compile(f"<!-- result: {name} -->(.*)<!-- end: {name} -->", re.DOTALL)
    before, _, after = marks.split(page.read_text(encoding="utf-8"))

    script = tmp_path / "benchmarks" / f"{name}.py"
    subprocess.run([sys.executable, script, "--count", "2", "--write", *options.split()], check=True)
    parts = marks.split(page.read_text(encoding="utf-8"))
    assert (parts[0], parts[2]) == (before, after)
    assert row in parts[1]
    assert f"`benchmarks/run {name} --count 2 {options}`" in parts[1]
