"""The array type and the kernel decorator that every numerical package shares."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use and cache on disk. Kernels release the GIL, so the window stays live."""
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def simd_kernel(function: _Function) -> _Function:
    """A kernel whose arithmetic may be fused and reordered. NaN and infinity keep their meaning."""
    flags = {"contract", "reassoc", "arcp", "nsz"}
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=flags)(function))


def dense(values: Any) -> Array:
    """A writable C-ordered copy if need be, so that each kernel is compiled for one signature only."""
    array = np.ascontiguousarray(values, np.float64)
    return array if array.flags.writeable else array.copy()


def norm(vectors: Array) -> Array:
    """Length along the last axis."""
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", vectors, vectors)))


def unit(vectors: Array) -> Array:
    """Direction along the last axis; a zero vector stays zero."""
    return vectors / np.maximum(norm(vectors), 1e-300)[..., None]


def transposed(matrices: Array) -> Array:
    """Each matrix of a stack, transposed."""
    return np.swapaxes(matrices, -1, -2)


def apply(matrices: Array, vectors: Array) -> Array:
    """Matrix times vector, broadcast over the leading axes."""
    return (matrices @ vectors[..., None])[..., 0]
