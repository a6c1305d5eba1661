"""A user's program: each call that the first release's manual lists, as (function, arguments, keywords).

The arguments are given by name, in the manual's order, so that a test can pass them in both ways.
"""

import numpy as np

import ado
import montecarlo as mc

PHASES = {
    "Isotropic": {},
    "Rayleigh": {},
    "HenyeyGreenstein": {"g": 0.5},
    "TruncatedHenyeyGreenstein": {"g": 0.3, "lmax": 4},
    "TwoTermHenyeyGreenstein": {"weight": 0.8, "g1": 0.6, "g2": -0.2},
    "Gegenbauer": {"g": 0.4, "alpha": 1.0},
    "Legendre": {"moments": [1, 0.3, 0.1]},
    "Tabulated": {"cosine": [-1, 0, 1], "value": [1, 2, 5]},
}
PLACE = {"position": (0.1, 0.0, -0.5), "direction": (0.0, 3.0, 4.0)}
SOURCES = {
    "PencilBeam": PLACE,
    "IsotropicPoint": {"position": (0.1, 0.0, -0.5)},
    "GaussianBeam": {"waist": 0.3} | PLACE,
    "FlatTopBeam": {"radius": 0.3} | PLACE,
}
RINGS = {"rho_edges": [0, 1, 3], "z_edges": [-2, 0, 2]}
VOXELS = {"x_edges": [1, 2, 3], "y_edges": [-1, 1], "z_edges": [0, 1]}
DIRECTIONS = {"mu_edges": [-1, 0, 1], "phi_edges": [0, 1, np.pi]}
GRIDS = {"Rings": RINGS, "Voxels": VOXELS, "RingsAndDirections": RINGS | DIRECTIONS}


def by_name(function, arguments, **keywords):
    return function(**arguments, **keywords)


def by_position(function, arguments, **keywords):
    return function(*arguments.values(), **keywords)


def medium_of(package, call, phase="HenyeyGreenstein", mua=0.1):
    return call(
        package.Medium, {"mua": mua, "mus": 5.0, "phase": call(getattr(package, phase), PHASES[phase])}
    )


def sources_of(package, call):
    sources = {name: call(getattr(package, name), arguments) for name, arguments in SOURCES.items()}
    terms = [(2, package.PencilBeam()), (0.5, package.IsotropicPoint())]
    return sources | {"SourceSum": package.SourceSum(terms)}


def media(call):
    medium = medium_of(ado, call)
    yield "attributes", [medium.mua, medium.mus, medium.mut, medium.albedo, medium.phase.mean_cosine]
    for name in PHASES:
        phase = medium_of(ado, call, name).phase
        assert isinstance(phase, ado.PhaseFunction)
        yield f"{name}.moments", call(phase.moments, {"lmax": 3})
        yield f"{name}.density", call(phase.density, {"cosine": np.array([-0.5, 0.9])})
        yield f"{name}.mean_cosine", phase.mean_cosine


def fluence(call):
    medium = {"medium": medium_of(ado, call)}
    points, position = medium | {"rho": [[3], [4]], "z": [-1, 2]}, medium | {"position": [[3, 1, 2]]}
    yield "fluence", call(ado.fluence, points)
    yield "fluence_at", call(ado.fluence_at, position)
    for name, source in sources_of(ado, call).items():
        assert isinstance(source, ado.Source)
        yield name, call(ado.fluence_at, position, source=source, rtol=1e-7)
    for forced in ({"method": "fourier"}, {"method": "modes", "lmax": 9, "ordinates": 11}):
        yield f"fluence, {forced['method']}", call(ado.fluence, points, rtol=1e-2, **forced)
        yield f"fluence_at, {forced['method']}", call(ado.fluence_at, position, rtol=1e-2, **forced)
    yield "paper", call(ado.paper.fluence, medium | {"rho": 3, "z": [2], "lmax": 3, "ordinates": 3})
    yield "paper, by default", call(ado.paper.fluence, medium | {"rho": 3, "z": [2]})


