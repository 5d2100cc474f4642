import subprocess
import sys

import psutil
import pytest

import interknap

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two worker processes on loopback, in a folder without the instances."""
    (tmp_path / "far").mkdir()
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as local:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        workers = [
            psutil.Popen(command, cwd=tmp_path / "far", stderr=subprocess.DEVNULL) for _ in range(2)
        ]
        try:
            with distributed.Client(local, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=120)
                yield client
        finally:
            for worker in workers:
                if worker.poll() is None:
                    worker.kill()
                worker.wait()


def test_a_batch_on_a_cluster_survives_a_worker_killed_in_mid_run(
    cluster, folder, add_endless, out, monkeypatch
):
    add_endless()
    (folder / "bad.ki").write_text("3\n")
    monkeypatch.chdir(folder.parent)
    killed = []

    def kill_a_busy_worker(done, total):
        busy = [address for address, tasks in cluster.processing().items() if tasks]
        if done and busy and not killed:
            pids = cluster.run(lambda: __import__("os").getpid())
            killed.append(pids[busy[0]])
            psutil.Process(killed[0]).kill()

    settings = {"methods": "dcs", "time_limit": 1.5}
    address = cluster.scheduler.address
    result = interknap.batch(
        "set", out, scheduler=address, on_progress=kill_a_busy_worker, **settings
    )
    assert killed and len(cluster.nthreads()) == 1
    assert len(out.read_text().splitlines()) == 8
    statuses = [run["status"] for run in result.runs]
    assert statuses == [*["optimal"] * 3, "time_limit", *["optimal"] * 3, "error"]
    for run in result.runs[:3]:
        assert run["value"] == interknap.solve(interknap.read(run["file"])).value
    assert interknap.batch("set", out, **settings).resumed == 8


def test_an_address_of_no_scheduler_is_an_input_error(folder, out):
    with pytest.raises(interknap.InputError, match="cannot reach a Dask scheduler"):
        interknap.batch(folder, out, scheduler="no-such-protocol://")
