"""What a photon remembers of its way, for detectors that weigh it by that. It takes further rows."""

import math
from collections.abc import Iterable

import numpy as np

from montecarlo._checks import Floats
from montecarlo.detector import Detector
from montecarlo.photons import MU, ROWS, Z

_MM_PER_NM = 1e-6


class History:
    def __init__(self, detectors: Iterable[Detector]) -> None:
        self.end = ROWS
        """The first row after it."""
        self.paths: dict[Detector, slice] = {}
        """The rows that hold the length of path in each bin of depth."""
        self.rates: dict[Detector, int] = {}
        """The row that holds the rate, in 1/s, at which the field's correlation decays with the delay."""
        for detector in dict.fromkeys(detectors):
            if detector.depth:
                self.paths[detector] = slice(self.end, self.end + len(detector.depth) - 1)
                self.end = self.paths[detector].stop
            if detector.delay:
                self.rates[detector] = self.end
                self.end += 1

    def fly(self, photons: Floats, flight: Floats) -> None:
        """Note the flights that the photons are about to make."""
        for detector, rows in self.paths.items():
            descent = photons[MU] * flight
            top, span = photons[Z] + np.minimum(descent, 0), np.maximum(np.abs(descent), 1e-30)
            above_edge = ((np.array(detector.depth)[:, None] - top) / span).clip(0, 1)
            photons[rows] += np.diff(above_edge, axis=0) * flight

    def scatter(self, photons: Floats, transfer: Floats, layer: int, n: float) -> None:
        """Note collisions in a layer. The momentum `transfer` is the sum of 1 - cos(angle) over them."""
        for detector, row in self.rates.items():
            assert detector.flow
            assert detector.wavelength_nm
            wave_number = 2 * math.pi * n / (detector.wavelength_nm * _MM_PER_NM)
            photons[row] += 2 * wave_number**2 * detector.flow[layer] * transfer
