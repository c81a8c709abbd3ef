"""Sets of cities as the bits of an integer, and copying memory."""

from typing import Any

import numba
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic
def lowest(typing_context: Any, members: Any) -> Any:
    """The least member of a set that is not empty."""

    def count_zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, True))

    return numba.int64(numba.int64), count_zeros


@intrinsic
def count_members(typing_context: Any, members: Any) -> Any:
    def count_ones(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.int64), count_ones


@intrinsic
def copy_array(typing_context: Any, target: Any, source: Any) -> Any:
    """Between contiguous arrays of one type and shape. Numba's own way would allocate."""

    def copy(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        into, out_of = (context.make_array(target)(context, builder, each) for each in arguments)
        cgutils.raw_memcpy(builder, into.data, out_of.data, into.nitems, into.itemsize)
        return context.get_dummy_value()

    return (numba.void(target, source), copy) if target == source and target.layout == "C" else None
