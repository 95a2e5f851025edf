"""A real Dask cluster, on loopback only."""

import json
import socket
from pathlib import Path

import psutil
import pytest

import ik7core as ik7
from ik7core.studies.workers import cluster, pools

pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.mark.slow
def test_every_row_comes_once_though_a_dask_worker_is_killed_midway(bench):
    # Dask then gives up on a chunk at its first lost worker, as it does at the fourth by default.
    bench.env["DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES"] = "0"
    bench.start("-m", "dask", "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", "scheduler.json")
    announcement = Path("scheduler.json")
    bench.wait_for(lambda: announcement.exists() and announcement.read_text().endswith("}"))
    address = json.loads(announcement.read_text())["address"]
    for _ in range(2):
        bench.start("-m", "dask", "worker", address, *LOOPBACK, "--no-nanny", "--nthreads", "1")
    bench.write_list(1500, {700: 6, 1200: 1})
    batch = bench.start_batch("--scheduler", address)
    bench.wait_for(lambda: any(Path().glob("waiting-*")) and bench.rows())
    busy = psutil.Process(int(next(Path().glob("waiting-*")).name.removeprefix("waiting-")))
    next(process for process in bench.started if process.pid == busy.ppid()).kill()
    bench.wait_for_end_of([busy])
    Path("go").touch()
    assert batch.wait(300) == 2
    bench.assert_each_row_once(1500, errors=(1200,))

    near, far = ik7.solve_many(
        "iiwa", [ik7.Pose.from_rpy([x, 0, 0.4], [3, 0, 0]) for x in (0.5, 5)], scheduler=address
    )
    assert (near.status, far.status) == ("optimal", "infeasible")
    tray = ik7.Direction([0.5, 0, 0.2], [0, 0, -1]).across((0.1, 0.2, 0))
    answer = ik7.cover("ur5e", tray, scheduler=address)
    assert answer.status == "covered"
    assert ik7.verify(answer.certificate)


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer_is_a_message(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(ik7.UnavailableError, match="No Dask scheduler answers"):
            pools.open_pool(None, f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
