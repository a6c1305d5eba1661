"""The folders are written here from runs of our own Monte Carlo, divided and laid out as VTS does it."""

import json
import lzma
import math
import shutil
from dataclasses import replace

import numpy as np
import pytest

from adobench import InputError
from adobench.checking.comparison import compare
from adobench.engines.simulation import simulate_together
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import Layer, Stack
from adobench.model.observables import Absorption, Fluence, Reflectance, Transmittance
from adobench.model.phase import Phase
from adobench.model.source import Source
from adobench.statistics.verdict import Criteria

PHOTONS = 40_000
LAYERS = ("mua=0.2,mus=4,g=0.8,n=1.4,thickness=0.5", "mua=0.4,mus=2,g=0.5,n=1.3,thickness=1")
CASE = Case("", Stack(tuple(map(Layer.parse, LAYERS))))
RHO = {"Start": 0.5, "Stop": 2.5, "Count": 5}
FX = {"Start": 0, "Stop": 0.2, "Count": 3}
# The cells that VTS fills, and what it divides each by.
AXES = {
    "Rho": (RHO, "rho", [0, 1, 1.5, 2, math.inf], 2 * np.pi * np.array([0.75, 1.25, 1.75, 2.25]) * 0.5),
    "Z": ({"Start": 0, "Stop": 1, "Count": 3}, "z", [0, 0.5, 1.5], np.full(2, 0.5)),
    "Time": ({"Start": 0, "Stop": 0.03, "Count": 4}, "time", [0, 1e-11, 2e-11, math.inf], np.full(3, 0.01)),
    "Angle": (
        {"Start": 0, "Stop": np.pi / 2, "Count": 3},
        "angle",
        [0, np.pi / 4, np.pi / 2],
        2 * np.pi * np.sin([np.pi / 8, 3 * np.pi / 8]) * np.pi / 4,
    ),
    "Fx": (FX, "fx", [0, 0.1, 0.2], np.ones(3, complex)),
    "Omega": ({"Start": 1, "Stop": 5, "Count": 2}, "frequency", [1e9, 5e9], np.ones(2, complex)),
}
DETECTORS = {
    "ROfRho": (Reflectance(), {"NA": "Infinity", "FinalTissueRegionIndex": 0}),
    "ROfRhoAndAngle": (Reflectance(), {"Angle": {"Start": np.pi / 2, "Stop": np.pi, "Count": 3}}),
    "ROfRhoAndTime": (Reflectance(), {}),
    "ROfRhoAndOmega": (Reflectance(), {}),
    "ROfFx": (Reflectance(0.6), {"NA": 0.6, "FinalTissueRegionIndex": 0}),
    "TOfAngle": (Transmittance(), {}),
    "TOfRho": (Transmittance(0.5), {"NA": 0.5, "FinalTissueRegionIndex": 2}),
    "AOfRhoAndZ": (Absorption(), {}),
    "FluenceOfFxAndZ": (Fluence(), {}),
    "RDiffuse": (Reflectance(), {}),
    "ATotal": (Absorption(), {}),
}


def region(start, stop, **properties):
    span = {"Start": start, "Stop": stop, "Count": 2}
    air = {"Mua": 0.0, "Mus": 1e-10, "G": 1.0, "N": 1.0, "Musp": 1e-10}
    return {"TissueRegionType": "Layer", "ZRange": span, "RegionOP": properties or air}


