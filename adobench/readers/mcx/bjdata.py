"""Binary JSON, in either byte order: the format says little-endian, but MCX-CL writes big-endian."""

import math
from typing import Any

import numpy as np

_NUMBERS = dict(
    zip("iUBIulmLMhdD", ["i1", "u1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8"], strict=True)
)
_CONSTANTS = {"Z": None, "T": True, "F": False}
_MAX_ITEMS = 1_000_000  # apart from those of typed arrays, which cost no time


def parse(data: bytes, byte_order: str) -> Any:
    """The tree in `data`. Raises ValueError if it is none in this byte order, `<` or `>`."""
    return _Decoder(data, byte_order).value()


class _Decoder:
    def __init__(self, data: bytes, byte_order: str) -> None:
        self.data, self.byte_order = memoryview(data), byte_order
        self.position = self.items = 0

    def value(self, marker: str = "") -> Any:
        self.items += 1
        if self.items > _MAX_ITEMS:
            raise ValueError(f"more than {_MAX_ITEMS:,} items")
        marker = marker or self._marker()
        if marker in _NUMBERS:
            return self._numbers(marker, 1).item()
        if marker in _CONSTANTS:
            return _CONSTANTS[marker]
        if marker in "SHC":
            return str(self._take(1 if marker == "C" else self._count()), "utf-8", "replace")
        if marker in "[{":
            return self._container(marker)
        raise ValueError(f"unknown marker at byte {self.position - 1}")

    def _container(self, opening: str) -> Any:
        kind = self._marker() if self._skip("$") else ""
        shape = self._shape() if self._skip("#") else None
        if opening == "[" and kind in _NUMBERS and shape is not None:
            return self._numbers(kind, math.prod(shape)).reshape(shape)
        closing = "]" if opening == "[" else "}"
        items: list[Any] = []
        while not self._skip(closing) if shape is None else len(items) < math.prod(shape):
            items.append(self.value(kind) if opening == "[" else (self.value("S"), self.value(kind)))
        return items if opening == "[" else dict(items)

    def _shape(self) -> list[int]:
        return [int(size) for size in self._container("[")] if self._skip("[") else [self._count()]

    def _count(self) -> int:
        count = self.value()
        if not isinstance(count, int) or count < 0:
            raise ValueError(f"no length before byte {self.position}")
        return count

    def _numbers(self, marker: str, count: int) -> np.ndarray:
        dtype = np.dtype(self.byte_order + _NUMBERS[marker])
        return np.frombuffer(self._take(count * dtype.itemsize), dtype)

    def _marker(self) -> str:
        return chr(self._take(1)[0])

    def _skip(self, marker: str) -> bool:
        present = self.data[self.position : self.position + 1] == marker.encode()
        self.position += present
        return present

    def _take(self, size: int) -> memoryview:
        if not 0 <= size <= len(self.data) - self.position:
            raise ValueError("it ends too early")
        self.position += size
        return self.data[self.position - size : self.position]