def averages(call):
    medium, point = {"medium": medium_of(ado, call)}, {"source": ado.IsotropicPoint(), "rtol": 1e-4}
    ring = medium | {"rho_min": 4, "rho_max": [5, 6], "z_min": 0, "z_max": 1}
    yield "ring_average", call(ado.ring_average, ring)
    yield "ring_average, point", call(ado.ring_average, ring, **point)
    yield "voxel_average", call(ado.voxel_average, medium | VOXELS, **point)
    yield "radiance_average", call(ado.radiance_average, ring | DIRECTIONS, **point)


def radiance(call):
    there = {"medium": medium_of(ado, call), "position": [4, 0, 1]}
    point = {"source": ado.IsotropicPoint()}
    ray = there | {"direction": [[1, 1, 0], [0, 0, -2]]}
    yield "radiance", call(ado.radiance, ray)
    yield "radiance, point", call(ado.radiance, ray, rtol=1e-7, **point)
    yield "flux", call(ado.flux, there)
    yield "flux, point", call(ado.flux, there, rtol=1e-7, **point)
    yield "unscattered_weight", call(ado.unscattered_weight, there, **point)
    angle = there | {"angle": [0.5, 2.0]}
    yield "single_scattering_weight", call(ado.single_scattering_weight, angle, source=ado.PencilBeam())


def modes(call):
    medium, orders = {"medium": medium_of(ado, call)}, {"lmax": 3, "ordinates": 4}
    m, q, direction = medium | {"m": 1}, {"q": (0.03, 0.04)}, {"direction": [0.6, 0, 0.8]}
    nodes, weights = call(ado.modes.quadrature, {"ordinates": 4})
    yield "quadrature", [nodes, weights]
    yield "eigenvalues", call(ado.modes.eigenvalues, m, **orders)
    yield "chandrasekhar", call(ado.modes.chandrasekhar, m, **orders)
    yield "wigner_d", call(ado.modes.wigner_d, {"l": 1, "angle": 0.3 + 0.1j})
    yield "rotation", call(ado.modes.rotation, {"l": 1, "nu": 2.0} | q, inverse=True)
    yield "rotated_modes", call(ado.modes.rotated_modes, m | q | direction, sign=-1, **orders)
    yield "norms", call(ado.modes.norms, m | q, **orders)
    along = [np.sqrt(1 - nodes[1] ** 2), 0, nodes[1]]
    pair = medium | {"q": 0, "z": 1.0, "direction": along, "start": along}
    yield "fundamental_solution", call(ado.modes.fundamental_solution, pair, **orders)
    ray = medium | q | {"z": -2.0} | direction
    yield "scattered_intensity", call(ado.modes.scattered_intensity, ray, beam=(0, 0.6, 0.8), **orders).value


def monte_carlo(call):
    def simulate(medium, grid, **keywords):
        options = {"photons": 512, "seed": 1, "batches": 2} | keywords
        return call(mc.simulate, {"medium": medium, "grid": grid}, **options)

    medium, rings = medium_of(mc, call), call(mc.Rings, RINGS)
    for name in PHASES:
        yield name, simulate(medium_of(mc, call, name, mua=1.0), rings).mean
    for name, source in sources_of(mc, call).items():
        yield name, simulate(medium, rings, source=source, estimator="classic").mean
    for name, edges in GRIDS.items():
        yield name, simulate(medium, call(getattr(mc, name), edges), estimator="reuse").mean
    tally = mc.merge(tallies=[simulate(medium, rings), simulate(medium, rings, stream=1, workers=1)])
    assert tally.grid == rings
    for name in ("mean", "error", "batches", "weights", "photons"):
        yield f"Tally.{name}", getattr(tally, name)
    yield (
        "batches by default",
        mc.simulate(medium, rings, photons=64, seed=2, estimator="classic").weights.size,
    )


# Each part, and the relative change allowed: what was asked of the solver, or rounding.
PARTS = {media: 1e-12, fluence: 1e-7, averages: 1e-4, radiance: 1e-6, modes: 1e-9, monte_carlo: 1e-12}


def numbers(part, call):
    """The part's results, each as a shape and a flat list of real and then imaginary parts."""
    found = {}
    for name, result in part(call):
        if isinstance(result, ado.Estimate):
            assert np.shape(result.error) == np.shape(result.value)
            result = result.value
        result = np.asarray(result)
        found[name] = [list(result.shape), [*result.real.ravel().tolist(), *result.imag.ravel().tolist()]]
    return found
