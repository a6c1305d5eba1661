"""What tells two objects of the model apart. It follows from their fields, so none can be forgotten."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np


def identity(value: Any) -> Any:
    """Plain data, fit for JSON, that is equal exactly when the values are.

    Labels, which are fields with `compare=False`, are left out. So is a field at its default, which lets a
    class gain a field and keep its stored identities; a default must therefore never change. A field may
    name a function that abridges it, as `metadata={"identity": function}`.
    """
    if is_dataclass(value):
        stated = ((each, getattr(value, each.name)) for each in fields(value) if each.compare)
        return {
            each.name: each.metadata.get("identity", identity)(part)
            for each, part in stated
            if isinstance(part, np.ndarray) or part != each.default
        }
    if isinstance(value, Mapping):
        return [[name, identity(part)] for name, part in value.items()]  # a list keeps their order
    if isinstance(value, np.ndarray | np.generic):
        return identity(value.tolist())
    if isinstance(value, list | tuple):
        return [identity(part) for part in value]
    if isinstance(value, float) and not np.isfinite(value):
        return repr(value)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()
    if value is None or isinstance(value, str | int | float):
        return value
    raise TypeError(f"{type(value).__name__} has no identity: make it a dataclass")


def digest(*values: Any) -> str:
    """A name for these values together, fit for a file."""
    return hashlib.sha256(json.dumps(identity(values)).encode()).hexdigest()[:16]
