"""From a kernel's annotations to Numba's types."""

from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numba
import numpy as np

from routekit.search.compiled.reference import Reference

# An array's annotation carries its dtype and its number of dimensions.
FloatRow = Annotated[Any, np.float64, 1]
FloatTable = Annotated[Any, np.float64, 2]
IndexRow = Annotated[Any, np.uint32, 1]
IndexTable = Annotated[Any, np.uint32, 2]

_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}


def record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def records(count: int, dtype: np.dtype[Any]) -> Any:
    return np.zeros(count, dtype).view(np.recarray)


def signature_of(function: Any, from_python: bool) -> tuple[Any, ...]:
    hints = get_type_hints(function, include_extras=True)
    types = [_type_of(hint) for name, hint in hints.items() if name != "return"]
    return tuple(Reference(t) if _holds_arrays(t) and not from_python else t for t in types)


def _holds_arrays(kind: Any) -> bool:
    is_tuple = isinstance(kind, numba.types.BaseTuple)
    return is_tuple and any(isinstance(member, numba.types.Array) for member in kind)


def _type_of(annotation: Any) -> Any:
    if get_origin(annotation) is Annotated:
        _, dtype, dimensions = get_args(annotation)
        return numba.types.Array(numba.from_dtype(np.dtype(dtype)), dimensions, "C")
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    fields = get_type_hints(annotation, include_extras=True).values()
    return numba.types.BaseTuple.from_types([_type_of(field) for field in fields], annotation)
