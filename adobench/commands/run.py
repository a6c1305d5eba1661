"""`adobench run`: check a study, start Snakemake on it, and turn the outcome into an exit status."""

import argparse
import fcntl
import re
import shlex
import subprocess
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from adobench.base.bundled_files import PROFILES, SNAKEFILE
from adobench.base.errors import InputError
from adobench.base.exits import BAD_INPUT, CRASHED, ERROR_PREFIX
from adobench.base.files import write_text
from adobench.pipeline.jobs import paths
from adobench.report.writing import REPORT_FILES, check_folder
from adobench.statistics.verdict import Status
from adobench.study.loading import Study
from adobench.study.request import Request

_LOCK = f"{paths.WORK}/adobench.lock"
_EXECUTORS = ("-e", "--executor", "--profile", "--workflow-profile")
_CORES = ("-c", "--cores", "-j", "--jobs", *_EXECUTORS)
_TALKATIVE = ("-n", "--dry-run", "--dryrun", "-q", "--quiet", "-p", "--printshellcmds", "--verbose")
# Each job says itself what it has done.
_CHATTER = re.compile(
    r"Select jobs to|Execute \d+ jobs|Finished jobid|DAG of jobs will|Updating checkpoint|\[[\w :]{24}\]$"
    r"|Assuming unrestricted|Using shell|Rules claiming more|Conda environments: ignored"
    r"|RuleException:$|CalledProcessError in|Command .* -m adobench.pipeline.jobs gate "
    r"|Shutting down|Exiting because"
    r"|WorkflowError:$|At least one job did not"
)
# How the last line of a job's log starts, in order of urgency, and the exit status that it stands for.
_ENDINGS = {ERROR_PREFIX: BAD_INPUT, **{status.upper(): status.exit_code for status in list(Status)[:0:-1]}}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "adobench run [STUDY] [-o DIR] [--baseline DIR] [-- SNAKEMAKE OPTIONS]"
    parser.epilog = "For example: adobench run quick -o out -- --cores 4 --config photons=1e6 seed=2"
    parser.add_argument(
        "study",
        metavar="STUDY",
        nargs="?",
        default="paper",
        help="a YAML file, or one of adobench's own: paper (the default), quick, sweep or radiance",
    )
    parser.add_argument(
        "-o", "--output", metavar="DIR", type=Path, default="results", help="default: results"
    )
    parser.add_argument(
        "--baseline", metavar="DIR", help="compare with this baseline, not with adobench's own"
    )


def run(arguments: argparse.Namespace) -> int:
    settings, options = _split_config(arguments.passed_on)
    own = {"study": arguments.study} | (
        {} if arguments.baseline is None else {"baseline": arguments.baseline}
    )
    request = Request.from_config(own | settings)
    _warn_of_code_page(request.study)
    _warn_of_unquoted_python(options)
    folder = arguments.output.absolute()
    _refuse_to_overwrite(folder, request)
    # Snakemake reads each value as YAML, which would misread some paths.
    settings |= {"study": request.study.path.as_uri()}
    if request.baseline.is_dir():
        settings["baseline"] = request.baseline.as_uri()

    with _locked(folder) as lock:
        before = _logs(folder)
        command = _command(folder, settings, options, locked=lock is not None)
        status = _follow(command, lock)
        written = [log for log, time in _logs(folder).items() if before.get(log) != time]
        if status and written and folder / paths.GATE_LOG not in written:
            _set_report_aside(folder)
    return _explain(status, written, folder)


def _set_report_aside(folder: Path) -> None:
    """A run that stopped short must not leave an earlier run's verdict for a CI job to publish."""
    for report in (folder / name for name in REPORT_FILES):
        if report.exists():
            (folder / paths.EARLIER_REPORT).mkdir(exist_ok=True)
            report.replace(folder / paths.EARLIER_REPORT / report.name)


def _warn_of_code_page(study: Study) -> None:
    """Code pages agree on keys and numbers, but a file does not say which one its names are in."""
    data = study.path.read_bytes()
    names = [study.settings.get("name", ""), *(product.case.name for product in study.products)]
    doubtful = next((name for name in names if not name.isascii()), None)
    if doubtful and b"\0" not in data and data.decode(errors="ignore").encode() != data:
        warnings.warn(
            f"{study.path} is not UTF-8 and was read as Windows-1252; if the name {doubtful!r} is not what "
            "you wrote, save it as UTF-8",
            stacklevel=1,
        )