def infile(names):
    regions = [
        region("-Infinity", 0.0),
        region(0.0, 0.5, Mua=0.2, Mus=4.0000000000000009, G=0.8, N=1.4),
        region(0.5, 1.5, Mua=0.4, Mus=7.0, G=0.5, N=1.3, Musp=1.0),
        region(1.5, "Infinity"),
    ]
    return {
        "OutputName": "run",
        "N": PHOTONS,
        "Options": {"PhaseFunctionType": "HenyeyGreenstein"},
        "SourceInput": {
            "SourceType": "DirectionalPoint",
            "PointLocation": {"X": 0.0, "Y": 0.0, "Z": 0.0},
            "Direction": {"Ux": 0.0, "Uy": 0.0, "Uz": 1.0},
            "InitialTissueRegionIndex": 0,
        },
        "TissueInput": {"Regions": regions, "TissueType": "MultiLayer"},
        "DetectorInputs": [{"TallyType": name, "Name": name} for name in names],
    }


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A run's folder, and the fields that it stands for."""
    folder = tmp_path_factory.mktemp("vts") / "run"
    folder.mkdir()
    words = {name: name.partition("Of")[2].split("And") if "Of" in name else [] for name in DETECTORS}
    cells = [Cells.grid(**{AXES[word][1]: AXES[word][2] for word in each}) for each in words.values()]
    wanted = [(observable, each) for (observable, _), each in zip(DETECTORS.values(), cells, strict=True)]
    fields = dict(zip(DETECTORS, simulate_together(CASE, wanted, photons=PHOTONS, seed=3), strict=True))
    for name, field in fields.items():
        divisor = np.ones(())
        for word in words[name]:
            divisor = divisor[..., None] * AXES[word][3]
        mean, error = (part * field.cells.volumes() / divisor for part in (field.values, field.errors))
        square = abs(mean) ** 2 + PHOTONS * error**2
        if name == "ROfRhoAndAngle":
            mean, square = mean[:, ::-1], square[:, ::-1]
        header = {word: AXES[word][0] for word in words[name]} | DETECTORS[name][1]
        if words[name]:
            (folder / name).write_bytes(mean.tobytes())
            (folder / f"{name}_2").write_bytes(square.tobytes())
        else:
            header |= {"Mean": mean[0], "SecondMoment": square[0]}
        header |= {"TallyType": name, "Name": name, "TallySecondMoment": True}
        (folder / f"{name}.txt").write_text(json.dumps(header, indent=2))
    others = {"RSpecular": {"Mean": 0.0281}, "ROfRhoAndMaxDepth": {}}
    for name, header in others.items():
        (folder / f"{name}.txt").write_text(json.dumps(header | {"TallyType": name, "Name": name}))
    (folder / "run.txt").write_text(json.dumps(infile([*DETECTORS, *others]), indent=2))
    return folder, fields


@pytest.fixture
def folder(written, tmp_path):
    return shutil.copytree(written[0], tmp_path / "run")


def edit(path, *keys, **changes):
    tree = part = json.loads(path.read_text())
    for key in keys:
        part = part[key]
    part.update(changes)
    path.write_text(json.dumps(tree))


def test_every_detector_is_read_with_its_errors(written, read):
    found = read(written[0])
    assert set(found) == {*DETECTORS, "RSpecular", "ROfRhoAndTime, summed over time"}
    for name, field in written[1].items():
        assert (found[name].case, found[name].observable) == (CASE, DETECTORS[name][0])
        for axis, bounds in field.cells.bounds.items():
            assert np.allclose(found[name].field.cells.bounds[axis], bounds, rtol=1e-12, atol=0)
        assert found[name].field.values == pytest.approx(field.values, rel=1e-9)
        assert found[name].field.errors == pytest.approx(field.errors, rel=1e-6)
    summed = found["ROfRhoAndTime, summed over time"].field.values
    assert summed == pytest.approx(written[1]["ROfRho"].values, rel=1e-6)
    assert "ROfRhoAndMaxDepth was not judged" in " ".join(found["ROfRho"].notes)


def test_one_detector_or_the_infile_may_be_named(written, read):
    assert set(read(written[0] / "TOfRho.txt")) == {"TOfRho"}
    assert set(read(written[0] / "run.txt")) == set(read(written[0]))


def test_photons_that_start_inside_the_face_have_entered(folder, written, read):
    edit(folder / "run.txt", "SourceInput", InitialTissueRegionIndex=1)
    found = read(folder)
    assert found["ROfRho"].field.values == pytest.approx(written[1]["ROfRho"].values * 35 / 36)
    assert "RSpecular" not in found
    edit(folder / "run.txt", "SourceInput", Direction={"Ux": 0.6, "Uy": 0, "Uz": 0.8})
    found = read(folder)
    assert set(found) == {"RDiffuse", "ATotal", "TOfAngle"}
    assert found["ATotal"].case.source.emitters[0].direction[0] == pytest.approx(0.6 * 1.4)


