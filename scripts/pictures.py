"""Remakes the pictures in docs/images, or takes a picture of any page that ik7 has written.

    python scripts/pictures.py [NAME…]
    python scripts/pictures.py PAGE.html… [--view BUTTON] [--pose NUMBER] [--part SELECTOR]

The second form writes PAGE.png. Both need the extra `test`, and Chromium on PATH or in $IK7_BROWSER.
"""

import argparse
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path
from typing import NamedTuple

from PIL import Image
from playwright.sync_api import Page, sync_playwright

DOCS = Path(__file__).resolve().parents[1] / "docs"
FLAGS = ["--enable-unsafe-swiftshader", "--disable-background-networking", "--disable-component-update"]
FENCE = re.compile(r"(<!-- not run -->\s*?\n)?^( *)```(\w*)([^\n]*)\n(.*?)^\2```", re.MULTILINE | re.DOTALL)


class Picture(NamedTuple):
    source: str
    """What writes the page: a page of the manual or a program, by its path in docs/, or shell commands."""
    page: str
    part: str = "#explorer"
    """The picture holds all that this CSS selector matches."""
    view: str | None = None
    """The button of the camera to press."""
    pose: int | None = None
    """The entry of the viewer's slider or chooser, or the report's row, from 1."""


PICTURES = {
    "pick": Picture("getting-started.md", "pick.html"),
    "bin": Picture("getting-started.md", "bin.html"),
    "floor": Picture("getting-started.md", "floor.html"),
    "seam": Picture("getting-started.md", "straight.html", pose=3),
    "shelf": Picture("examples/panda_shelf.py", "panda_shelf.html"),
    "workspace": Picture(
        "ik7 workspace iiwa --samples 4000 --box -.9,.9,-.9,.9,0,.8 --direction 0,0,-1 -o map.csv\n"
        "ik7 report map.csv",
        "map.html",
        "#explorer, #share",
    ),
}


def run(source: str, folder: Path) -> None:
    """Run it in a folder like that of the manual's tests. A page's Python blocks run last, as one program."""
    folder.mkdir()
    shutil.copy(DOCS / "examples" / "arm.urdf", folder)
    commands, program = source, ""
    if source.endswith(".py"):
        commands, program = "", (DOCS / source).read_text("utf-8")
    elif source.endswith(".md"):
        commands = ""
        for skip, _, language, rest, body in FENCE.findall((DOCS / source).read_text("utf-8")):
            body = "" if skip else textwrap.dedent(body)
            for title in re.findall(r'title="([^"]+)"', rest):
                (folder / title).write_text(body, "utf-8")
            program += body * (language == "python")
            commands += "".join(re.findall(r"(?m)^\$ (.*\n)", body.replace("\\\n", " ")))
    prelude = 'ik7() { "$0" -m ik7core "$@"; }\npython() { "$0" "$@"; }\n'
    # An answer that is infeasible has an exit code too, so it is the missing page that shows a failure.
    subprocess.run(["sh", "-c", prelude + commands, sys.executable], cwd=folder, stdout=subprocess.DEVNULL)
    subprocess.run([sys.executable, "-c", program], cwd=folder, check=True, stdout=subprocess.DEVNULL)


def shoot(tab: Page, file: Path, picture: Picture, output: Path) -> None:
    tab.goto(file.resolve().as_uri())
    tab.wait_for_selector("body[data-ready]", timeout=120_000)
    if picture.pose:
        tab.evaluate(f"(window.choose ?? showPose)({picture.pose - 1})")
    if picture.view:
        tab.locator(".views").get_by_text(picture.view, exact=True).first.click()
    tab.add_style_tag(content=".views, .hint, #cutting, #slicing > :is(h2, p, .controls) { display: none }")
    boxes = [box for part in tab.locator(picture.part).all() if (box := part.bounding_box())]
    left, top = (min(box[axis] for box in boxes) for axis in ("x", "y"))
    right, bottom = max(b["x"] + b["width"] for b in boxes), max(b["y"] + b["height"] for b in boxes)
    whole = Image.open(io.BytesIO(tab.screenshot(full_page=True))).convert("RGB")
    # A palette makes the file a third as large.
    image = whole.crop((left, top, right, bottom)).quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
    image.save(output, optimize=True)
    print(f"{output}: {output.stat().st_size // 1000} kB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", default=list(PICTURES), help=f"{', '.join(PICTURES)}, or a page")
    parser.add_argument("--view", help="the camera's button to press, such as Close")
    parser.add_argument("--pose", type=int, help="the row, solution or target to show, from 1")
    parser.add_argument("--part", default="#explorer, #flat", help="a CSS selector; #arm is the 3D figure")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in PICTURES and not Path(name).is_file()]:
        parser.error(f"{unknown[0]} is neither a page nor one of {', '.join(PICTURES)}.")
    chromium = os.environ.get("IK7_BROWSER") or shutil.which("chromium") or shutil.which("google-chrome")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        tab = browser.new_page(offline=True, viewport={"width": 1280, "height": 720})
        folders: dict[str, Path] = {}
        for name in options.names:
            if (picture := PICTURES.get(name)) is None:
                picture = Picture("", name, options.part, options.view, options.pose)
                shoot(tab, Path(name), picture, Path(name).with_suffix(".png"))
                continue
            if picture.source not in folders:
                run(picture.source, folders.setdefault(picture.source, Path(scratch, name)))
            shoot(tab, folders[picture.source] / picture.page, picture, DOCS / "images" / f"{name}.png")


if __name__ == "__main__":
    main()
