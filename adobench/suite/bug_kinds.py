"""The kinds of bug that the scorecard weighs, by the part of a code that they are in."""

from typing import NamedTuple

PARTS = {
    "launch": "the launch",
    "step": "the step",
    "turn": "the turn",
    "weight": "the weights",
    "surface": "an outer face",
    "interface": "an inner face",
    "tally": "the tally",
    "random numbers": "the random numbers",
}


class Kind(NamedTuple):
    """Of bug. It is reached by the tallies that have all these `traits.traits`."""

    part: str
    traits: str
    problems: str  # words for them, after "every problem"
    look_at: str
    form: str = ""  # that its differences take
    prior: float = 1.0


# fmt: off
KINDS = (
    Kind("launch", "point", "with a point source", "its directions", prior=2),
    Kind("launch", "wide beam", "with a wide beam", "its profile"),
    Kind("launch", "gaussian", "with a Gaussian beam", "its profile and its waist"),
    Kind("launch", "flat-top", "with a flat-top beam", "its profile"),
    Kind("launch", "oblique", "with an oblique beam", "its refraction and reflection as it enters"),
    Kind("launch", "top step", "in which n changes at the top", "the specular reflection", "factor"),
    Kind("launch", "immersed top", "with n_above other than 1", "the specular reflection", "factor"),
    Kind("launch", "top step, reflectance", "with a specular reflection beside the diffuse one",
         "the specular reflection, which must not be tallied", "first"),
    Kind("launch", "beam", "with a beam", "where a photon starts, and in which direction", prior=0.3),
    Kind("step", "", "", "how its length is drawn", prior=2),
    Kind("step", "", "", "a limit on its length, or too coarse a random number", "tail"),
    Kind("step", "absorbs", "with absorption", "whether its length uses mua + mus"),
    Kind("step", "weights", "with both scattering and absorption", "whether its length uses mua + mus"),
    Kind("step", "anisotropic", "with g other than 0", "whether its length uses mus (1 - g)", prior=0.3),
    Kind("step", "mut step", "in which mu_t changes between layers", "which layer's mu_t is used"),
    Kind("step", "long walk", "with walks of a thousand steps", "a limit on their number"),
    Kind("turn", "scatters", "with scattering", "the angle and the rotation", prior=2),
    Kind("turn", "anisotropic", "with g other than 0", "the phase function"),
    Kind("turn", "isotropic", "with g = 0", "that branch of the phase function"),
    Kind("turn", "backward", "with a negative g", "the test for g = 0"),
    Kind("turn", "scatters, lateral", "with a lateral tally", "the azimuth, and the new ux and uy"),
    Kind("turn", "g step", "in which g changes between layers", "which layer's g is used"),
    Kind("weight", "weights", "with both scattering and absorption",
         "the share that is dropped", prior=2),
    Kind("weight", "absorbs", "with absorption", "how much is absorbed, and that it is taken off once"),
    Kind("weight", "", "", "the share that is dropped, and the weight at the start", prior=0.5),
    Kind("weight", "weights, escape", "with weights and a tally of light that leaves",
         "the weight that is tallied there"),
    Kind("weight", "weights", "with both scattering and absorption",
         "roulette, or where faint photons end", "tail", 2),
    Kind("weight", "absorbs, inside", "with a tally of absorbed light",
         "the weight that is deposited", "factor"),
    Kind("weight", "absorbs, inside", "with a tally of absorbed light", "the weight that is deposited"),
    Kind("weight", "albedo step", "in which the albedo changes between layers",
         "which layer's albedo is used"),
    Kind("surface", "faces", "with a surface", "how a photon leaves", prior=0.5),
    Kind("surface", "bottom", "with a bottom face", "how a photon leaves there", prior=0.5),
    Kind("surface", "index step", "in which n changes at any face",
         "Fresnel's law and the reflected step", prior=2),
    Kind("surface", "index step, lateral", "with a change of n and a lateral tally",
         "the reflected ux and uy", prior=0.5),
    Kind("surface", "outer step", "in which n changes at an outer face", "the reflection there", prior=2),
    Kind("surface", "outer step, escape", "with a tally of light leaving into another index",
         "the weight that leaves"),
    Kind("surface", "outer step, angle", "with a tally of the angle beyond a change of n",
         "the refraction of light that leaves", "moved", 2),
    Kind("surface", "top step", "in which n changes at the top", "the reflection there"),
    Kind("surface", "bottom step", "in which n changes at the bottom", "the reflection there"),
    Kind("surface", "immersed", "with an outside other than air", "n_above and n_below"),
    Kind("surface", "two outsides", "in which n_above and n_below differ", "which of them is used"),
    Kind("surface", "exit place", "with a tally of where or when light leaves", "the last step to the face"),
    Kind("surface", "exit place, matched face", "with a tally of place or time at a matched face",
         "the last step to the face", prior=0.5),
    Kind("interface", "layers", "with several layers", "how a photon passes into the next", prior=2),
    Kind("interface", "mut step", "in which mu_t changes between layers",
         "the rest of a step across the face", prior=4),
    Kind("interface", "inner step", "in which n changes between layers",
         "reflection and refraction there", prior=3),
    Kind("interface", "inner step, lateral", "with a change of n between layers and a lateral tally",
         "the refracted ux and uy", "moved", 3),
    Kind("interface", "clear", "with a clear layer", "the step where mu_t is 0"),
    Kind("interface", "clear, lateral", "with a clear layer and a lateral tally", "the step where mu_t is 0"),
    Kind("tally", "", "", "what the sums are divided by", "factor"),
    Kind("tally", "binned", "with bins", "the number of a bin"),
    Kind("tally", "binned", "with bins", "light beyond the grid, and the first and last bins", "edge"),
    Kind("tally", "binned", "with bins", "the first bin", "first"),
    Kind("tally", "unscattered", "that lets some of the beam through", "how unscattered light is counted",
         "first"),
    Kind("tally", "inside", "with a tally inside the medium", "the place at which it is tallied", prior=0.5),
    Kind("tally", "escape", "with a tally of light that leaves", "how it is counted", prior=0.5),
    Kind("tally", "rho", "with rings", "their numbers and areas"),
    Kind("tally", "z", "against depth", "the bins in z"),
    Kind("tally", "infinite", "in an infinite medium", "negative depths, and the fluence", prior=0.5),
    Kind("tally", "angle", "against the angle", "its bins and their solid angles"),
    Kind("tally", "time", "against time", "the gates and the time of flight"),
    Kind("tally", "time, not vacuum", "against time", "the speed of light in the medium"),
    Kind("tally", "time, inner step", "against time in which n changes between layers",
         "which layer's speed is used"),
    Kind("tally", "fx", "against fx", "the cosine and its 2π"),
    Kind("tally", "fluence", "with a tally of the fluence", "the division by mua"),
    Kind("tally", "transmittance", "with a tally of the transmittance", "how it is counted"),
    Kind("tally", "reflectance", "with a tally of the reflectance", "how it is counted", prior=0.5),
    Kind("random numbers", "", "", "the generator's period and its seeding", "jagged"),
)
# fmt: on
