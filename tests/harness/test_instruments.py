"""Fibres, oblique beams and means over the detected light, in commands, studies and checks."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import adobench
from adobench import InputError
from adobench.engines import shards
from adobench.engines.simulation import simulate
from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import Layer, Stack
from adobench.model.observables import OBSERVABLES, Reflectance
from adobench.model.source import Source
from adobench.study.frames import frame_of
from adobench.study.loading import load_study

ROWS = pd.read_csv(Path(__file__).parents[1] / "data" / "instruments.csv")
LAYER = "mua=0.3,mus=4,g=0.5,n=1.3,thickness=1"
SLAB = Case("", Stack((Layer.parse(LAYER),)))
STUDY = """
monte_carlo: {{photons: 4e4}}
cases:
  - name: slab
    layers: [{{mua: 0.3, mus: 4, g: 0.5, n: 1.3, thickness: 1}}]
    source: {source}
    curves: [{{{curve}}}]
"""


def flags_of(row):
    keys = "mua", "mus", "g", "n", "thickness"
    for layer in row["layers"].split(" / "):
        yield "--layer=" + ",".join(map("=".join, zip(keys, layer.split(":"), strict=True)))
    for name in (
        "n_above",
        "aperture",
        "detector_radius",
        "rho",
        "x",
        "y",
        "fx",
        "fy",
        "delay",
        "wavelength_nm",
    ):
        if name in row:
            yield f"--{name.replace('_', '-')}={row[name]}"
    kind, _, tilt = row.get("source", "pencil").partition(":")
    along = f"pencil:along={math.tan(math.radians(float(tilt)))},0,1" if kind == "oblique" else None
    yield f"--source={along or row.get('source', 'pencil')}"
    if "flow" in row:
        yield "--flow=" + row["flow"].replace(":", ",")
    if "depth_min" in row:
        yield f"--depth-edges={row['depth_min']},{row['depth_max']}"


@pytest.mark.parametrize(
    ("number", "command"),
    [(3, "reflectance"), (19, "reflectance"), (26, "measure correlation"), (40, "measure mean_paths")],
)
def test_commands_give_the_reference_values(table_from, number, command):
    row = ROWS.iloc[number].dropna()
    found = table_from(*command.split(), *flags_of(row), "--rtol", 1e-3).iloc[0]
    value = complex(found["real"], found["imag"]) if "real" in found else found[command.split()[-1]]
    assert value == pytest.approx(complex(row["real"], row.get("imaginary", 0)), rel=1e-3)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("reflectance --source fibre:0.1", "fibre:RADIUS:APERTURE"),
        ("reflectance --source fibre:0.1:0.2:at=0,0,1", "can't take at="),
        ("reflectance --source fiber:0.1:1.2", "exceeds the index"),
        ("reflectance --rho 1 --detector-radius 0.1 --aperture 1.2", "exceeds the index"),
        ("reflectance --x 1", "both --x and --y"),
        ("measure correlation --rho 1 --delay 1us", "needs the flow"),
        ("measure correlation --rho 1 --delay 1us --flow 1e-6,0 --wavelength-nm 785", "layer"),
        ("measure correlation --rho 1 --delay 1us --flow 1e-6 --wavelength-nm 0.785", "nm"),
        ("measure mean_time --flow 1", "does not apply"),
        ("measure mean_paths --rho 1", "against depth"),
    ],
)
def test_refusals_of_commands(refusal_of, words, message):
    assert message in refusal_of(*words.split(), "--layer", LAYER)


def curves_of(folder, curve, source="pencil"):
    (folder / "a.yaml").write_text(STUDY.format(curve=curve, source=source))
    return load_study(folder / "a.yaml").experiments[0]


@pytest.mark.parametrize(
    ("source", "curve", "label"),
    [
        ("fibre:0.2:0.5", "of: reflectance, rho: [0, 0.3, 1], detector_radius: 0.3", "Reflectance (1/mm²)"),
        ("pencil:along=1,1,1", "of: transmittance, fx: [-0.2, 0.1, 0.3]", "Amplitude of\ntransmittance"),
        ("pencil", "of: mean_paths, depth_edges: [0, 0.3, 1]", "Mean paths (mm)"),
        ("pencil", "of: time_variance, rho_edges: [0.5, 1, 2]", "Time variance (ns²)"),
        (
            "pencil",
            "of: correlation, delay: [10us, 1ms], at: {rho: [1]}, detector_radius: 0.5, flow: [1e-6], "
            "wavelength_nm: 785",
            "Correlation",
        ),
    ],
)
def test_a_curve_meets_its_shards(tmp_path, source, curve, label):
    curves = curves_of(tmp_path, curve, source)
    plan, files = curves.plan(curves.sampling), [tmp_path / f"{index}.npz" for index in range(2)]
    for index, file in enumerate(files):
        shards.Plan(plan.case, plan.observable, plan.cells, batches=6).run(index, 20_000).save(file)
    shown = curves.shown_part(plan.field(shards.merge(files)))
    frame = frame_of(curves.solve() | curves.measured(shown))
    assert (abs(frame["monte_carlo"] - frame["exact"]) < 5 * frame["standard_error"]).all()
    assert (frame["standard_error"] < 0.1 * abs(frame["exact"])).all()
    assert curves.draw(frame).axes[0].get_ylabel() == label


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        ("of: reflectance, rho: [1, 2]", "needs detector_radius"),
        ("of: reflectance, rho_edges: [1, 2], detector_radius: 1", "separations"),
        ("of: reflectance, x_edges: [1, 2]", "both x and y"),
        ("of: fluence, z_edges: [0, 1], flow: [1]", "does not apply"),
        ("of: correlation, delay: [1us, 2us], flow: [1, 1], wavelength_nm: 785", "each of the 1 layers"),
        ("of: mean_time, rho_edges: [1, 2], diffusion: true", "diffusion theory is given for"),
    ],
)
def test_refusals_of_studies(tmp_path, curve, message):
    with pytest.raises(InputError, match=message):
        curves_of(tmp_path, curve)


def test_a_mean_is_zero_where_too_few_photons_came():
    field = simulate(
        SLAB, OBSERVABLES["mean_time"](), Cells.grid(rho=[0, 1, 7, 50]), photons=4000, seed=0, batches=8
    )
    assert (field.values > 0).tolist() == [True, True, False]


def test_overlapping_discs_share_a_photon():
    shares = (
        Reflectance(None, 0.5).photon_share(SLAB, Cells.grid(separation=at))
        for at in ([1, 2, 3], [1, 1.4, 1.8, 3])
    )
    assert list(shares) == pytest.approx([np.pi / 4, np.pi / 12])


def checked(folder, columns, **options):
    pd.DataFrame(columns).to_csv(folder / "run.csv", index=False)
    return adobench.check_files(folder / "run.csv", layer=LAYER, resolution=0.2, **options)


def test_a_check_of_an_oblique_pattern_sees_the_sign_of_its_phase(tmp_path):
    source, fx = "pencil:along=1,0,1", [0, 0.1, 0.2, 0.4]
    case = Case("", SLAB.geometry, Source.parse(source))
    values = simulate(case, Reflectance(), Cells.grid(fx=fx), photons=50_000, seed=0, batches=2).values
    options = {"source": source, "quantity": "reflectance", "photons": 5e4}
    for sign, status in (1, "pass"), (-1, "fail"):
        columns = {"fx": fx, "amplitude": abs(values), "phase (rad)": sign * np.angle(values)}
        assert checked(tmp_path, columns, **options).status == status
    with pytest.raises(InputError, match="values are complex"):
        checked(tmp_path, {"fx": fx, "reflectance": abs(values)}, **options)


def test_a_check_of_g1_needs_error_bars_and_sees_the_flow(tmp_path):
    motion, delay = {"flow": (1e-6,), "wavelength_nm": 785}, np.array([1, 3, 10, 30, 100]) * 1e-5
    g1 = simulate(
        SLAB,
        OBSERVABLES["correlation"](**motion),
        Cells.grid(delay=delay),
        photons=20_000,
        seed=0,
        batches=10,
    )
    columns = {"tau (us)": 1e6 * delay, "g1": g1.values}
    assert checked(tmp_path, columns, photons=2e4, **motion).status == "inconclusive"
    assert checked(tmp_path, columns | {"error": g1.errors}, **motion).status == "pass"
    result = checked(tmp_path, columns | {"error": g1.errors}, flow=1.5e-6, wavelength_nm=785)
    assert result.status == "fail"
    result.write_report(tmp_path / "report")


def test_a_check_converts_the_units_of_means(tmp_path):
    cells, run = Cells.grid(rho=[0.5, 1, 2]), {"photons": 50_000, "seed": 0, "batches": 10}
    rings = {"rho_min (cm)": [0.05, 0.1], "rho_max (cm)": [0.1, 0.2]}
    spread = simulate(SLAB, OBSERVABLES["time_variance"](), cells, **run).scaled(1e24)
    columns = rings | {"time variance (ps^2)": spread.values, "error": spread.errors}
    assert checked(tmp_path, columns).status != "fail"
    assert checked(tmp_path, columns, scale=2).status == "fail"
    paths = simulate(SLAB, OBSERVABLES["mean_paths"](), Cells.grid(depth=[0, 0.3, 1]), **run).scaled(0.1)
    depths = {"z_min (cm)": [0, 0.03], "z_max (cm)": [0.03, 0.1]}
    assert (
        checked(tmp_path, depths | {"mean path (cm)": paths.values, "error": paths.errors}).status == "pass"
    )


def test_tabulate_gives_what_the_single_commands_do(table_from):
    lower = "--layer=mua=0.1,0.4,mus=2,g=0,thickness=1"
    table = table_from(
        "tabulate", "reflectance", "--layer=mua=0.2,mus=1:3:3,g=0.3,thickness=0.5", lower, "--fx=0,0.2"
    )
    assert list(table) == ["mus_0", "mua_1", "fx", "reflectance", "error"]
    one = table_from(
        "reflectance", "--layer=mua=0.2,mus=3,g=0.3,thickness=0.5", lower.replace(",0.4", ""), "--fx=0,0.2"
    )
    rows = table.query("mus_0 == 3 and mua_1 == 0.1")
    assert rows["reflectance"].tolist() == pytest.approx(one["reflectance"].tolist(), rel=1e-3)


def test_a_fine_grid_is_interpolated_within_its_error(table_from):
    table = table_from(*["tabulate", "transmittance", "--mua", "0.1:2:60", "--mus", "0", "--thickness", "1"])
    assert (abs(table["transmittance"] - np.exp(-table["mua"])) <= table["error"]).all()
    assert (table["error"] < 1e-3 * table["transmittance"]).all()


@pytest.mark.parametrize(
    ("words", "message"),
    [("--mua 1 --mus 1", "0 have"), ("--mua 1,1 --mus 1", "all different"), ("--mua=-1,1 --mus 1", "mua")],
)
def test_refusals_of_tabulate(refusal_of, words, message):
    assert message in refusal_of("tabulate", "reflectance", "--g", 0, *words.split())
