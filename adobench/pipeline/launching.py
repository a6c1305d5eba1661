"""Starting Snakemake in a folder, and turning the outcome into an exit status."""

import fcntl
import json
import os
import shlex
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from adobench.base.bundled_files import PROFILES
from adobench.base.errors import InputError
from adobench.base.exits import BAD_INPUT, CRASHED, ERROR_PREFIX
from adobench.base.files import write_text
from adobench.pipeline import paths
from adobench.pipeline.cancelling import passing_on_sigterm
from adobench.pipeline.endings import take_statuses
from adobench.pipeline.narration import Narrator
from adobench.statistics.verdict import Status

_EXECUTORS = ("-e", "--executor", "--profile", "--workflow-profile")
# As Snakemake sets them for each job. The job server must have them before it loads NumPy.
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
# The statuses by which a job explains itself, in order of urgency.
_EXPLAINED = (BAD_INPUT, Status.FAIL.exit_code, Status.INCONCLUSIVE.exit_code)


def launch(
    folder: Path,
    snakefile: Path,
    config: Mapping[str, str],
    options: Sequence[str] = (),
    *,
    on_failure: Callable[[list[str]], None] = lambda logs: None,
) -> int:
    """Run a workflow in `folder`, which is locked meanwhile, and give adobench's exit status.

    `options` are the user's for Snakemake. It reads each value of `config` as YAML. If jobs ran and the
    workflow failed, `on_failure` gets the names of their logs while the lock is still held.
    """
    folder = folder.absolute()
    words = [
        *(["--config", *(f"{key}={value}" for key, value in config.items())] if config else []),
        *("--snakefile", str(snakefile), "--directory", str(folder)),
        *("--rerun-incomplete", "--scheduler", "greedy"),
        *_with_shipped_profile(options),
    ]
    narrator = Narrator()
    with _locked(folder) as lock:
        take_statuses(folder)
        before = _logs(folder)
        # Snakemake's own lock outlives a killed run, and would stop it from resuming.
        status = _follow(words if lock is None else ["--nolock", *words], folder, lock, narrator)
        endings = take_statuses(folder)
        written = [log for log, time in _logs(folder).items() if before.get(log) != time]
        if status and written:
            on_failure(written)
    told = next((ending for ending in _EXPLAINED if ending in endings), None) if status else 0
    if status and CRASHED in endings:  # another job's bad input must not hide it
        told = None
    narrator.finish(folder, explained=told is not None and narrator.started)
    if told is not None:
        return told
    if status == BAD_INPUT:  # Snakemake has refused an option, and has said so
        return status
    where = f"; the jobs' logs are in {folder / paths.LOGS}" if written else ""
    print(f"{ERROR_PREFIX}the workflow stopped{where}", file=sys.stderr)
    return CRASHED


def warn_of_unquoted_python(options: Sequence[str]) -> None:
    remote = any(word.partition("=")[0] in _EXECUTORS or word[:2] in _EXECUTORS for word in options)
    if remote and shlex.quote(sys.executable) != sys.executable:
        warnings.warn(
            f"Snakemake's cluster jobs cannot start {sys.executable!r}, whose path they do not quote; for a "
            "cluster, install adobench under a path without spaces",
            stacklevel=1,
        )


def _follow(words: list[str], folder: Path, lock: int | None, narrator: Narrator) -> int:
    """Run Snakemake, which inherits the lock, so that it holds even if only this process is killed."""
    reading, writing = os.pipe()
    command = [sys.executable, "-P", "-m", "adobench.pipeline.snakemake_process", str(writing), *words]
    held = [writing] if lock is None else [writing, lock]
    environment = os.environ | _ONE_THREAD | _writable_caches(folder)
    with (
        open(reading, encoding="ascii") as events,
        subprocess.Popen(
            command, pass_fds=held, stderr=subprocess.PIPE, errors="replace", env=environment
        ) as run,
        passing_on_sigterm(run.pid),
    ):
        os.close(writing)
        listener = threading.Thread(target=_listen, args=(events, narrator))
        listener.start()
        try:
            for line in run.stderr or ():
                narrator.say(line)
        except KeyboardInterrupt:
            run.communicate()  # it got the signal too, and stops its jobs
            raise
        listener.join()
    return run.returncode


def _listen(events: Iterable[str], narrator: Narrator) -> None:
    for line in events:
        narrator.hear(json.loads(line))


def _writable_caches(folder: Path) -> dict[str, str]:
    """Snakemake and Matplotlib keep caches in the home folder, which in many containers can't be written."""
    cache = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    settings = (
        os.environ.get("MPLCONFIGDIR") or f"{os.environ.get('XDG_CONFIG_HOME') or '~/.config'}/matplotlib"
    )
    usual = {"XDG_CACHE_HOME": f"{cache}/snakemake", "MPLCONFIGDIR": settings}
    return {name: str(folder / paths.CACHE) for name, place in usual.items() if not _is_writable(place)}


def _is_writable(place: str) -> bool:
    try:
        (folder := Path(place).expanduser()).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # the second, for a user who has no home at all
        return False
    return True


def _with_shipped_profile(options: Sequence[str]) -> Iterator[str]:
    """`--profile slurm` means ours, unless there is a profile of that name here."""
    words = [
        part for word in options for part in (word.split("=", 1) if word.startswith("--profile=") else [word])
    ]
    for before, word in zip(["", *words], words, strict=False):
        shipped = before == "--profile" and not any(Path(word).glob("*.yaml")) and (PROFILES / word).is_dir()
        yield str(PROFILES / word) if shipped else word


@contextmanager
def _locked(folder: Path) -> Iterator[int | None]:
    """A lock that ends with its holders. Yields its descriptor, or None on a file system without locks."""
    if not (folder / paths.LOCK).exists():
        write_text(folder / paths.LOCK, "")
    with (folder / paths.LOCK).open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            descriptor: int | None = file.fileno()
        except BlockingIOError:
            raise InputError(
                f"adobench is already running in {folder}; wait, or choose another folder"
            ) from None
        except OSError:
            descriptor = None
        yield descriptor


def _logs(folder: Path) -> dict[str, int]:
    return {
        str(log.relative_to(folder)): log.stat().st_mtime_ns for log in (folder / paths.LOGS).rglob("*.log")
    }
