"""Other codes' output, each turned into the same `Recording`. docs/files.md lists the formats."""

from pathlib import Path

from adobench.base.errors import InputError
from adobench.readers import jdata, mcx, mcxyz, nifti, tables
from adobench.readers.arrays import Volume, read_numpy, read_raw
from adobench.readers.mcx_domain import box_shape
from adobench.readers.mcx_settings import Settings, read_settings
from adobench.readers.recording import Recording, Setup

_MCX_SUFFIXES = (".jnii", ".bnii", ".mc2", ".nii", ".nii.gz")
_REFUSED = {
    ".mco": "MCML's output. MCML always launches photons at a surface, so it cannot model an infinite medium",
    ".mat": "a MATLAB file; save the volume as .jnii, .nii or raw floats (.mc2), and cfg as JSON",
    ".pkl": "a pickle, which could run code and is never opened; save the array with numpy.save",
    ".mch": "MCX's record of detected photons; give the volume (.jnii, .bnii, .mc2 or .nii)",
    ".json": "JSON, and so probably the input: give the result first, and this after --input",
    ".mci": "an input file: give mcxyz's NAME_F.bin first, and NAME_H.mci after --input",
}
_ALIKE = {".pickle": ".pkl", ".jdat": ".mch", ".jdt": ".mch"}


def read_result(path: Path, input_file: Path | None, given: Setup) -> list[Recording]:
    """Read one run, with a recording for each thing that it tallied. What is `given` overrides the files."""
    return [_read(path, input_file, given)]


def _read(path: Path, input_file: Path | None, given: Setup) -> Recording:
    name = path.name.lower()
    suffix = ".nii.gz" if name.endswith(".nii.gz") else _ALIKE.get(path.suffix.lower(), path.suffix.lower())
    if not path.is_file():
        raise InputError(f"{path} is a folder, not a file" if path.is_dir() else f"{path}: no such file")
    if suffix in _REFUSED:
        raise InputError(f"{path} is {_REFUSED[suffix]}")
    if name.endswith("_f.bin") or (input_file and input_file.suffix.lower() == ".mci"):
        return mcxyz.read(path, input_file, given)
    if suffix in (*_MCX_SUFFIXES, ".npy", ".npz", ".bin", ".raw"):
        return _read_volume(path, suffix, input_file, given)
    with path.open("rb") as file:
        if file.read(80).removeprefix(b"\xef\xbb\xbf").split(b"#")[0].split()[:1] == [b"A1"]:
            raise InputError(f"{path} is {_REFUSED['.mco']}")
    if input_file:
        raise InputError(f"{path} is read as a table, whose medium comes from flags, not from --input")
    return tables.read(path, given)


def _read_volume(path: Path, suffix: str, input_file: Path | None, given: Setup) -> Recording:
    beside = path.with_name(path.name[: -len(suffix)] + ".json")
    found = None if input_file or not beside.is_file() else beside
    # With the whole problem on the command line, a JSON file of the same name may be anything.
    if given.voxel and given.source and None not in (given.mua, given.mus, given.phase):
        found = None
    chosen = input_file or found
    settings = read_settings(chosen) if chosen else None
    if settings is None and given.mua is None:
        raise InputError(
            f"{path} does not hold the medium or the source. Give the run's JSON with --input, or "
            "--mua, --mus, --g, --voxel and --source"
        )
    volume = _volume(path, suffix, settings, given)
    return mcx.record_run(volume, settings, given) if settings else mcx.record_bare(volume, given)


def _volume(path: Path, suffix: str, settings: Settings | None, given: Setup) -> Volume:
    if suffix in (".jnii", ".bnii"):
        return jdata.read_volume(path)
    if suffix.startswith(".nii"):
        return nifti.read_volume(path)
    if suffix in (".npy", ".npz"):
        return read_numpy(path)
    shape = given.shape or (settings and box_shape(settings))
    if not shape:
        raise InputError(f"{path} has no header: give its size with --shape NX,NY,NZ")
    gates = mcx.gate_count(settings, given) if settings else 1
    return Volume(str(path), read_raw(path, (*shape, gates), "<f4", "F"))
