"""Jobs that are forked from one process behave as those that start by themselves."""

import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from adobench.pipeline.handover import ADDRESS
from adobench.pipeline.run_request import RunRequest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the server")

SERVER = f"""
import os
from adobench.pipeline.job_server import serving_jobs
with serving_jobs():
    print(os.environ["{ADDRESS}"], flush=True)
    input()
"""
STUDY = """
monte_carlo: {photons: 100}
cases: [{name: a, mua: 0.01, mus: 10, g: 0, comparison: {rho: [1], z: "-1:1:3"}}]
"""


def test_a_served_job_has_its_own_folder_output_status_and_end(tmp_path):
    (study := tmp_path / "study.yaml").write_text(STUDY)
    (run,) = RunRequest.from_config({"study": study}).runs.values()
    request = json.dumps({"study": str(study), "overrides": {}, "fingerprint": ""})
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}

    def start(key, photons):
        command = [sys.executable, "-X", "importtime", "-m", "adobench.pipeline.jobs", "simulate", request]
        return subprocess.Popen([*command, key, "0", photons], cwd=tmp_path, env=environment, **pipes)

    with subprocess.Popen([sys.executable, "-c", SERVER], stdin=subprocess.PIPE, **pipes) as owner:
        environment = os.environ | {ADDRESS: owner.stdout.readline().strip(), "OMP_NUM_THREADS": "1"}
        (server,) = psutil.Process(owner.pid).children()
        out, err = (job := start(run.key, "64")).communicate()
        assert (job.returncode, "Simulated" in out, "numpy" in err) == (0, True, False)
        assert len(list(tmp_path.glob("work/shards/*/0-64.npz"))) == 1
        out, err = (job := start("another", "64")).communicate()
        assert (job.returncode, "was edited" in err) == (2, True)

        for victim, status in ("asker", -signal.SIGTERM), ("worker", 137):
            earlier, job = set(server.children()), start(run.key, "1000000000")
            while not (
                workers := [each for each in set(server.children()) - earlier if each.num_threads() > 1]
            ):
                time.sleep(0.01)
            (job if victim == "asker" else workers[0]).terminate()
            job.communicate(timeout=60)  # the worker holds the pipes too
            assert job.returncode == status
        owner.communicate("\n", timeout=60)
    assert not server.is_running()
    out, err = (job := start(run.key, "64")).communicate()
    assert (job.returncode, "numpy" in err) == (0, True)
