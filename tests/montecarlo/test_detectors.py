"""Detectors' tallies: their shapes, seeds and merging, and what is refused."""

import numpy as np
import pytest

import montecarlo as mc

TISSUE = mc.Medium(0.2, 10, mc.HenyeyGreenstein(0.8), n=1.4)
WHITE, GLASS = mc.Medium(0, 10, mc.Isotropic()), mc.Medium(0, 0, mc.Isotropic(), n=1.5)
SLAB, HALF_SPACE = mc.Stack([mc.Layer(GLASS, 1), mc.Layer(TISSUE, 1)]), mc.Stack([mc.Layer(TISSUE)])
REFLECTANCE = mc.Detector("reflectance")
MODULATED = mc.Detector("reflectance", rho=[0, 1, 1e3, 1e4], frequency=[0, 1e9])
IN_GLASS = mc.IsotropicPoint((0, 0, 0.5))


def run(geometry=SLAB, detector=REFLECTANCE, **settings):
    return mc.simulate(geometry, detector, **{"photons": 200, "seed": 0, "batches": 2} | settings)


def test_axes_come_in_their_fixed_order():
    detector = mc.Detector("fluence", frequency=[0] * 5, z=[0, 1, 1.5, 1.7, 2], fx=[0, 1, 2], by_layer=True)
    tally = run(detector=detector)
    assert tally.shape == tally.mean.shape == tally.error.shape == tally.batches.shape[1:] == (2, 3, 4, 5)
    assert (tally.mean[:, 0, :, 0] != 0).tolist() == [[True, False, False, False], [False, True, True, True]]
    assert run().mean.shape == ()


def test_merging_is_exact_in_any_order_and_workers_change_nothing(estimator):
    runs = [run(detector=MODULATED, photons=100 * n, stream=n, estimator=estimator) for n in (1, 2, 3)]
    merged = mc.merge(runs)
    assert merged.mean.tolist() == mc.merge([runs[2], mc.merge(runs[1::-1])]).mean.tolist()
    np.testing.assert_allclose(np.tensordot(merged.weights, merged.batches, 1), merged.mean)
    again = run(detector=MODULATED, photons=100, stream=1, estimator=estimator, workers=2)
    assert again.batches.tolist() == runs[0].batches.tolist()


def test_an_empty_cell_has_the_error_of_one_photon():
    tally = run(detector=MODULATED, source=mc.SourceSum([(3, mc.PencilBeam())]))
    assert not tally.mean[-1].any()
    np.testing.assert_allclose(tally.error[-1], 3 / 200 / MODULATED.measure[-1])


def test_other_stacks_indices_and_detectors_do_not_merge():
    for other in (run(mc.Stack(SLAB.layers, n_below=1.2), seed=1), run(detector=MODULATED, seed=1)):
        with pytest.raises(ValueError, match="cannot merge"):
            mc.merge([run(), other])
    gated = mc.Detector("fluence", time=[0, 1e-12])
    with pytest.raises(ValueError, match="different cases"):
        mc.merge([run(WHITE, gated), run(mc.Medium(0, 10, mc.Isotropic(), n=1.4), gated, seed=1)])


def test_a_beam_that_is_wholly_reflected_lights_nothing():
    assert run(mc.Stack([mc.Layer(TISSUE)], n_above=2), source=mc.PencilBeam(direction=(2, 0, 1))).mean == 0


