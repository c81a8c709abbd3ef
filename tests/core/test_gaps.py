from math import inf

import pytest

from routekit.core.gaps import closes, contradicts, relative_gap, safe_bound


def test_whole_numbers_need_an_exact_bound():
    assert closes(10**9, 10**9, integral=True)
    assert not closes(10**9, 10**9 - 1, integral=True)


@pytest.mark.parametrize("makespan", [1e-9, 1.5, 1e12])
def test_the_tolerance_for_fractions_is_relative(makespan):
    assert closes(makespan, makespan * (1 - 1e-7), integral=False)
    assert not closes(makespan, makespan * (1 - 1e-5), integral=False)


def test_rounding_noise_is_no_contradiction():
    assert not contradicts(0.3, 0.1 + 0.2)
    assert contradicts(0.3, 0.300001)
    assert contradicts(0, 1e-12)
    assert contradicts(5, inf)


@pytest.mark.parametrize(
    ("makespan", "bound", "gap"),
    [(110, 100, 0.1), (7, 7, 0), (0, 0, 0), (5, 0, None), (5, None, None), (None, 5, None)],
)
def test_the_gap_is_taken_against_the_bound(makespan, bound, gap):
    assert relative_gap(makespan, bound, integral=True) == gap


@pytest.mark.parametrize(
    ("computed", "bound"), [(840.5, 841), (841, 841), (841 + 1e-12, 841), (-3, 0), (inf, inf)]
)
def test_a_whole_bound_is_raised_but_never_by_noise(computed, bound):
    assert safe_bound(computed, integral=True) == bound


def test_a_fractional_bound_sheds_its_noise_and_still_proves():
    bound = safe_bound(0.1 + 0.2, integral=False)
    assert bound <= 0.3
    assert closes(0.3, bound, integral=False)