@pytest.mark.parametrize(
    ("entries", "spelling"),
    [
        (
            {"SourceType": "IsotropicPoint", "PointLocation": {"Z": 1}, "InitialTissueRegionIndex": 2},
            "point:at=0,0,1",
        ),
        ({"SourceType": "DirectionalCircular", "OuterRadius": 2}, "flat-top:2"),
        (
            {
                "SourceType": "CustomCircular",
                "OuterRadius": 9,
                "SourceProfile": {"SourceProfileType": "Gaussian", "BeamDiaFWHM": math.sqrt(2 * math.log(2))},
            },
            "gaussian:1",
        ),
    ],
)
def test_sources(folder, read, entries, spelling):
    edit(folder / "run.txt", "SourceInput", **entries)
    assert read(folder)["ROfRho"].case.source == Source.parse(spelling)


def test_pixels_at_the_rim_are_left_out(folder, read):
    span = {"Start": -2, "Stop": 2, "Count": 5}
    (folder / "ROfRho.txt").write_text(json.dumps({"X": span, "Y": span, "TallyType": "ROfXAndY"}))
    (folder / "ROfRho").write_bytes(np.arange(16.0).tobytes())
    pixels = read(folder)["ROfRho"]
    (mask,) = pixels.left_out.values()
    assert pixels.field.values[~mask].tolist() == [5, 6, 9, 10]


def test_a_table_without_its_infile_takes_the_medium_from_flags(folder, read):
    (folder / "run.txt").unlink()
    with pytest.raises(InputError, match="has no infile"):
        read(folder)
    table = folder / "ROfRhoAndTime"
    (folder / "ROfRhoAndTime.xz").write_bytes(lzma.compress(table.read_bytes() + bytes(3 * 8)))
    table.unlink()
    (found,) = read(folder / "ROfRhoAndTime.txt", mua=0, mus=5, phase=Phase.parse("hg:0.8"), n=1.4).values()
    assert found.case.stack.thickness == math.inf
    assert "holds 5 × 3 values, though its header says 4 × 3" in found.notes[1]
    assert np.count_nonzero(~next(iter(found.left_out.values()))) == 2 * 2
    (slab,) = read(folder / "ROfRhoAndTime.txt", mua=1, mus=0, n=1.4, thickness=2, n_above=1.33).values()
    assert (slab.case.stack.thickness, slab.case.stack.n_above) == (2, 1.33)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda at: edit(at / "run.txt", "TissueInput", TissueType="SingleEllipsoid"), "not flat layers"),
        (lambda at: edit(at / "run.txt", "TissueInput", "Regions", 2, "ZRange", Start=0.6), "must be 0.5"),
        (
            lambda at: edit(at / "run.txt", "TissueInput", "Regions", 1, "RegionOP", N="x"),
            r"Regions\[1\].RegionOP.N",
        ),
        (
            lambda at: edit(at / "run.txt", "Options", PhaseFunctionType="Bidirectional"),
            "only HenyeyGreenstein",
        ),
        (lambda at: edit(at / "run.txt", "SourceInput", SourceType="DirectionalLine"), "is DirectionalLine"),
        (lambda at: edit(at / "run.txt", "SourceInput", ThetaConvOrDiv=0.2), "collimated"),
        (lambda at: edit(at / "run.txt", "SourceInput", InitialTissueRegionIndex=2), "neither in that layer"),
        (lambda at: (at / "run.txt").write_text((at / "run.txt").read_text()[:900]), "truncated or not JSON"),
        (lambda at: (at / "ROfRho.txt").unlink(), "asks for ROfRho, but has no result"),
        (lambda at: (at / "ROfRho_2").unlink(), "ROfRho_2 is not beside it"),
        (lambda at: (at / "ROfRho").write_bytes(bytes(24)), "truncated: it holds 24 bytes"),
        (lambda at: (at / "ROfRho").write_bytes(bytes(40)), "inconsistent: it holds 40 bytes"),
        (lambda at: (at / "ROfRho").write_bytes(np.full(4, np.nan).tobytes()), "NaN"),
        (lambda at: (at / "ROfRho_2").write_bytes(bytes(32)), "second moment is below"),
    ],
)
def test_refusals(folder, read, change, message):
    change(folder)
    with pytest.raises(InputError, match=message):
        read(folder)


