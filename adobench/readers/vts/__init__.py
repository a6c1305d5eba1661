"""The folder of a run of the Virtual Tissue Simulator (MCCL). docs/files-mcml-vts.md has the conventions."""

from dataclasses import replace
from pathlib import Path

from adobench.base.errors import InputError
from adobench.base.text.decoding import read_start
from adobench.model.case import Case
from adobench.model.geometry import Layer, Medium, Stack
from adobench.model.source import Source
from adobench.readers.recording import Recording, Setup
from adobench.readers.scores import recordings_of
from adobench.readers.vts.detectors import CannotJudge, VtsRun, read_detector
from adobench.readers.vts.entries import Entries
from adobench.readers.vts.infile import read_infile

FORMATS = "the folder of a VTS run, or one detector's NAME.txt in it"


def recognizes(path: Path, input_file: Path | None) -> bool:
    return any(map(_kind, _texts(path))) if path.is_dir() else bool(_kind(path))


def read(path: Path, input_file: Path | None, given: Setup) -> list[Recording]:
    kinds = {text: _kind(text) for text in _texts(path if path.is_dir() else path.parent)}
    one_detector = path.is_file() and _kind(path) == "detector"
    files = [path] if one_detector else [text for text, kind in kinds.items() if kind == "detector"]
    headers = {file.name.rpartition(".")[0]: Entries.read(file) for file in files}
    named = input_file or (path if path.is_file() and not one_detector else None)
    infiles = [named] if named else [text for text, kind in kinds.items() if kind == "infile"]
    infile = _infile_of(path, list(map(Entries.read, infiles)), set(headers))

    if infile:
        stated, power, notes = read_infile(infile)
        setup = given.over(stated)
        for name in _detector_names(infile):
            if name not in headers and not one_detector:
                raise InputError(
                    f"{path} is incomplete: {infile.path.name} asks for {name}, but has no result"
                )
    else:
        setup, power = replace(given, stack=given.stack or _half_space(path, given)), 1.0
        notes = ["There is no infile. The values were taken to be per incident photon."]
    assert setup.stack is not None
    run = VtsRun(Case(str(path), setup.stack, setup.source or Source()), setup.photons, power, bool(infile))

    scores = []
    for name, header in headers.items():
        try:
            if infile and name not in _detector_names(infile):
                raise CannotJudge(f"{infile.path.name} does not list it, so it is from another run")
            scores += read_detector(header, run, notes)
        except CannotJudge as reason:
            notes.append(f"{name} was not judged: {reason}.")
    # Second moments are taken photon by photon, so each photon is a batch.
    setup = replace(setup, batches=setup.batches or (max(2, int(setup.photons)) if setup.photons else None))
    scores.sort(key=lambda each: (not each.cells.are_steady, not each.cells.bounds, len(each.cells.bounds)))
    if recordings := recordings_of(scores, run.case, setup, notes):
        return recordings
    raise InputError(f"{path} has no detector that can be judged. {' '.join(notes)}".rstrip())


def _texts(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.suffix.lower() == ".txt" and path.is_file())


def _kind(path: Path) -> str | None:
    start = read_start(path)
    if not start.lstrip().startswith(("{", "//", "/*")):
        return None
    if any(f'"{key}"' in start for key in ("OutputName", "SourceInput", "TissueInput", "DetectorInputs")):
        return "infile"
    return "detector" if '"TallyType"' in start else None


def _detector_names(infile: Entries) -> list[str]:
    return [detector.text("Name", detector.text("TallyType")) for detector in infile.each("DetectorInputs")]


def _infile_of(path: Path, infiles: list[Entries], detectors: set[str]) -> Entries | None:
    """VTS saves the infile under the folder's name. Among others, it is the one that lists the detectors."""
    if len(infiles) > 1:
        folder = (path if path.is_dir() else path.parent).resolve()
        fitting = [each for each in infiles if each.path.stem == folder.name]
        fitting = fitting or [each for each in infiles if detectors <= set(_detector_names(each))]
        if len(fitting) != 1:
            names = ", ".join(each.path.name for each in infiles)
            raise InputError(f"{folder} holds several infiles ({names}); give the run's own with --input")
        return fitting[0]
    return infiles[0] if infiles else None


def _half_space(path: Path, given: Setup) -> Stack:
    if given.mua is None or given.mus is None or given.phase is None or given.n is None:
        raise InputError(
            f"{path} has no infile, which holds the tissue. Give it with --input, or give --mua, --mus, --g "
            "and --n for a half-space, or --layer"
        )
    return Stack((Layer(Medium(given.mua, given.mus, given.phase, given.n)),))
