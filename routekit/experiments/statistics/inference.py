"""Confidence intervals and paired tests, from one value per instance."""

from collections.abc import Sequence
from math import fsum, isfinite
from statistics import fmean, median

import numpy as np

from routekit.schema.study import Estimate

_MAX_FOR_EXACT = 50
ALPHA = 0.05
# With fewer, not even the whole range of the values holds the median with 95% confidence.
MIN_INSTANCES = 6
_RESAMPLES = 1_999
_SEED = 0
# BCa's jackknife is quadratic, and its correction fades as the sample grows.
_MAX_FOR_BCA = 1_000
_VALUES_AT_ONCE = 500_000


def finite(value: float) -> float | None:
    return value if isfinite(value) else None


def mean_of(values: Sequence[float]) -> Estimate:
    """By the bootstrap, since gaps are skewed and pile up at zero."""
    from scipy.stats import bootstrap

    mean = fmean(values)
    if not isfinite(mean) or len(values) < MIN_INSTANCES:
        return Estimate(value=finite(mean))
    # Sorted, so that the order of the instances does not move the interval.
    ordered = np.sort(values)
    if ordered[-1] - ordered[0] <= 1e-9 * ordered[-1]:
        return Estimate(value=mean, interval=(mean, mean))
    low, high = bootstrap(
        (ordered,),
        np.mean,
        n_resamples=_RESAMPLES,
        batch=max(1, _VALUES_AT_ONCE // len(values)),
        confidence_level=1 - ALPHA,
        method="BCa" if len(values) <= _MAX_FOR_BCA else "percentile",
        random_state=np.random.default_rng(_SEED),
    ).confidence_interval
    return Estimate(value=mean, interval=(finite(float(low)), finite(float(high))))


def median_of(values: Sequence[float]) -> Estimate:
    """Between two order statistics, which holds for any distribution, unbounded gaps too."""
    from scipy.stats import binom

    ordered = sorted(values)
    middle = finite(median(ordered))
    if len(ordered) < MIN_INSTANCES:
        return Estimate(value=middle)
    rank = int(binom.ppf(ALPHA / 2, len(ordered), 0.5))
    return Estimate(value=middle, interval=(finite(ordered[rank - 1]), finite(ordered[-rank])))


def share_of(values: Sequence[float]) -> Estimate:
    """Clopper and Pearson's interval. An instance counts in part if only some seeds succeed."""
    from scipy.special import betaincinv

    hits = fsum(values)
    misses = len(values) - hits
    low = float(betaincinv(hits, misses + 1, ALPHA / 2)) if hits else 0.0
    high = float(betaincinv(hits + 1, misses, 1 - ALPHA / 2)) if misses else 1.0
    return Estimate(value=hits / len(values), interval=(low, high))


def covered_by_worst(count: int) -> float:
    """Wilks's tolerance limit. A maximum has no interval: the bootstrap never exceeds it."""
    return ALPHA ** (1 / count)


def signed_rank(differences: Sequence[float]) -> float:
    """Wilcoxon's two-sided p-value, with zeros left out."""
    from scipy.stats import rankdata, wilcoxon

    values = np.array([value for value in differences if value])
    if not len(values):
        return 1.0
    if len(values) > _MAX_FOR_EXACT:
        return float(wilcoxon(values, correction=True).pvalue)
    # SciPy's exact distribution assumes no tied ranks, so count the sums of these very ranks.
    doubled = (2 * rankdata(np.abs(values))).astype(int)
    ways = np.zeros(doubled.sum() + 1)
    ways[0] = 1
    for rank in doubled:
        ways[rank:] = ways[rank:] + ways[:-rank]
    smaller = min(doubled[values > 0].sum(), doubled[values < 0].sum())
    return min(1.0, float(2 * ways[: smaller + 1].sum() / ways.sum()))


def holm(p_values: Sequence[float]) -> list[float]:
    corrected, highest = [0.0] * len(p_values), 0.0
    for done, (p_value, place) in enumerate(sorted((p, i) for i, p in enumerate(p_values))):
        highest = max(highest, (len(p_values) - done) * p_value)
        corrected[place] = min(1.0, highest)
    return corrected
