"""What a check returns, and its report."""

import hashlib
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from adobench.checking.comparison import Comparison
from adobench.checking.diagnosis.causes import Cause
from adobench.readers.recording import Recording
from adobench.report import Finding, Report, write_report
from adobench.report.content import versions
from adobench.statistics.verdict import Status, Verdict


@dataclass(frozen=True, eq=False, repr=False)
class CheckResult:
    """The outcome of a check. It is true only for a pass, so `assert result, result` is a whole test."""

    _verdict: Verdict
    causes: tuple[Cause, ...]
    _details: tuple[str, ...]
    _recording: Recording
    _comparison: Comparison
    _files: tuple[Path, ...] = ()

    @property
    def status(self) -> Status:
        """A string: "pass", "fail" or "inconclusive"."""
        return self._verdict.status

    @property
    def resolution(self) -> float:
        """The smallest relative error, in either half of the light, that would have shown."""
        return self._verdict.resolution

    @property
    def photon_factor(self) -> float:
        """How many times as many photons would reach the resolution that was asked for."""
        return self._verdict.photon_factor

    def __bool__(self) -> bool:
        return self.status is Status.PASS

    def __repr__(self) -> str:
        return "\n".join([str(self._verdict), *self._details])

    def write_report(self, folder: str | Path) -> None:
        """Write report.html, report.json, junit.xml and summary.md."""
        from adobench.checking.figures import figures, shell_table  # matplotlib is slow to load

        data = self._verdict.as_dict() | {
            "causes": [asdict(cause) for cause in self.causes],
            "left_out": self._comparison.left_out,
        }
        name = self._recording.name
        finding = Finding(name, self.status, self._verdict.reason, self._details, data)
        table = shell_table(self._comparison)
        title = f"{Path(name).name} against the exact solution"
        write_report(Report(title, [finding], figures(self._comparison), [table], self._provenance()), folder)

    def _provenance(self) -> dict[str, Any]:
        said = vars(self._recording.setup).items()
        setup = {key: value for key, value in said if value is not None and key != "stack"}
        case = {key: value for key, value in self._recording.case.describe().items() if key != "name"}
        return {
            "case (mm, 1/mm)": case,
            "run (mm, s)": {key.replace("_", " "): value for key, value in setup.items() if key not in case},
            "criteria": asdict(self._verdict.criteria),
            "files (SHA-256)": {str(path): _digest(path) for path in self._files},
            "versions": versions("numpy", "scipy"),
            "written": datetime.now(UTC).isoformat(timespec="seconds"),
        }


def _digest(path: Path) -> str:
    if not path.is_file():
        return "no longer there"
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
