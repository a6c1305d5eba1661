"""A layer's equations in depth, once the directions are discrete.

The unknown ψ holds the radiance in each direction, scaled so that it is the same on both sides of a clear
face. With u and v the sum and the difference of the downward and the upward ψ, a layer obeys
u′ = −odd v + ..., v′ = −even u + ..., where at the wave number q and the rate s

    even or odd = mus × its value below + (mua + s n/c) slowness + q stream + η(q) damping.
"""

from dataclasses import dataclass

import numpy as np

from ado.numerics import Array


@dataclass(frozen=True, eq=False)
class LayerEquations:
    """One layer's matrices and vectors, in some orthonormal basis for ψ."""

    even: Array
    odd: Array
    """Both of scattering alone, for mus = 1."""
    slowness: Array
    stream: Array
    damping: Array
    top_reflection: Array
    bottom_reflection: Array
    even_source: Array
    odd_source: Array
    """Both of a beam of unit fluence, for mus = 1, as (m, ψ). They are summed with i^m cos mφ, where the
    beam's heading φ is its azimuth from the wave vector."""
    fluence: Array
    """The weights that give it."""
    uniform: Array
    """The ψ of a uniform radiance, which is also the weights of the flux through a plane."""
    to_rays: Array
    """From the basis to ψ of order 0 on the rays."""
    signs: Array
    """Of the basis, when x is mirrored. By reciprocity, they turn a detector's weights into a source."""

    @property
    def size(self) -> int:
        return self.uniform.size

    def projected(self, basis: Array) -> "LayerEquations":
        parts = {name: part @ basis for name, part in vars(self).items()}
        for name in "even", "odd", "slowness", "stream", "damping", "top_reflection", "bottom_reflection":
            parts[name] = basis.T @ parts[name]
        return LayerEquations(**parts | {"signs": np.sign(self.signs @ basis**2)})
