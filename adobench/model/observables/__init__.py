"""What can be tallied. A new observable is a module here, and a line in OBSERVABLES."""

from collections.abc import Callable

from adobench.model.observables.absorption import Absorption
from adobench.model.observables.correlation import Correlation
from adobench.model.observables.escape import Reflectance, Transmittance
from adobench.model.observables.fluence import Fluence
from adobench.model.observables.mean_paths import MeanPaths
from adobench.model.observables.observable import Observable
from adobench.model.observables.radiance import Radiance
from adobench.model.observables.specular import SpecularReflectance
from adobench.model.observables.time_of_flight import MeanTime, TimeVariance

OBSERVABLES: dict[str, Callable[..., Observable]] = {
    "fluence": Fluence,
    "absorption": Absorption,
    "reflectance": Reflectance,
    "transmittance": Transmittance,
    "specular reflectance": SpecularReflectance,
    "radiance": Radiance,
    "mean_paths": MeanPaths,
    "mean_time": MeanTime,
    "time_variance": TimeVariance,
    "correlation": Correlation,
}

__all__ = [
    "OBSERVABLES",
    "Absorption",
    "Fluence",
    "Observable",
    "Radiance",
    "Reflectance",
    "SpecularReflectance",
    "Transmittance",
]
