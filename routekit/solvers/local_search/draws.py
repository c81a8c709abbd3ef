"""Random numbers inside kernels."""

from typing import Annotated, Any

import numpy as np

from routekit.search.compiled import inlined

Generator = Annotated[Any, np.uint64, 1]


def new_generator(seed: int) -> Generator:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64) | np.uint64(1)


@inlined
def draw_uniform(generator: Generator) -> float:
    """In (0, 1], by Marsaglia's xorshift."""
    bits = generator[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    generator[0] = bits
    return (np.int64(bits >> np.uint64(11)) + 1) * 2.0**-53


@inlined
def draw_below(generator: Generator, count: int) -> int:
    return int((1.0 - draw_uniform(generator)) * count)
