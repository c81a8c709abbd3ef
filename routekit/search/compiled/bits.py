"""Sets of cities as the bits of an integer."""

from typing import Any

import numba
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
