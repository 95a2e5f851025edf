"""The examples of the README and the manual run, page by page, and print what they are shown to print.

.ci/check-installation copies this file with two of the pages, so it uses no other file of the tests.
"""

import html
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path

import pytest

from ik7core.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = ROOT / "docs" / "examples"
SELF_CONTAINED = ("README.md", "getting-started.md")

FENCE = re.compile(
    r"(?P<skip><!-- not run -->\s*?\n)?"
    r"^(?P<indent> *)```(?P<language>\w*)(?P<rest>[^\n]*)\n(?P<body>.*?)^(?P=indent)```",
    re.MULTILINE | re.DOTALL,
)
COMMAND = re.compile(r"^\$ (?P<line>.*)\n(?P<shown>(?:(?!\$ ).*\n)*)", re.MULTILINE)

# A command ends with one of these codes only where the page shows why.
SHOWN_FOR_CODE = {
    1: r"not valid",
    2: r"\berror\b",
    3: r"\b(infeasible|not covered|impossible)\b",
    4: r"\b(feasible|unknown|undecided)\b",
    5: r"\bjumps\b",
    6: r"\bcollides\b",
}
MEASURED = re.compile(r"-?\d+(?:\.\d+(?:e[-+]?\d+)?|e[-+]?\d+|(?=%))")


def title_of(fence):
    title = re.search(r'title="([^"]+)"', fence["rest"])
    return title and title[1]


def is_printed(shown, output):
    """Words and whole numbers must agree. Measured numbers differ between machines, and … is any text."""

    def pattern(piece):
        return r"[-+\d.e]+".join(map(re.escape, MEASURED.split(piece)))

    pieces = " ".join(shown.split()).split("…")
    return re.search(".*".join(pattern(piece.strip()) for piece in pieces), " ".join(output.split()))


def run_command(line, shown, capfd):
    capfd.readouterr()
    words = shlex.split(line, comments=True)
    if words[0] == "python":
        code = subprocess.run([sys.executable, *words[1:]]).returncode
    elif re.search(r"[|<>;&$]", line):
        path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
        code = subprocess.run(
            ["bash", "-o", "pipefail", "-c", line], env=os.environ | {"PATH": path}
        ).returncode
    else:
        assert words[0] in ("ik7", "scripts/ik7"), f"{line}\ncannot be run here."
        code = main(words[1:])
    output = "".join(capfd.readouterr())
    explained = code in SHOWN_FOR_CODE and re.search(SHOWN_FOR_CODE[code], line + shown, re.IGNORECASE)
    assert code == 0 or explained, f"{line}\nexited with {code}:\n{output}"
    for row in shown.splitlines():
        assert is_printed(row, output), f"{line}\nis shown to print\n{row}\nbut printed:\n{output}"


def run_page(text, name, capfd):
    namespace = {"__name__": "__main__"}
    for fence in FENCE.finditer(text):
        body = textwrap.dedent(fence["body"])
        if fence["skip"]:
            continue
        if title := title_of(fence):
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(body, encoding="utf-8")
        if fence["language"] == "python":
            lines_before = "\n" * text.count("\n", 0, fence.start("body"))
            exec(compile(lines_before + body, name, "exec"), namespace)
        elif fence["language"] == "console":
            for command in COMMAND.finditer(body.replace("\\\n", " ")):
                run_command(command["line"], command["shown"], capfd)
        elif fence["language"] == "sh":
            for line in re.findall(r"^scripts/ik7 .*", body, re.MULTILINE):
                run_command(line, "", capfd)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    if page.name in SELF_CONTAINED:
        assert "not run -->" not in text
    else:
        shutil.copy(EXAMPLES / "arm.urdf", ".")
    run_page(text, str(page), capfd)


@pytest.mark.slow
@pytest.mark.parametrize("program", ["so101_pick.py", "panda_shelf.py", "scara_path.py"])
def test_the_example_programs_run(program, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(EXAMPLES / program), run_name="__main__")


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        "```python\nassert False\n```\n",
        "```console\n$ ik7 robots\nName\n$ ik7 fk nobody \\\n  --q 0\n```\n",
        "- item\n\n    ```console\n    $ ik7 fk nobody --q 0 | cat\n    ```\n",
        "```console\n$ ik7 robots\nError: none\n```\n",
        "```console\n$ ik7 solve iiwa --position 0.5,0,0.4\nStatus  infeasible\n```\n",
        "```console\n$ ik7 fk iiwa --q 0,0,0,0,0,0,0\n…\nChain  6 joints, …\n```\n",
        '```console\n$ python -c "raise SystemExit(9)"\n```\n',
        "```console\n$ cp here there\n```\n",
        "```sh\nscripts/ik7 fk nobody --q 0\n```\n",
    ],
)
def test_a_broken_example_is_noticed(text, capfd):
    with pytest.raises(AssertionError):
        run_page(text, "page", capfd)
    run_page(
        re.sub(r"^ *```\w", lambda fence: f"<!-- not run -->\n{fence[0]}", text, flags=re.M), "page", capfd
    )


@pytest.mark.slow
def test_the_built_page_of_examples_holds_their_code(tmp_path):
    pytest.importorskip("mkdocstrings")
    from mkdocs.commands.build import build
    from mkdocs.config import load_config

    shutil.copytree(EXAMPLES, tmp_path / "docs" / "examples")
    folders = {"docs_dir": str(tmp_path / "docs"), "site_dir": str(tmp_path / "site")}
    build(load_config(str(ROOT / "mkdocs.yml"), nav=["examples/index.md"], **folders))
    page = (tmp_path / "site" / "examples" / "index.html").read_text(encoding="utf-8")
    text = html.unescape(re.sub(r"<[^>]*>", "", page))
    programs = list(EXAMPLES.glob("*.py"))
    assert programs
    for program in programs:
        assert program.read_text(encoding="utf-8").strip() in text, program.name


def test_no_install_line_looks_for_ik7_on_a_package_index():
    sources = [file for folder in ("docs", "ik7core", "plugins") for file in (ROOT / folder).rglob("*.py")]
    for file in [*PAGES, EXAMPLES / "index.md", *sources]:
        assert not re.search(r"""pip install (-\S+ )*["']?ik7\b""", file.read_text(encoding="utf-8")), file


def test_the_tutorial_shows_the_files_of_its_package():
    page = (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8")
    shown = {title_of(fence): fence["body"] for fence in FENCE.finditer(page) if title_of(fence)}
    assert len(shown) == 5
    for title, body in shown.items():
        assert (ROOT / "docs" / "tutorial" / title).read_text(encoding="utf-8") == body, title