def test_light_in_a_clear_layer_is_followed_where_it_can_end():
    steep = mc.PencilBeam((0, 0, 0.5), (2, 0, 1))  # kept by the air, but let through by the tissue
    ends = [mc.Detector("absorption"), REFLECTANCE, mc.Detector("transmittance")]
    tallies = mc.simulate_together(SLAB, ends, photons=4000, seed=0, source=steep, batches=2)
    assert sum(tally.mean for tally in tallies) == pytest.approx(1, abs=0.05)
    gated = run(detector=mc.Detector("fluence", time=[0, 1e-12]), source=IN_GLASS)
    assert gated.mean == pytest.approx(299_792_458e3 / 1.5)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mc.Medium(1, 1, mc.Isotropic(), n=0), "n must be above 0"),
        (lambda: mc.Layer(TISSUE, 0), "thickness must be above 0"),
        (lambda: mc.Layer(TISSUE, np.nan), "thickness must be a finite number"),
        (lambda: mc.Layer(1.4), "a layer's medium must be"),
        (lambda: mc.Stack([]), "one or more layers"),
        (lambda: mc.Stack(mc.Layer(TISSUE)), "a list of one or more layers"),
        (lambda: mc.Stack([TISSUE]), "a stack's layer must be"),
        (lambda: mc.Stack([mc.Layer(TISSUE)] * 2), "only the last layer may be infinite"),
        (lambda: mc.Stack(SLAB.layers, n_below=-1), "n_below must be above 0"),
        (lambda: mc.Detector("radiance"), "quantity must be one of"),
        (lambda: mc.Detector("fluence", rho=[0, 1], fx=[0]), "rho or fx, not both"),
        (lambda: mc.Detector("fluence", rho=[0, 1], x=[0, 1]), "rho or x, not both"),
        (lambda: mc.Detector("fluence", time=[0, 1e-9], frequency=[0]), "time or frequency, not both"),
        (lambda: mc.Detector("fluence", aperture=0.2), "aperture does not apply"),
        (lambda: mc.Detector("reflectance", z=[0, 1]), "z does not apply"),
        (lambda: mc.Detector("reflectance", angle=[0, 90]), "angle must lie from 0"),
        (lambda: mc.Detector("reflectance", aperture=0), "aperture must be above 0"),
        (lambda: mc.Detector("reflectance", rho=[0, np.inf, np.inf]), "must be finite"),
        (lambda: mc.Detector("reflectance", time=[-1e-9, 0]), "time must lie from 0"),
        (lambda: mc.Detector("reflectance", time=[2e-9, 1e-9]), "must increase"),
        (lambda: mc.Detector("reflectance", time=[0, 5]), "wrong unit.*5ns"),
        (lambda: mc.Detector("reflectance", frequency=[0.1]), "wrong unit.*100MHz"),
        (lambda: mc.Detector("reflectance", frequency=[]), "one or more"),
        (lambda: mc.Detector("reflectance", fx=[-1]), "at least 0"),
        (lambda: run(TISSUE), "an infinite medium has no reflectance"),
        (lambda: run(TISSUE, mc.Detector("fluence", by_layer=True)), "has no layers"),
        (lambda: run(TISSUE, mc.Detector("fluence"), source=mc.DiffuseLight()), "needs a stack"),
        (lambda: run(TISSUE, mc.Rings([0, 1], [0, 1]), source=mc.DiffuseLight()), "needs a stack"),
        (lambda: run(HALF_SPACE, mc.Detector("transmittance")), "a half-space has no transmittance"),
        (lambda: run(detector=mc.Rings([0, 1], [0, 3])), "z = 3 is outside the stack"),
        (lambda: run(detector=mc.RingsAndDirections([0, 1], [0, 1], [-1, 1], [0, 3])), "radiance"),
        (lambda: run(detector="reflectance"), "grid must be one of montecarlo's"),
        (lambda: mc.simulate_together(SLAB, [], photons=100, seed=0), "nothing to tally"),
        (lambda: run(detector=MODULATED, source=mc.DiffuseLight()), "leave out rho"),
        (lambda: run(detector=mc.Detector("fluence", fx=[1]), source=mc.PencilBeam((1, 0, 0))), "z axis"),
        (lambda: run(source=mc.IsotropicPoint()), "must be inside"),
        (lambda: run(source=mc.PencilBeam((0, 0, 2))), "outside the stack, which ends at 2"),
        (lambda: run(source=mc.PencilBeam(direction=(0, 0, -1))), "must point down"),
        (lambda: run(source=mc.GaussianBeam(1, (0, 0, 1.5), (1, 0, 1))), "must point along z"),
        (lambda: run(mc.Stack([mc.Layer(WHITE)])), "never ends"),
        (lambda: run(mc.Stack([mc.Layer(TISSUE, 1), mc.Layer(GLASS)])), "never ends"),
        (lambda: run(WHITE, mc.Detector("fluence", time=[0, 1e-9, np.inf])), "never ends"),
        (lambda: run(WHITE, mc.Detector("fluence", frequency=[1e8])), "never ends"),
        (lambda: run(source=IN_GLASS), "trapped for ever"),
        (lambda: run(source=mc.PencilBeam((0, 0, 0.5), (9, 0, 1))), "trapped for ever"),
        (lambda: run(mc.Stack(SLAB.layers, 1.6), source=mc.PencilBeam((0, 0, 0.5), (1, 0, 0))), "trapped"),
        (lambda: run(mc.Stack(SLAB.layers, 1.6), mc.Detector("fluence"), source=IN_GLASS), "no finite sum"),
        (
            lambda: run(
                mc.Stack([mc.Layer(mc.Medium(1e-9, 0, WHITE.phase, 1.5), 1)]), source=IN_GLASS, photons=1e5
            ),
            "past the limit",
        ),
        (lambda: run(mc.Stack([mc.Layer(mc.Medium(1e-14, 10, WHITE.phase))])), "past the limit"),
        (lambda: run(mc.Stack([mc.Layer(WHITE, 1e8)])), "past the limit"),
        (lambda: run(photons=1e15), "past the limit"),
        (lambda: run(detector=mc.Detector("reflectance", x=range(4000), y=range(4000))), "past the limit"),
        (lambda: run().imag, "only a tally against frequency"),
    ],
)
def test_bad_input_is_refused_with_its_cause(make, message):
    with pytest.raises(ValueError, match=message):
        make()
