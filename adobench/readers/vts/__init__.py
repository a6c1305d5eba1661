"""The folder of a run of the Virtual Tissue Simulator (MCCL). docs/files-mcml-vts.md has the conventions."""

import math
from dataclasses import replace
from pathlib import Path

from adobench.base.errors import InputError
from adobench.base.text.decoding import read_start
from adobench.model.case import Case
from adobench.model.source import Source
from adobench.readers.recording import Recording, Setup
from adobench.readers.scores import recordings_of
from adobench.readers.vts.cut_beam import CutBeam
from adobench.readers.vts.detectors import CannotJudge, VtsRun, fewest_photons, read_detector
from adobench.readers.vts.entries import Entries
from adobench.readers.vts.infile import read_infile

FORMATS = "the folder of a VTS run, or one detector's NAME.txt in it"

_LONGEST_HEADER = 2**24  # bytes: a header may hold whole arrays before it names its type
_OLD_GAUSSIAN = "VTS up to version 12.0 launches a Gaussian beam twice as wide as BeamDiaFWHM says."


def recognizes(path: Path, input_file: Path | None) -> bool:
    return any(map(_kind, _texts(path))) if path.is_dir() else bool(_kind(path))


def read(path: Path, input_file: Path | None, given: Setup) -> list[Recording]:
    kinds = {text: _kind(text) for text in _texts(path if path.is_dir() else path.parent)}
    one_detector = path.is_file() and _kind(path) == "detector"
    files = [path] if one_detector else [text for text, kind in kinds.items() if kind == "detector"]
    headers = {file.name.rpartition(".")[0]: Entries.read(file) for file in files}
    named = input_file or (path if path.is_file() and not one_detector else None)
    infiles = [named] if named else [text for text, kind in kinds.items() if kind == "infile"]
    listing = _infile_of(path, list(map(Entries.read, infiles)), set(headers))

    cut = None
    if listing:
        infile = _simulation_of(listing)
        stated, power, notes = read_infile(infile)
        if not given.photons:
            stated = _with_all_photons(stated, fewest_photons(headers.values()), notes)
        setup = given.over(stated)
        if cut := CutBeam.find(infile.part("SourceInput"), stated.source, setup.photons):
            notes.append(cut.note)
        for name in _detector_names(listing):
            if name not in headers and not one_detector:
                raise InputError(
                    f"{path} is incomplete: {listing.path.name} asks for {name}, but has no result"
                )
    else:
        setup, power = _from_flags(path, given), 1.0
        notes = ["There is no infile. The values were taken to be per incident photon."]
    assert setup.stack is not None
    case = Case(str(path), setup.stack, setup.source or Source())
    run = VtsRun(case, setup.photons, power, bool(listing), cut)

    scores = []
    for name, header in headers.items():
        try:
            if listing and name not in _detector_names(listing):
                raise CannotJudge(f"{listing.path.name} does not list it, so it is from another run")
            scores += read_detector(header, run, notes)
        except CannotJudge as reason:
            notes.append(f"{name} was not judged: {reason}.")
    # Second moments are taken photon by photon, so each photon is a batch.
    setup = replace(setup, batches=setup.batches or (max(2, int(setup.photons)) if setup.photons else None))
    scores.sort(key=lambda each: (not each.cells.are_steady, not each.cells.bounds, len(each.cells.bounds)))
    if recordings := recordings_of(scores, run.case, setup, notes):
        is_gaussian = any(emitter.kind == "gaussian" for emitter in case.source.emitters)
        return [replace(each, pitfalls=(_OLD_GAUSSIAN,) if is_gaussian else ()) for each in recordings]
    raise InputError(f"{path} has no detector that can be judged. {' '.join(notes)}".rstrip())


def _texts(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.suffix.lower() == ".txt" and path.is_file())


def _kind(path: Path) -> str | None:
    if not read_start(path).lstrip().startswith(("{", "//", "/*")):
        return None
    start = read_start(path, _LONGEST_HEADER).lower()
    if any(f'"{key}"' in start for key in ("outputname", "sourceinput", "tissueinput", "detectorinputs")):
        return "infile"
    return "detector" if '"tallytype"' in start else None


def _detector_names(infile: Entries) -> list[str]:
    return [detector.text("Name", detector.text("TallyType")) for detector in infile.each("DetectorInputs")]


def _infile_of(path: Path, infiles: list[Entries], detectors: set[str]) -> Entries | None:
    """VTS saves the infile under the folder's name. Among others, it is the one that lists the detectors."""
    infiles = [each for each in infiles if not each.path.stem.endswith("_database_infile")] or infiles
    if len(infiles) > 1:
        folder = (path if path.is_dir() else path.parent).resolve()
        fitting = [each for each in infiles if each.path.stem == folder.name]
        fitting = fitting or [each for each in infiles if detectors <= set(_detector_names(each))]
        if len(fitting) != 1:
            names = ", ".join(each.path.name for each in infiles)
            raise InputError(f"{folder} holds several infiles ({names}); give the run's own with --input")
        return fitting[0]
    return infiles[0] if infiles else None


def _is_post_processing(infile: Entries) -> bool:
    return "DatabaseSimulationInputFilename" in infile


def _simulation_of(infile: Entries) -> Entries:
    """The post-processor's infile lists its detectors. It saves that of the simulation beside it."""
    if not _is_post_processing(infile):
        return infile
    beside = infile.path.with_name(Path(infile.text("OutputName") + "_database_infile.txt").name)
    if not beside.is_file():
        raise InputError(
            f"{infile.path} is the post-processor's infile, and {beside.name}, which holds the tissue, is "
            "not beside it. Copy the simulation's infile there, under that name"
        )
    return Entries.read(beside)


def _with_all_photons(stated: Setup, fewest: float, notes: list[str]) -> Setup:
    """With cpucount, MCCL saves the share of one CPU as N. Too low a count only overstates the noise."""
    assert stated.photons
    if (shares := math.ceil(fewest / stated.photons)) < 2:
        return stated
    notes.append(
        f"The infile says N = {stated.photons:,.0f}, but {fewest:,.0f} photons were tallied: with cpucount, "
        f"MCCL saves one CPU's share. The run was taken to have {shares * stated.photons:,.0f}, the fewest "
        "that fit; --photons gives the true number."
    )
    return replace(stated, photons=shares * stated.photons)


def _from_flags(path: Path, given: Setup) -> Setup:
    if not given.stack and None in (given.mua, given.mus, given.n):
        raise InputError(
            f"{path} has no infile, which holds the tissue. Give it with --input, or give --mua, --mus, --g "
            "and --n for a half-space, with --thickness for a slab, or --layer"
        )
    return given.over(Setup()).with_surface(str(path))
