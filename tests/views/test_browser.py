"""The report and the viewer in a real headless browser."""

import io
import json
import os
import shutil
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from support import DATA, example_urdf, robot_named

import ik7core as ik7
from ik7core.cli import main

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
BROWSER = os.environ.get("IK7_BROWSER") or next(filter(None, map(shutil.which, NAMES)), None)
FLAGS = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
OPTIMAL_COLOUR, FAILED_COLOUR = (0x00, 0x72, 0xB2), (0xD7, 0x30, 0x1F)

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not BROWSER, reason="No Chromium is on PATH, and IK7_BROWSER names none."),
]


@pytest.fixture(scope="module")
def browser():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=BROWSER, args=[*FLAGS, "--enable-unsafe-swiftshader"]
        )


@pytest.fixture
def show(browser):
    page, faults, requests = browser.new_page(offline=True, viewport={"width": 1200, "height": 1100}), [], []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: requests.append(request.url))

    def show(output, command="report", *flags):
        assert main([command, str(output), *flags]) == 0
        page.goto(output.with_suffix(".html").as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield show
    page.close()
    assert not faults
    assert all(url.endswith(".html") and url.startswith("file:") for url in requests)


def drawn(page, name, stage="stage"):
    """The points of all that has a name in a figure's legend, in the cell's frame."""
    points = f"""name => {{
      const found = [];
      {stage}.scene.traverse((object) => {{
        if (object.name !== name || !object.geometry) return;
        const ends = object.geometry.attributes.instanceStart?.data.array;
        found.push(cornersOf(ends ? new THREE.Points(pointsGeometry(ends)) : object, 1e6));
      }});
      return found.flat().map((point) => [...point]);
    }}"""
    return np.array(page.evaluate(points, name), float)


def pixels_of(page, selector):
    return np.array(Image.open(io.BytesIO(page.locator(selector).screenshot())).convert("RGB"), dtype=int)


def saved(certificate, folder):
    (path := folder / "proof.json").write_text(json.dumps(certificate))
    return path


def choose_row(page, number):
    page.fill("#row", str(number))
    page.press("#row", "Enter")
    page.wait_for_selector(f"#chosen:has-text('Row {number}:')")


def test_a_click_shows_the_arm_at_its_target_and_markup_stays_text(show, output, hostile):
    page = show(output)
    assert page.inner_text("h1") == hostile
    assert page.inner_text("#statuses tbody tr").split() == ["●optimal", "3", "60.00%"]
    titles = page.locator("#histograms > div:has(rect) h3").all_inner_texts()
    assert {"Rotation error", "Time for a pose", "Time in the SDP solver"} <= set(titles)
    assert page.locator(".slices image").count() == 3

    choose_row(page, 5)
    assert "<img src=x" in page.inner_text("#details")
    assert not page.is_visible("#joints")
    assert page.evaluate("window.injected") is None
    assert page.locator("img").count() == 0
    assert "The pale arm is that of row 3" in page.inner_text("#details")

    # With the arm hidden, all that is blue is a dot. The failure has more pixels than any of them.
    page.click("#map .legend button:has-text('arm')")
    pixels = pixels_of(page, "#map canvas")
    blue, red = (np.abs(pixels - colour).sum(axis=2) < 40 for colour in (OPTIMAL_COLOUR, FAILED_COLOUR))
    assert red.sum() > blue.sum() / 3 > 0
    y, x = np.argwhere(blue)[-1].tolist()
    page.click("#map canvas", position={"x": x, "y": y - 3})
    page.wait_for_selector("#chosen:has-text('optimal')")
    row = output.read_text().splitlines()[int(page.input_value("#row"))].split(",")
    np.testing.assert_allclose(drawn(page, "tip's axes")[0], np.array(row[:3], float) / 1000, atol=1e-6)
    shown = [cell.split()[0] for cell in page.locator("#joints tbody td:nth-child(2)").all_inner_texts()]
    np.testing.assert_allclose(np.array(shown, float), np.array(row[10:17], float), atol=1e-4)


def test_the_controls_and_an_empty_slice_of_results_without_their_settings(show, tmp_path):
    rows = [
        f"{i % 7},{i % 11},{i % 3},{'optimal,1,-1e-9' if i % 3 == 2 else 'infeasible,,'}" for i in range(300)
    ]
    (tmp_path / "out.csv").write_text("\n".join(["x,y,z,status,cost,q1", *rows]))
    page = show(tmp_path / "out.csv")
    assert not page.is_visible("#arm")
    assert page.inner_text("#joints tbody").split() == ["q1", "0.0000"]
    widths = [slab.bounding_box()["width"] for slab in page.locator("#cost svg").all()]
    assert widths == pytest.approx([widths[-1]] * 3, abs=1)

    assert [len(drawn(page, status, "map")) for status in ("optimal", "infeasible")] == [100, 200]
    page.select_option("#colour", "cost")
    page.fill("#cut-from", "95")
    assert page.evaluate("onMap") == list(range(32, 300, 33))
    page.select_option("#slice-axis", "x")
    assert "x from 0 to 2 m" in page.text_content("#share")


def test_the_viewer_draws_mimic_joints_whole_obstacles_and_contacts(show, tmp_path, hostile):
    robot = replace(robot_named("palletizer.urdf"), name=hostile)
    pose = robot.forward((robot.lower + 2 * robot.upper) / 3)
    tip, bodies = pose[:3, 3], [ik7.Body([0, 0, 0], 0.05, robot.tip)]
    under, far = tip - [0, 0, 0.15], np.array([5.0, 0, 0])
    scene = ik7.Scene(
        bodies,
        boxes=[ik7.Cuboid(far, [1, 1, 1], name=hostile)],
        cylinders=[ik7.Cylinder(under, 0.3, 0.2, name=hostile)],
    )
    solution = ik7.solve(robot, pose, scene=scene)
    page = show(saved(solution.certificate, tmp_path), "view")
    assert "proven" in page.inner_text("#verdict")
    assert hostile in page.inner_text("#facts")
    assert page.evaluate("window.injected") is None
    assert "mimics" in page.inner_text("#joints caption")
    np.testing.assert_allclose(drawn(page, "tip's axes")[0], tip, atol=1e-5)
    np.testing.assert_allclose(drawn(page, "contact"), [tip - [0, 0, 0.05]], atol=1e-5)
    assert drawn(page, "obstacles")[:, 0].max() == 5.5
    is_seen = "Boolean(stage.onScreen(vector([5.5, 0.5, 0.5])))"
    assert not page.evaluate(is_seen)
    page.click("#arm button:text-is('Cell')")
    page.wait_for_function(f"() => {is_seen}")


def test_the_camera_finds_the_open_side_of_a_booth_and_fills_the_picture_with_the_arm(show, tmp_path):
    walls = [([0, -0.9, 1], [4, 0.05, 4]), ([1, 0, 1], [0.05, 4, 4]), ([-1, 0, 1], [0.05, 4, 4])]
    scene = ik7.Scene([ik7.Body([0, 0, 0], 0.05, 7)], boxes=[ik7.Cuboid(*wall) for wall in walls])
    page = show(saved(ik7.solve("iiwa", [0.6, 0, 0.3], scene=scene).certificate, tmp_path), "view")
    assert page.evaluate("stage.camera.position.y") > 0.9
    opacities = "stage.walls.map((wall) => wall.material.opacity)"
    assert page.evaluate(opacities) == [1, 1, 1]
    seen = np.array(page.evaluate("stage.corners().map((point) => [...point.project(stage.camera)])"))[:, :2]
    assert np.abs(seen).max() < 1 < np.ptp(seen, axis=0).max() / 1.3
    page.evaluate(
        "stage.look(() => ({ points: stage.corners(), direction: vector([0, -1, 0]) })) ?? stage.drawing"
    )
    assert page.evaluate(opacities) == [0.3, 1, 1]


def test_a_scanned_wall_is_avoided_too_and_fades_when_it_hides_the_arm(show, tmp_path):
    x, z = np.random.default_rng(0).uniform(-1.5, 1.5, (2, 5000))
    scan = ik7.Cloud(np.column_stack([x, np.full(5000, -0.6), z]), 0.005)
    scene = ik7.Scene([ik7.Body([0, 0, 0], 0.05, 7)], clouds=[scan])
    page = show(saved(ik7.solve("iiwa", [0.6, 0, 0.3], scene=scene).certificate, tmp_path), "view")
    assert len(drawn(page, "clouds")) >= 5000
    assert page.evaluate("[stage.camera.position.y > 0, stage.walls[0].material.opacity]") == [True, 1]
    page.evaluate(
        "stage.look(() => ({ points: stage.corners(), direction: vector([0, -1, 0]) })) ?? stage.drawing"
    )
    assert page.evaluate("stage.walls[0].material.opacity") < 1


def test_an_infeasible_answer_has_a_red_banner_and_an_arm_even_if_no_configuration_is_clear(show, tmp_path):
    scene = ik7.Scene([ik7.Body([0, 0, 0], 0.05, 7)], [ik7.Sphere([0, 0, 0], 5)])
    page = show(saved(ik7.solve("iiwa", [3, 0, 0], scene=scene).certificate, tmp_path), "view")
    assert page.inner_text("#verdict").startswith("Infeasible: proven")
    red, green, _ = pixels_of(page, "#verdict")[5, 1]
    assert red > 2 * green
    assert "at rest" in page.inner_text("#details")
    assert drawn(page, "arm")[:, 2].max() > 1


def test_two_hands_are_each_at_their_target_with_their_meshes(show, tmp_path):
    urdf, hands = (
        example_urdf("pr2.urdf"),
        {"l_gripper_tool_frame": [0.6, 0.3, 1.2], "r_wrist_roll_link": [0.5, -0.3, 0.6]},
    )
    certificate = ik7.solve(ik7.load_robot(urdf, tip=list(hands)), hands, objective="any").certificate
    page = show(saved(certificate, tmp_path), "view", "--urdf", str(urdf))
    np.testing.assert_allclose(drawn(page, "tip's axes")[::6], list(hands.values()), atol=1e-5)
    assert page.locator(".labels .tag").all_inner_texts() == list(hands)
    corners = np.array(page.evaluate("stage.pieces.flatMap((piece) => cornersOf(piece)).map((p) => [...p])"))
    assert all(np.linalg.norm(corners - hand, axis=1).min() < 0.04 for hand in hands.values())


def test_a_region_s_cells_are_drawn_where_they_are_proven(show, tmp_path):
    answer = ik7.cover(
        robot_named("scara.urdf"),
        ik7.Position([0.55, 0, 0.1]).across((0.1, 0.1, 0.02)),
        resolution=0.05,
        jobs=1,
    )
    page = show(saved(answer.certificate, tmp_path), "view")
    assert page.inner_text("#verdict").startswith("Not covered: proven")
    for status in ("reachable", "unreachable"):
        middles = drawn(page, status).reshape(-1, 8, 3).mean(axis=1)
        assert {answer.status_at(middle) for middle in middles} == {status}
    assert page.inner_text("#shares tr").split() == ["■reachable", f"{answer.reachable:.1%}"]
    cut = page.locator("#cuts figure").nth(2)
    assert cut.inner_text().startswith("z = 0.1 m")
    row = pixels_of(page, "#cuts figure >> nth=2")[100]
    blue, red = (np.flatnonzero((row == colour).all(axis=1)) for colour in (OPTIMAL_COLOUR, FAILED_COLOUR))
    assert blue.max() < red.min()
    page.fill("#top", "50")
    assert drawn(page, "reachable")[:, 2].max() == pytest.approx(0.1, abs=1e-3)


def test_a_floor_shows_which_target_fails_where_and_the_arm_at_its_best_place(show, tmp_path):
    robot, targets = robot_named("scara.urdf"), [[0.4, 0, 0.1], [-0.4, 0, 0.1]]
    answer = ik7.place(robot, targets, (-1, 1, -0.2, 0.6), resolution=0.1, jobs=1)
    page = show(saved(answer.certificate, tmp_path), "view")
    np.testing.assert_allclose(page.evaluate("[...stage.base()]")[:2], answer.best[:2], atol=1e-6)
    for number, target in enumerate(targets, 1):
        places = drawn(page, f"target {number} fails").reshape(-1, 8, 3).mean(axis=1) * [1, 1, 0]
        assert {ik7.solve(robot, target - place).status for place in places} == {"infeasible"}
        page.fill("#slider", str(number - 1))
        np.testing.assert_allclose(drawn(page, "tip's axes")[0], target, atol=1e-5)
    ring = np.linalg.norm(drawn(page, "margin")[:, :2] - answer.best[:2], axis=1)
    np.testing.assert_allclose(ring, answer.margin, atol=1e-6)


def test_a_path_has_a_slider_and_its_joints_are_plotted(show, tmp_path):
    waypoints = [[0.4, 0.1, 0.2], [0.4, 0.12, 0.15], [2, 0, 0.1], [0.4, 0.14, 0.1]]
    np.savetxt(tmp_path / "in.csv", waypoints, delimiter=",", header="x,y,z", comments="")
    output = tmp_path / "out.csv"
    assert main(["path", str(DATA / "scara.urdf"), str(tmp_path / "in.csv"), "-o", str(output)]) == 3
    page = show(output, "view")
    page.fill("#slider", "3")
    np.testing.assert_allclose(drawn(page, "tip's axes")[0], waypoints[3], atol=1e-6)
    assert "150.0 mm" in page.inner_text("#joints")
    page.fill("#slider", "2")
    np.testing.assert_allclose(drawn(page, "miss"), [[0.6, 0, 0.1], waypoints[2]], atol=1e-3)

    values = """(svg, [marks, key]) =>
      [...svg.querySelectorAll(marks)].map((mark) => svg.scale("y").invert(mark[key].baseVal.value))"""
    lift = show(output).locator("#courses svg").nth(2)
    np.testing.assert_allclose(lift.evaluate(values, ["circle", "cy"]), [0.05, 0.1, 0.15], atol=1e-5)
    np.testing.assert_allclose(lift.evaluate(values, ["[aria-label=rule] line", "y1"]), [0, 0.2], atol=1e-5)
