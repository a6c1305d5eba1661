"""Running the user's program on one problem. `python -m adobench.suite.attempt` is the workflow's job."""

import contextlib
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import time
import urllib.parse
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from adobench.base.exits import INTERRUPTED, guarded
from adobench.pipeline.paths import WORK
from adobench.suite.folder import DONE, LOG, Attempt, SuiteFolder, file_digest
from adobench.suite.problems import Problem, choose
from adobench.suite.program import Program

_NOT_FOUND = 127  # a shell's status for a command that it cannot find
_SIGNALLED = 128


def workflow_config(
    folder: SuiteFolder, problems: Sequence[Problem], program: Program, timeout: float
) -> dict[str, str]:
    """What the Snakefile is told. It is to run what has not finished with this very program and input."""
    stems = []
    for problem in problems:
        if folder.code.obstacle(problem) or folder.foreign_outputs(problem):
            continue
        last, fingerprint = folder.attempt(problem), program.fingerprint_with(folder.input(problem))
        if not (last and last.fingerprint == fingerprint and folder.result(problem)):
            (folder.path / DONE.format(stem=problem.stem)).unlink(missing_ok=True)
        stems.append(problem.stem)
    # Snakemake reads each value as YAML, and a cluster's job passes it through a shell.
    request = json.dumps({"stems": stems, "timeout": timeout, **asdict(program)})
    return {"request": "json-" + urllib.parse.quote(request, safe="")}


def read_request(text: str) -> tuple[list[str], Program, float]:
    request = json.loads(urllib.parse.unquote(text.removeprefix("json-")))
    return request["stems"], Program(request["line"], request["fingerprint"]), request["timeout"]


def attempt_problem(
    folder: SuiteFolder, problem: Problem, program: Program, timeout: float
) -> Attempt | None:
    """The program works in an empty folder, and its result is taken from there only if it ends well."""
    if folder.foreign_outputs(problem):
        return None
    for earlier in folder.outputs(problem):
        earlier.unlink()
    scratch = folder.path / WORK / "scratch" / problem.stem
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(parents=True)
    own = replace(folder, path=scratch)
    shutil.copyfile(folder.input(problem), own.input(problem))
    fingerprint, expected = (
        program.fingerprint_with(own.input(problem)),
        problem.stem + folder.code.result_suffixes[0],
    )

    log = folder.path / LOG.format(stem=problem.stem)
    started, before = time.monotonic(), _cpu_seconds()
    status = _run(program.for_files(own.input(problem).name, expected), scratch, log, timeout)
    times = time.monotonic() - started, _cpu_seconds() - before
    result = own.result(problem)
    if status is None:
        attempt = Attempt(fingerprint, "timed out", f"was stopped after {timeout:g} s; --timeout allows more")
    elif status:
        attempt = Attempt(fingerprint, "crashed", _ending(status))
    elif result is None or not result.is_file() or not result.stat().st_size:
        attempt = Attempt(fingerprint, "no output", f"ended without writing {expected}")
    else:
        made = {path.name: file_digest(path) for path in own.outputs(problem)}
        attempt = Attempt(fingerprint, "finished", "", *times, made)
    folder.save_attempt(problem, attempt)
    if attempt.made and not folder.outputs(problem):
        for name in reversed(attempt.made):  # the result comes last, so that it is never there alone
            (scratch / name).replace(folder.path / name)
        shutil.rmtree(scratch, ignore_errors=True)
    return attempt


def _run(line: str, where: Path, log: Path, timeout: float) -> int | None:
    """The exit status, or None if it took too long. Whatever it started ends with it."""
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("wb") as file:
        shell = subprocess.Popen(
            line,
            shell=True,
            cwd=where,
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=file,
            start_new_session=True,
        )
    try:
        return shell.wait(timeout)
    except subprocess.TimeoutExpired:
        return None
    finally:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(shell.pid, signal.SIGKILL)
        shell.wait()


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _ending(status: int) -> str:
    number = -status if status < 0 else status - _SIGNALLED
    if number in signal.valid_signals():
        return f"was ended by signal {number} ({signal.strsignal(number)})"
    return "was not found" if status == _NOT_FOUND else f"ended with status {status}"


def _job(request: str, stem: str) -> int:
    """A program's failure is a result, so the job succeeds."""
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, lambda *_: sys.exit(INTERRUPTED))
    _, program, timeout = read_request(request)
    if attempt := attempt_problem(SuiteFolder.open(Path()), choose(stem)[0], program, timeout):
        print(
            f"{stem}: {attempt.outcome}" + f" in {attempt.seconds:.1f} s" * bool(attempt.made),
            file=sys.stderr,
        )
    return 0


if __name__ == "__main__":
    sys.exit(guarded(lambda: _job(*sys.argv[1:])))
