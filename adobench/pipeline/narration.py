"""What the user sees of Snakemake's events: a progress bar on a terminal, and plain lines in a log."""

import logging
import sys
from pathlib import Path
from typing import Any

from tqdm import tqdm

_LINES_OF_PROGRESS = 10


class Narrator:
    """Each job says itself what it has done, so Snakemake's account of them is left out."""

    def __init__(self) -> None:
        self.bar: tqdm | None = None
        self.started = False
        self.failed_logs: list[str] = []
        self._held: list[str] = []  # remarks before any job, and errors; what follows decides if they matter
        self._reported = 0
        self._last_line = ""

    def say(self, line: str) -> None:
        self._last_line = line.strip() or self._last_line
        tqdm.write(line.rstrip("\n"), file=sys.stderr)
        sys.stderr.flush()

    def hear(self, event: dict[str, Any]) -> None:
        if event["event"] == "run_info" and not self.started:
            self.started, self._held = True, []
            total = (event["stats"] or {}).get("total")
            self.bar = tqdm(desc="Jobs", total=total, leave=False, unit="") if sys.stderr.isatty() else None
        elif event["event"] == "progress":
            self._advance(event["done"], event["total"])
        elif event["level"] == logging.WARNING:
            self.say(event["text"])
        elif event["level"] >= logging.ERROR or not (self.started or event["event"]):
            self._held.append(event["text"])
        if event["event"] == "job_error":
            self.failed_logs += event["log"]

    def _advance(self, done: int, total: int) -> None:
        if self.bar is not None:
            self.bar.total = total  # a checkpoint adds jobs
            self.bar.update(done - self.bar.n)
        elif done < total and done - self._reported >= max(total / _LINES_OF_PROGRESS, 5):
            self._reported = done
            self.say(f"Jobs: {done} of {total}")

    def finish(self, folder: Path, *, explained: bool) -> None:
        """End with the failed jobs' own words. Snakemake's errors are shown unless those have `explained`."""
        if self.bar is not None:
            self.bar.close()
        for text in [] if explained else self._held:
            self.say(text)
        for log in (folder / name for name in dict.fromkeys(self.failed_logs)):
            text = log.read_text(encoding="utf-8", errors="replace").strip() if log.is_file() else ""
            if text and not (self._last_line and text.endswith(self._last_line)):
                self.say(f"\n{text}")
