"""SIGTERM to the command alone, as CI sends it."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time

import psutil
import pytest

# It waits the first time, and ends at once the second.
PROGRAM = """
import os, pathlib, sys, time
mark = pathlib.Path(os.environ["MARK"])
if not mark.exists():
    mark.write_text(str(os.getpid()))
    time.sleep(600)
sys.exit(9)
"""


@pytest.mark.slow
def test_sigterm_ends_snakemake_and_the_program_and_the_next_run_resumes(tmp_path):
    mark, script, folder = tmp_path / "pid", tmp_path / "code.py", tmp_path / "out"
    script.write_text(PROGRAM)
    line = shlex.join([sys.executable, str(script), "{input}"])
    command = [sys.executable, "-m", "adobench", "suite", "--code", "table", "--only", "7", "-o", folder]
    command += ["--command", line, "--", "--cores", "1"]
    environment = os.environ | {"MARK": str(mark)}
    # A shell's background jobs ignore SIGINT.
    with subprocess.Popen(
        command, env=environment, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN)
    ) as run:
        while run.poll() is None and not (mark.exists() and mark.read_text()):
            time.sleep(0.05)
        started = psutil.Process(run.pid).children(recursive=True)
        run.terminate()
        assert run.wait(120) == 143
    assert int(mark.read_text()) in [process.pid for process in started]
    _, left = psutil.wait_procs(started, timeout=2)
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in left)

    assert subprocess.run(command, env=environment, check=False).returncode == 3
    assert "status 9" in json.dumps(json.loads((folder / "report.json").read_text())["findings"])


@pytest.mark.slow
@pytest.mark.parametrize(("sent", "status"), [(signal.SIGTERM, 143), (signal.SIGINT, 130)])
def test_a_cancelled_study_leaves_nothing_running(tmp_path, sent, status):
    """Ctrl-C goes to the whole group."""
    (tmp_path / "a.yaml").write_text(
        "monte_carlo: {photons: 1e9, shard_photons: 1e9}\n"
        "cases: [{name: a, mua: 0.01, mus: 10, g: 0.5, comparison: {rho: [1], z: '-1:1:3'}}]"
    )
    command = [sys.executable, "-m", "adobench", "run", "a.yaml", "--", "--cores", "2"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        while "Solved" not in (line := run.stderr.readline()):
            assert line
        started = psutil.Process(run.pid).children(recursive=True)
        (os.kill if sent == signal.SIGTERM else os.killpg)(run.pid, sent)
        assert "Traceback" not in run.communicate(timeout=120)[1]
    assert run.returncode == status
    _, left = psutil.wait_procs(started, timeout=2)
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in left)
