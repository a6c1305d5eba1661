"""CPU time and memory of `adobench check`, start-up and report included, beside another checkout's.

    python benchmarks/check_speed.py [--beside CHECKOUT] "run.mco" "rings.csv --mua 0.1 --mus 10" ...

It prints the table of docs/check.md.
"""

import argparse
import math
import os
import resource
import shlex
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from hardware import describe

HERE = Path(__file__).parents[1].absolute()
_VERDICTS = ("PASS", "FAIL", "INCONCLUSIVE")


class Timing(NamedTuple):
    verdict: str  # nothing if it was stopped before it had one
    until_verdict: float
    seconds: float  # infinite if it was stopped
    gigabytes: float


def timed(checkout: Path, words: list[str], limit: int) -> Timing:
    verdict, until_verdict = "", 0.0
    with tempfile.TemporaryDirectory() as report:
        process = psutil.Popen(
            [sys.executable, "-P", "-m", "adobench", "check", *words, "-o", report],
            env=os.environ
            | {"PYTHONPATH": str(checkout), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (limit, limit)),
        )
        for line in process.stdout:
            if not verdict and line.startswith(_VERDICTS):
                verdict = line.partition(".")[0].lower()
                with suppress(psutil.Error):
                    until_verdict = sum(process.cpu_times()[:2])
        _, status, usage = os.wait4(process.pid, 0)
    seconds = math.inf if os.WIFSIGNALED(status) else usage.ru_utime + usage.ru_stime
    return Timing(verdict, until_verdict, seconds, usage.ru_maxrss / 1e6)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("checks", nargs="+", help="the words after `adobench check`")
    parser.add_argument("--beside", type=Path, metavar="CHECKOUT")
    parser.add_argument("--limit", type=int, default=180, help="CPU seconds after which a check is stopped")
    options = parser.parse_args()
    print(f"{describe()}\n\n| run | verdict | printed after (s) | in all (s) | memory (GB) | beside it (s) |")
    print("|---" * 6 + "|")

    def spell(timing: Timing) -> str:
        return f"over {options.limit}" if math.isinf(timing.seconds) else f"{timing.seconds:.1f}"

    for words in map(shlex.split, options.checks):
        own = timed(HERE, words, options.limit)
        other = spell(timed(options.beside.absolute(), words, options.limit)) if options.beside else ""
        figures = f"{own.until_verdict:.1f} | {spell(own)} | {own.gigabytes:.2f} | {other}"
        print(f"| {Path(words[0]).name} | {own.verdict or 'none'} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
