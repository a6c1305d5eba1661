"""Mistakes at faces, of the aperture and of the clock. benchmarks/causes.py has more of each."""

import math
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import adobench
from adobench import Cells
from adobench.checking.diagnosis import crossings
from adobench.checking.diagnosis.faulty_walk import Fault, walk
from adobench.checking.diagnosis.walk_tally import WalkTally
from adobench.engines.exact import exact
from adobench.engines.simulation import simulate
from adobench.model.case import Case
from adobench.model.geometry import Layer, Stack
from adobench.model.observables import Absorption, Fluence, Reflectance, Transmittance
from adobench.model.source import Source
from adobench.pipeline.calibration import weighted_walk

LAYERS = ["mua=1,mus=4,g=0,n=1.6,thickness=0.3", "mua=0.6,mus=1,g=0,n=1.3,thickness=0.9"]
DEPTHS, PHOTONS = Cells.grid(z=np.linspace(0, 1.2, 21)), 150_000
SLAB = "mua=0.3,mus=4,g=0.5,n=1.4,thickness=1.5"


@cache
def absorbed(bug, tilt=0.0):
    """An analog walk in depth alone through LAYERS, which shares nothing with the diagnosis's own."""
    rng, faces, index = np.random.default_rng(1), np.array([0, 0.3, 1.2]), np.array([1, 1.6, 1.3, 1])
    mua, mut = np.array([1, 0.6]), np.array([5, 1.6])

    def refract(cosine, old, new):
        a = np.arccos(np.clip(abs(cosine), 0, 1 - 1e-12))
        b = np.arcsin(np.minimum(old / new * np.sin(a), 1))
        mirrored = (np.sin(a - b) ** 2 / np.sin(a + b) ** 2 + np.tan(a - b) ** 2 / np.tan(a + b) ** 2) / 2
        return np.sign(cosine) * np.cos(b), rng.random(a.size) > mirrored

    cosine, enters = refract(np.full(PHOTONS, math.cos(tilt)), 1, 1.6)
    cosine = np.where(bug == "entry", math.cos(tilt), cosine)[enters]
    z, layer, ends = np.zeros(cosine.size), np.zeros(cosine.size, int), []
    step = rng.exponential(1 / mut[layer])
    while z.size:
        face, other = faces[layer + (cosine > 0)], layer + np.sign(cosine).astype(int)
        hits = step < (room := (face - z) / cosine)
        z = np.where(hits, z + step * cosine, face)
        bent, crosses = refract(cosine, index[layer + 1], index[other + 1])
        is_inner = (other >= 0) & (other < 2)
        if bug == "no Fresnel":
            crosses |= is_inner
        crosses &= ~hits
        bent = cosine if bug in ("unbent", "no Fresnel") else bent
        new = np.where(crosses & is_inner, other, layer)
        rest = (step - room) * (1 if bug == "carried" else mut[layer] / mut[new])
        step = np.where(hits, rng.exponential(1 / mut[layer]), rest)
        cosine = np.where(hits, rng.uniform(-1, 1, z.size), np.where(crosses, bent, -cosine))
        dies = hits & (rng.random(z.size) < (mua / mut)[layer])
        ends.append(z[dies])
        z, cosine, step, layer = (each[~dies & (is_inner | ~crosses)] for each in (z, cosine, step, new))
    return np.histogram(np.concatenate(ends), DEPTHS.edges("z"))[0] / PHOTONS / DEPTHS.volumes()


def checked(bug, tilt=0.0):
    source = f"pencil:along={math.sin(tilt)},0,{math.cos(tilt)}"
    options = {"layers": LAYERS, "quantity": "absorption", "photons": PHOTONS, "source": source}
    values = absorbed(bug, tilt)
    return adobench.check(values, DEPTHS, errors=np.sqrt(values / PHOTONS / DEPTHS.volumes()), **options)


@pytest.fixture(autouse=True)
def _shorter_walks(monkeypatch):
    monkeypatch.setattr(crossings, "_PHOTONS", (4_000, 60_000))


@pytest.mark.parametrize("tilt", [0, 1])
def test_the_right_walk_passes(tilt):
    assert checked("", tilt)


@pytest.mark.parametrize(
    ("bug", "tilt", "kind", "words"),
    [
        ("carried", 0, "step", "across the face at 0.3 mm: the result fits a code in which the rest"),
        ("unbent", 0, "refraction", "not refracted at the face at 0.3 mm"),
        ("no Fresnel", 0, "fresnel", "neither reflected nor refracted at the inner faces"),
        ("entry", 1, "entry", "not refracted as it enters"),
    ],
)
def test_a_mistake_at_a_face_is_named(bug, tilt, kind, words):
    result = checked(bug, tilt)
    assert [cause.kind for cause in result.causes] == [kind], result
    assert words in result.causes[0].text