def test_the_check_leaves_out_what_the_reader_doubts(folder, read):
    pixels = read(folder)["ROfRho"]
    doubted = np.arange(pixels.field.values.size) == 1
    reason = "they are outermost, and may collect light from beyond the grid"  # the check's own words too
    comparison = compare(replace(pixels, left_out={reason: doubted}), Criteria(), rtol=0.3)
    assert comparison.left_out == {reason: 1}


@pytest.mark.parametrize(
    ("stated", "launched"),
    [((1, 0, 1), (0, 0, 1)), ((0, 3, 0.8), (0, 0.6, 0.8)), ((0, 0, 0.6), (0.8, 0, 0.6))],
)
def test_uz_is_a_cosine_whatever_the_vectors_length(folder, read, stated, launched):
    edit(folder / "run.txt", "SourceInput", Direction=dict(zip(("Ux", "Uy", "Uz"), stated, strict=True)))
    found = read(folder)["ATotal"]
    assert found.case.source.emitters[0].direction == pytest.approx(launched)
    assert "took Uz for the cosine" in found.notes[0]


def test_the_tallies_show_that_n_is_one_cpus_share(folder, written, read):
    edit(folder / "run.txt", N=PHOTONS // 4)
    edit(folder / "ROfRho.txt", TallyCount=0.3 * PHOTONS)
    edit(folder / "RDiffuse.txt", TallyCount=0.3 * PHOTONS)
    edit(folder / "TOfAngle.txt", TallyCount=0.6 * PHOTONS)
    edit(folder / "ATotal.txt", TallyCount=20 * PHOTONS)  # collisions
    assert read(folder)["ROfRho"].field.errors == pytest.approx(written[1]["ROfRho"].errors, rel=1e-6)
    assert read(folder, photons=5e4)["ROfRho"].setup.photons == 5e4


def test_a_header_may_name_its_type_late(folder, read):
    (folder / "ROfRhoAndMaxDepth.txt").write_text(json.dumps({"A": [0.0] * 9999, "TallyType": "Other"}))
    assert "no exact solution for a detector of type Other" in " ".join(read(folder)["ROfRho"].notes)


def test_the_post_processors_folder(folder, written, read):
    (folder / "run.txt").unlink()
    listed = {"DetectorInputs": [{"TallyType": "TOfRho"}], "DatabaseSimulationInputFilename": "db"}
    (folder / "post.txt").write_text(json.dumps(listed | {"OutputName": "post"}))
    with pytest.raises(InputError, match=r"post_database_infile\.txt, which holds the tissue, is not beside"):
        read(folder)
    (folder / "post_database_infile.txt").write_text(json.dumps(infile(["TDiffuse"])))
    (found,) = read(folder).values()
    assert found.case == CASE
    assert found.field.values == pytest.approx(written[1]["TOfRho"].values)


def test_a_gaussian_beam_that_is_cut_short(folder, written, read):
    def cut_at(radius):
        profile = {"SourceProfileType": "Gaussian", "BeamDiaFWHM": 1.5}
        beam = {"SourceType": "CustomCircular", "OuterRadius": radius, "SourceProfile": profile}
        edit(folder / "run.txt", "SourceInput", **beam)
        return read(folder)

    found = cut_at(4.5)
    assert found["ROfRho"].field.cells.edges("rho").tolist() == [0, 1, math.inf]
    whole = written[1]["ROfRho"]
    assert found["ROfRho"].field.values[1] == pytest.approx((whole.values * whole.cells.volumes())[1:].sum())
    assert "ROfFx" not in found
    with pytest.raises(InputError, match=r"make it 5\.52 or more"):
        cut_at(3)
    assert cut_at(5.52)["ROfRho"].field.values == pytest.approx(whole.values)


def test_the_wrong_solid_angle_of_t_is_undone_aloud(folder, read):
    edit(folder / "TOfAngle.txt", "Angle", Start=0.3)
    assert (
        "VTS divides TOfAngle by the solid angles of bins that start at 0" in read(folder)["ATotal"].notes[1]
    )
