"""Where the workflow's files are: inside the package when installed from a wheel, else in the checkout."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGES = Path(__file__).resolve().parents[2]
_BUNDLED = PACKAGES / "adobench" / "bundled"
IS_CHECKOUT = not _BUNDLED.is_dir()
ROOT = PACKAGES if IS_CHECKOUT else _BUNDLED

SNAKEFILE = ROOT / "Snakefile"
SUITE_SNAKEFILE = ROOT / "workflow" / "suite" / "Snakefile"
SCHEMA = ROOT / "workflow" / "schemas" / "study.schema.yaml"
PROFILES = ROOT / "workflow" / "profiles"
ENVIRONMENT = ROOT / "environment.yml"
STUDIES = ROOT / "config"
BASELINE = ROOT / "results" / "baseline"


@cache
def source_hash(*parts: str) -> str:
    """A digest of the Python files at or under these paths, whose edits Snakemake would not see."""
    digest = hashlib.sha256()
    for part in parts:
        path = PACKAGES / part
        for file in sorted(path.rglob("[!.]*.py")) if path.is_dir() else [path]:
            digest.update(file.relative_to(PACKAGES).as_posix().encode() + b"\0" + file.read_bytes())
    return digest.hexdigest()[:12]
