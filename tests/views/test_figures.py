import numpy as np
import pytest

from ik7core import IK7Warning
from ik7core.cli import main
from ik7core.studies.batch.rows import STATUSES
from ik7core.views.report import figures
from ik7core.views.results import MEASURES, Results, read_results


def made_up(positions, statuses, **measures):
    count = len(statuses)
    columns = {name: np.float32(measures.get(name, np.full(count, np.nan))) for name in MEASURES}
    codes = np.array([STATUSES.index(status) for status in statuses], np.uint8)
    return Results(None, None, None, codes, np.zeros(count, bool), np.float32(positions), columns, 0 * codes)


def test_slices_of_a_lattice_have_a_cell_for_each_target():
    corners = [[0, 0, 0]] * 5 + [[1, 0, 0], [0, 2, 0]]
    statuses = ["optimal", "optimal", "feasible", "infeasible", "unknown", "infeasible", "optimal"]
    across_z = figures.slices(made_up(corners, statuses, cost=[1, 2, 9, np.nan, np.nan, np.nan, 5]))[2]
    assert across_z["axes"] == [2, 1, 0]
    assert across_z["edges"][1:] == [[-1, 1, 3], [-0.5, 0.5, 1.5]]
    assert across_z["share"] == [[[0.75, 0], [1, None]]]
    assert across_z["cost"] == [[[1.5, None], [5, None]]]


def test_slices_of_a_few_scattered_poses_show_where_reach_ends():
    positions = np.random.default_rng(0).uniform(-1, 1, (400, 3)) * [1, 1, 0]
    positions = positions[(positions[:, :2] < 0.3).any(axis=1)]
    inside = np.linalg.norm(positions, axis=1) < 0.6
    results = made_up(positions, np.where(inside, "optimal", "infeasible"), cost=np.where(inside, 2, np.nan))
    across_z = figures.slices(results)[2]
    (share,), (cost,) = (np.array(across_z[name], float) for name in ("share", "cost"))
    y, x = np.meshgrid(
        *(np.convolve(edges, [0.5, 0.5], "valid") for edges in across_z["edges"][1:]), indexing="ij"
    )
    assert share.size > 2000
    assert (share[np.hypot(x, y) < 0.4] > 0.8).all()
    assert (share[(np.hypot(x, y) > 0.8) & (x < 0)] < 0.2).all()
    assert np.isnan(share[(x > 0.6) & (y > 0.6)]).all()
    assert np.isnan(cost[np.hypot(x, y) > 0.9]).all()
    assert (cost[np.hypot(x, y) < 0.4] == 2).all()


def test_a_missed_target_is_not_reachable():
    nearest = made_up(np.zeros((4, 3)), ["optimal"] * 4, miss=[0, 0.1, 0.1, 0.1], cost=[2, 0.01, 0.01, 0.01])
    across_z = figures.slices(nearest)[2]
    assert (across_z["share"], across_z["cost"]) == ([[[0.25]]], [[[2]]])


def test_histograms_count_every_value():
    errors = [0, 1e-16, 1e-16, 1e-10, np.nan]
    (figure,) = figures.histograms(made_up(np.zeros((5, 3)), ["optimal"] * 5, position_error=errors))
    assert (figure["zeros"], sum(figure["counts"]), max(figure["counts"])) == (1, 3, 2)
    assert figure["edges"][0] <= -16 < -10 <= figure["edges"][-1]


def test_a_sampled_map_keeps_the_undecided_and_the_jumps():
    results = made_up(np.zeros((1000, 3)), ["optimal"] * 998 + ["unknown", "error"])
    results.jumps[5], results.motions[6], results.motions[7:] = True, 2, 1
    rows = results.sample(10)
    assert len(set(rows)) == 10
    assert {5, 6, 998, 999} <= set(rows)


@pytest.mark.slow
def test_positions_are_read_in_the_units_of_the_run_even_after_a_spreadsheet(output):
    clean = read_results(output)
    np.testing.assert_allclose(clean.positions[2], [-0.4, -0.3, 0.35])
    joints = [pose.q for pose in clean.poses(np.arange(3))]
    lines = [",".join(line.split(",")[::-1]) for line in output.read_text().splitlines()[:4]]
    output.write_text("\r\n".join(lines).replace(",", ";").replace(".", ","), "utf-16")
    assert [pose.q for pose in read_results(output).poses(np.arange(3))] == joints


@pytest.mark.slow
def test_an_unfinished_last_row_is_left_out(output):
    output.write_text(output.read_text()[:-20])
    with pytest.warns(IK7Warning, match="unfinished"):
        assert len(read_results(output).status) == 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("out.csv", "status", "state", "no column status"),
        ("out.csv", "optimal", "best", "Row 1"),
        ("out.csv", "q7", "q77", "other results"),
        ("out.csv.settings.json", "frames", "poses", "damaged"),
        ("out.csv.settings.json", "{", "", "damaged"),
    ],
)
def test_what_is_not_a_batch_is_refused(output, capsys, name, old, new, cause):
    changed = output.with_name(name)
    changed.write_text(changed.read_text().replace(old, new))
    assert main(["report", str(output)]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.slow
def test_the_report_never_replaces_the_results(output):
    before = output.read_bytes()
    assert main(["report", str(output), "-o", str(output)]) == 2
    assert output.read_bytes() == before
