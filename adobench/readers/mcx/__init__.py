"""Volumes from MCX, MCX-CL and pmcx, and from any code that writes one of their formats."""

from dataclasses import replace
from pathlib import Path

from adobench.base.errors import InputError
from adobench.base.text.compression import format_suffix, unpacked_name
from adobench.readers import gridded
from adobench.readers.arrays import Volume, read_numpy, read_raw
from adobench.readers.mcx import jdata, nifti
from adobench.readers.mcx.clock import Gates
from adobench.readers.mcx.domain import box_shape
from adobench.readers.mcx.interpretation import record_bare, record_run
from adobench.readers.mcx.settings import Settings, read_settings
from adobench.readers.recording import Recording, Setup

FORMATS = "MCX's .jnii, .bnii, .mc2, .nii or .img; pmcx's .npy or .npz"


def recognizes(path: Path, input_file: Path | None) -> bool:
    suffixes = (".jnii", ".bnii", ".mc2", ".nii", ".npy", ".npz", ".bin", ".raw", ".img")
    return path.is_file() and format_suffix(path) in suffixes


def read(path: Path, input_file: Path | None, given: Setup) -> list[Recording]:
    if given.grid:
        array = _volume(
            path, format_suffix(path), None, given if given.shape else replace(given, shape=given.grid.shape)
        )
        return gridded.record_array(str(path), array.values, given)
    beside = unpacked_name(path).with_suffix(".json")
    found = None if input_file or not beside.is_file() else beside
    # With the whole problem on the command line, a JSON file of the same name may be anything.
    if given.voxel and given.source and None not in (given.mua, given.mus, given.phase):
        found = None
    chosen = input_file or found
    settings = read_settings(chosen) if chosen else None
    if settings is None and given.mua is None and not given.stack:
        if (old := beside.with_suffix(".inp")).is_file():
            read_settings(old)  # which says what to do
        raise InputError(
            f"{path} does not hold the medium or the source. Give the run's JSON with --input, or "
            "--mua, --mus, --g, --voxel and --source"
        )
    volume = _volume(path, format_suffix(path), settings, given)
    return record_run(volume, settings, given) if settings else record_bare(volume, given)


def _volume(path: Path, suffix: str, settings: Settings | None, given: Setup) -> Volume:
    if suffix in (".jnii", ".bnii"):
        return jdata.read_volume(path)
    if suffix == ".nii":
        return nifti.read_volume(path)
    if suffix in (".npy", ".npz"):
        return read_numpy(path, may_be_complex=given.grid is not None)
    shape = given.shape or (settings and box_shape(settings))
    if not shape:
        raise InputError(f"{path} has no header: give its size with --shape NX,NY,NZ")
    gates = Gates.read(settings, given).count if settings else 1
    return Volume(str(path), read_raw(path, (*shape, gates), "<f4", "F"))
