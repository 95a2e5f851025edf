"""The API reference, the tutorial on relaxations and the example study."""

import re
import runpy
import shutil
import sys
import tomllib
from importlib.metadata import EntryPoint
from pathlib import Path

import pytest
from public_names import MODULES, public_names

from ik7core.parts.registry import Registry

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"

THREE_JOINTS = """
convention = "standard"
length_unit = "m"
angle_unit = "deg"
joints = [
  { a = 0.1, d = 0.3, alpha = 90, limits = [-170, 170] },
  { a = 0.4, d = 0, alpha = 0, limits = [-120, 120] },
  { a = 0.3, d = 0, alpha = 0, limits = [-120, 120] },
]
"""


@pytest.mark.slow
def test_the_reference_has_every_public_name(tmp_path):
    pytest.importorskip("mkdocstrings")
    from mkdocs.commands.build import build
    from mkdocs.config import load_config

    (tmp_path / "docs").mkdir()
    shutil.copy(DOCS / "api.md", tmp_path / "docs")
    folders = {"docs_dir": str(tmp_path / "docs"), "site_dir": str(tmp_path / "site")}
    build(load_config(str(ROOT / "mkdocs.yml"), nav=["api.md"], theme="mkdocs", hooks=[], **folders))
    page = (tmp_path / "site" / "api" / "index.html").read_text(encoding="utf-8")
    anchors = set(re.findall(r'id="(ik7core[\w.]*)"', page))

    homes = {
        "ik7core.plugin.algebra": "ik7core.algebra",
        "ik7core.plugin.transforms": "ik7core.model.transforms",
    }
    wanted = set()
    for name in public_names():
        module, _, member = name.rpartition(".")
        if module in (*MODULES, *homes) and name not in (*MODULES, *homes) and " " not in member:
            wanted.add(f"{homes.get(module, module)}.{member}")
    assert len(wanted) > 80
    assert not wanted - anchors


@pytest.mark.parametrize("name", ["ik7_shor.py", "tests/test_shor.py"])
def test_the_tutorial_shows_the_files_of_its_package(name):
    source = (DOCS / "tutorial" / "relaxation" / name).read_text(encoding="utf-8")
    assert f'title="{name}"\n{source}```' in (DOCS / "relaxations.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_example_study_gives_tables_and_plots(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("arm.toml").write_text(THREE_JOINTS)
    flags = "--robot arm.toml --poses 2 --reducers numeric none msolve:absent"
    monkeypatch.setattr(sys, "argv", ["compare_methods.py", *flags.split()])
    runpy.run_path(str(DOCS / "examples" / "compare_methods.py"))["main"]()
    printed = capsys.readouterr().out
    for label in ("/half-angle/@1", "numeric/moment/@1", "numeric/moment/@2", "none/moment/"):
        assert f"| {label} | 100% |" in printed
    assert "'msolve' is not available" in printed
    assert "numeric/moment/@2" in Path("levels.svg").read_text()
    assert "none/moment/" in Path("reducers.svg").read_text()


def test_the_entry_point_of_the_tutorial_registers_its_relaxation():
    project = tomllib.loads((DOCS / "tutorial" / "relaxation" / "pyproject.toml").read_text())["project"]
    registry = Registry()
    registry.load(EntryPoint(name, module, "ik7") for name, module in project["entry-points"]["ik7"].items())
    assert (list(registry.entries), registry.faults) == ([("relaxation", "shor")], [])