@pytest.mark.parametrize(("share_s", "name"), [(1, "s"), (0, "p")])
def test_fresnels_law_for_one_polarization(share_s, name):
    stack, cells = Stack((Layer.parse(SLAB),)), Cells.grid(angle=np.linspace(0, np.pi / 2, 11))
    rng, tallies = np.random.default_rng(2), [(Reflectance(), cells)]
    (values,) = weighted_walk.walk(stack, tallies, PHOTONS, rng, 0.1, share_s)
    result = adobench.check(values, cells, layers=SLAB, quantity="reflectance", photons=PHOTONS)
    assert [cause.kind for cause in result.causes] == ["polarization"], result
    assert f"{name}-polarized" in result.causes[0].text


def test_where_no_walk_can_be_afforded_the_face_is_still_pointed_at(monkeypatch):
    monkeypatch.setattr(crossings, "_MOST_WORK", 1)
    text = str(checked("carried"))
    assert "furthest off beside the face at 0.3 mm" in text
    assert "indexed" not in text


def test_the_faulty_walk_is_right_where_its_fault_cannot_show():
    layers = ("mua=0.5,mus=3,g=0.7,n=1.5,thickness=0.4", "mua=0.3,mus=2,g=0,n=1.3,thickness=0.8")
    case = Case("", Stack(tuple(map(Layer.parse, layers)), 1.0, 1.2), Source.parse("gaussian:0.3"))
    wanted = [
        (Reflectance(0.7), Cells.grid(rho=[0, 0.2, 0.6, math.inf])),
        (Transmittance(), Cells.grid(angle=np.linspace(0, np.pi / 2, 4), time=[0, 7e-12, 2e-11])),
        (Fluence(), Cells.grid(z=[0, 0.4, 1], fx=[0, 0.5])),
        (Absorption(), Cells.grid(layer=[0, 1])),
    ]
    tallies = [WalkTally(case, *pair) for pair in wanted]
    assert walk(case, Fault.UNBENT_BEAM, tallies, 60_000, math.inf)
    for pair, tally in zip(wanted, tallies, strict=True):
        (values, errors), other = tally.result(60_000), simulate(case, *pair, photons=60_000, seed=0)
        assert (abs(values - other.values) < 4.5 * np.hypot(errors, other.errors)).all()
        assert (errors < 0.15 * values).all()


def escaping(observable, cells, gathered=None, factor=1.0, **options):
    """The check of the exact light in the `gathered` cells, with the noise of counting 2e6 photons."""
    case, gathered = Case("", Stack((Layer.parse(SLAB),))), gathered or cells
    shares = np.maximum(exact(case, observable, gathered, 3e-3).value, 0) * gathered.volumes()
    values = np.random.default_rng(0).poisson(2e6 * factor * shares) / 2e6 / cells.volumes()
    options |= {"errors": np.sqrt(values / 2e6 / cells.volumes()), "photons": 2e6}
    return adobench.check(values, cells, layers=SLAB, quantity=observable.name, **options)


@pytest.mark.parametrize(
    ("used", "stated", "words"),
    [
        (None, 0.8, "before the light was refracted, or not at all"),
        (0.7, 0.5, "before the light was refracted: the result fits one of 0.7"),
        (0.6, None, "give it with --aperture"),
    ],
)
def test_another_aperture(used, stated, words):
    result = escaping(Transmittance(used), Cells.grid(rho=np.arange(11) * 0.3), aperture=stated)
    assert [cause.kind for cause in result.causes] == ["aperture"], result
    assert words in result.causes[0].text
    assert result.causes[0].fitted["aperture"] == pytest.approx(used or 1, rel=0.02)


@pytest.mark.parametrize(("factor", "is_named"), [(1 / 1.4, True), (0.985 / 1.4, False)])
def test_a_factor_equals_something_only_within_its_error(factor, is_named):
    (cause,) = escaping(Reflectance(), Cells.grid(angle=np.linspace(0, np.pi / 2, 9)), factor=factor).causes
    assert bool(re.search("equals 1 / the refractive index", cause.text)) == is_named


@pytest.mark.parametrize(("stretch", "gate"), [(3, 4e-12), (0.5, 2e-12), (1000, 3e-9)])
def test_a_stretched_time_axis(stretch, gate):
    stated = Cells.grid(time=np.arange(13) * gate)
    gathered = replace(stated, bounds={"time": tuple(each / stretch for each in stated.bounds["time"])})
    result = escaping(Reflectance(), stated, gathered)
    assert [cause.kind for cause in result.causes] == ["time scale"], result
    assert result.causes[0].fitted["factor"] == pytest.approx(stretch, rel=0.02)


@pytest.mark.parametrize(("elsewhere", "is_hinted"), [(1, True), (0.9, False)])
def test_a_cell_is_blamed_only_if_its_light_did_not_come_from_the_others(elsewhere, is_hinted):
    factor = np.where(np.arange(8) == 3, 1.7, elsewhere)
    result = escaping(Reflectance(), Cells.grid(angle=np.linspace(0, np.pi / 2, 9)), factor=factor)
    assert "in one cell" in str(result).splitlines()[0]
    assert ("how that cell is indexed" in str(result)) == is_hinted
