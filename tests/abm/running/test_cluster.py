"""A real Dask scheduler and workers, as processes on 127.0.0.1."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

import epicross
from abm.engines import GILLESPIE
from abm.running.ensemble import Runner
from abm.running.jobs import Job
from tests.support import case, command, free_port, run
from zonemodel.results import collect

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.long


@pytest.fixture
def cluster(tmp_path):
    """Each worker has a folder and a kernel cache of its own, so nothing reaches it by way of files."""
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    roles = [["scheduler", "--port", str(port)], *[["worker", address, "--nthreads", "1", "--no-nanny"]] * 2]
    with ExitStack() as stack:
        processes = []
        for index, role in enumerate(roles):
            (folder := tmp_path / f"node{index}").mkdir()
            environment = os.environ | {"EPICROSS_CACHE": str(folder)}
            processes.append(
                stack.enter_context(
                    subprocess.Popen(
                        [sys.executable, "-m", "dask", *role, *local],
                        cwd=folder,
                        env=environment,
                        stderr=subprocess.DEVNULL,
                    )
                )
            )
            stack.callback(processes[-1].kill)
        client = stack.enter_context(distributed.Client(address, timeout=60))
        client.wait_for_workers(2, timeout=60)
        yield client, address, processes[1:]


def test_a_cluster_gives_the_local_result_even_if_a_worker_dies(cluster, tmp_path):
    client, address, workers = cluster

    class Careful(epicross.Person):
        infectiousness = 0.8

    small = case("three-towns").resize(3000)
    assert epicross.simulate(small, "mesa", runs=6, seed=1, agent=Careful, client=client).equals(
        run(small, "mesa", 6, agent=Careful)
    )
    words = ["compare", "three-towns", "--engines", "gillespie", "--runs", 200, "--seed", 1]
    for name, where in (("here", ["--workers", 1]), ("there", ["--scheduler", address])):
        assert command(*words, *where, "--out", tmp_path / name).returncode == 0
    assert (tmp_path / "here/summary.json").read_text() == (tmp_path / "there/summary.json").read_text()

    def kill_midway(_, done, __):
        if done == 20:
            workers[0].kill()

    large = case("three-towns").resize(2_000_000)
    survived = collect(large, Runner(client=client, progress=kill_midway).batches(Job(large, GILLESPIE, 1), 40), 40)
    time.sleep(0.5)
    assert len(client.nthreads()) == 1
    assert (survived.people == run(large, runs=40).people).all()