def _warn_of_unquoted_python(options: list[str]) -> None:
    if _given(_EXECUTORS, options) and shlex.quote(sys.executable) != sys.executable:
        warnings.warn(
            f"Snakemake's cluster jobs cannot start {sys.executable!r}, whose path they do not quote; for a "
            "cluster, install adobench under a path without spaces",
            stacklevel=1,
        )


def _given(flags: tuple[str, ...], options: list[str]) -> bool:
    return any(word.partition("=")[0] in flags or word[:2] in flags for word in options)


def _follow(command: list[str], lock: int | None) -> int:
    """Run Snakemake, which inherits the lock, so that it holds even if only this process is killed."""
    held = [] if lock is None else [lock]
    with subprocess.Popen(command, pass_fds=held, stderr=subprocess.PIPE, errors="replace") as snakemake:
        assert snakemake.stderr is not None
        try:
            sys.stderr.writelines(line for line in snakemake.stderr if not _CHATTER.match(line))
        except KeyboardInterrupt:
            snakemake.communicate()  # it got the signal too, and stops its jobs
            raise
    return snakemake.returncode


def _split_config(words: list[str]) -> tuple[dict[str, str], list[str]]:
    """The entries of --config, which a second --config of ours would replace, and the other options."""
    parser = argparse.ArgumentParser(prog="adobench run --", add_help=False, allow_abbrev=False)
    parser.add_argument("--config", "-C", nargs="*", action="extend", default=[])
    found, others = parser.parse_known_args(words)
    for entry in found.config:
        if "=" not in entry:
            raise InputError(f"--config takes KEY=VALUE, not {entry!r}; put targets before it")
    if any(word.startswith("--configfile") for word in others):
        raise InputError("give the study as STUDY, before --, and not with --configfile")
    return dict(entry.split("=", 1) for entry in found.config), others


def _command(folder: Path, settings: dict[str, str], options: list[str], *, locked: bool) -> list[str]:
    config = [f"{key}={value}" for key, value in settings.items()]
    return [
        *(sys.executable, "-P", "-m", "snakemake", "--config", *config),
        *([] if _given(_TALKATIVE, options) else ["--quiet", "host", "reason", "rules"]),
        *([] if _given(_CORES, options) else ["--cores", "all"]),
        *("--snakefile", str(SNAKEFILE), "--directory", str(folder)),
        # Snakemake's own lock outlives a killed run, and would stop it from resuming.
        *(["--nolock"] if locked else []),
        *("--rerun-incomplete", "--scheduler", "greedy"),
        *_with_shipped_profile(options),
    ]


def _with_shipped_profile(options: list[str]) -> Iterator[str]:
    """`--profile slurm` means ours, unless there is a profile of that name here."""
    words = [
        part for word in options for part in (word.split("=", 1) if word.startswith("--profile=") else [word])
    ]
    for before, word in zip(["", *words], words, strict=False):
        shipped = before == "--profile" and not any(Path(word).glob("*.yaml")) and (PROFILES / word).is_dir()
        yield str(PROFILES / word) if shipped else word


def _refuse_to_overwrite(folder: Path, request: Request) -> None:
    """Snakemake deletes a job's outputs before it starts, whoever wrote them."""
    check_folder(folder)
    if folder.resolve().is_relative_to(request.baseline.resolve()):
        raise InputError(f"{folder} is in the baseline, which only `adobench baseline` may change")
    if not (folder / paths.LOGS).is_dir():
        for path in (folder / name for name in request.outputs):
            if path.exists():
                raise InputError(
                    f"{path} is not from adobench and would be overwritten; choose another folder"
                )


@contextmanager
def _locked(folder: Path) -> Iterator[int | None]:
    """A lock that ends with its holders. Yields its descriptor, or None on a file system without locks."""
    if not (folder / _LOCK).exists():
        write_text(folder / _LOCK, "")
    with (folder / _LOCK).open("a") as file:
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


def _logs(folder: Path) -> dict[Path, int]:
    return {log: log.stat().st_mtime_ns for log in (folder / paths.LOGS).rglob("*.log")}


def _explain(status: int, logs: list[Path], folder: Path) -> int:
    """Snakemake ends with 1 whatever went wrong. The logs of this run tell what it was."""
    if status == 0:
        return 0
    texts = [log.read_text(encoding="utf-8", errors="replace").strip() for log in logs]
    for start, meaning in _ENDINGS.items():
        for text in texts:
            if text.rpartition("\n")[2].startswith(start):
                print(f"\n{text}", file=sys.stderr)
                return meaning
    if status == BAD_INPUT:  # Snakemake has refused an option, and has said so
        return status
    print(f"{ERROR_PREFIX}the workflow stopped; the jobs' logs are in {folder / paths.LOGS}", file=sys.stderr)
    return CRASHED
