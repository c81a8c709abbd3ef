from math import inf

import pytest
from pytest import approx
from scipy.stats import wilcoxon

from routekit import summarise
from routekit.experiments.statistics import inference, scores
from routekit.experiments.statistics.inference import holm, signed_rank
from routekit.experiments.statistics.scores import cases_of
from tests.experiments.statistics.samples import study_of


def test_seeds_are_averaged_within_an_instance():
    summary = summarise(
        study_of({"a": [(100, 120), (130, 130), (180, 180)], "b": [(200,) * 2] * 3})
    )
    row = summary.overall.methods[0]
    assert (row.gaps.mean.value, row.gaps.median.value, row.gaps.worst) == approx((0.4, 0.3, 0.8))
    assert (row.gaps.worst_instance, row.gaps.mean.interval) == ("i2", None)
    assert (row.optimal.value, row.mean_seconds) == approx((1 / 6, 1.5))
    assert (summary.overall.pairs[0].wins, summary.overall.pairs[0].p_value) == (3, 2 / 8)


def test_intervals():
    assert inference.median_of(range(1, 11)).interval == (2, 9)
    assert inference.median_of([1, 2, 3, 4, 5, inf]).interval == (1, None)
    assert inference.share_of([0] * 10).interval == approx((0, 1 - 0.025**0.1))
    assert inference.share_of([0, 1] * 5).interval == approx((0.1871, 0.8129), abs=1e-4)
    assert inference.covered_by_worst(59) == approx(0.95, abs=1e-3)
    assert inference.mean_of([0.1] * 7).interval == approx((0.1, 0.1))
    # 49.5 and 1.96 standard errors of 2.887 to either side.
    assert inference.mean_of(range(100)).interval == approx((43.84, 55.16), abs=0.4)
    assert inference.mean_of(range(100)) == inference.mean_of(range(99, -1, -1))


@pytest.mark.parametrize(
    ("differences", "p_value"),
    [
        ([0, 0], 1),
        ([1], 1),
        ([1] * 6 + [0], 2 / 64),
        ([-1, 2, 3, 4, 5], 4 / 32),
        ([-1, 1, 2], 6 / 8),
    ],
)
def test_signed_rank(differences, p_value):
    assert signed_rank(differences) == approx(p_value)


@pytest.mark.parametrize("count", [30, 80])
def test_signed_rank_agrees_with_scipy(count):
    values = [k if k % 3 else -k for k in range(1, count)]
    assert signed_rank(values) == approx(wilcoxon(values, correction=True).pvalue)


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.6]) == approx([0.09, 0.04, 0.09, 0.6])


@pytest.mark.parametrize("ending", ["failed", "no-plan", "skipped", "infeasible"])
def test_failing_on_the_hard_instance_does_not_pay(ending):
    study = study_of({"quits": [100, 110, ending], "tries": [100, 110, 900]})
    summary = summarise(study)
    quits, pair = summary.overall.methods[0], summary.overall.pairs[0]
    assert (quits.gaps.mean.value, quits.gaps.worst, quits.unsolved) == (None, None, 1)
    assert (quits.gaps.median.value, quits.optimal.value) == approx((0.1, 1 / 3))
    assert getattr(quits.runs, ending.replace("-", "_")) == 1
    assert (pair.wins, pair.ties, pair.losses) == (0, 2, 1)
    assert summary.solved.methods[0].gaps.mean.value == approx(0.05)
    assert scores.performance_ratios(cases_of(study), study.methods, scores.time_cost)["quits"] == [
        1,
        1,
        inf,
    ]


def test_unproven_infeasible_and_zero_references():
    changes = {1: {"status": "feasible"}, 2: {"status": "infeasible"}, 3: {"lower_bound": 0}}
    summary = summarise(study_of({"a": [110, 130, "infeasible", 0]}, changes))
    row = summary.overall.methods[0]
    assert (summary.proven, summary.infeasible, summary.without_bound) == (2, 1, 1)
    assert (row.instances, row.gaps.instances, row.gaps.exact, row.unsolved) == (3, 2, False, 0)
    assert [group.methods[0].gaps.exact for group in summary.by_proof] == [True, False]


def test_missing_runs_are_not_losses():
    whole = summarise(study_of({"a": [100, 100], "b": [110, None], "c": [None, None]})).overall
    assert [row.runs.missing for row in whole.methods] == [0, 1, 2]
    assert [(pair.wins, pair.p_holm) for pair in whole.pairs] == [(1, 1), (0, None), (0, None)]


def test_many_sizes_are_binned():
    changes = {k: {"cities": 10 + k, "salesmen": 1 + k % 2} for k in range(12)}
    summary = summarise(study_of({"a": [100] * 12}, changes))
    assert [group.label for group in summary.by_size] == [f"{k}-{k + 1}" for k in range(10, 22, 2)]
    assert [(group.label, group.instances) for group in summary.by_salesmen] == [("1", 6), ("2", 6)]


def test_the_interval_of_a_skewed_mean_leans_to_its_tail():
    # Plain percentiles would end at three draws of the outlier, a mean of 15.
    assert inference.mean_of([0] * 19 + [100]).interval[1] >= 20


def test_a_corrected_p_value_is_at_most_one():
    assert holm([0.7, 0.8]) == [1, 1]


def test_pairs_are_corrected_for_their_number():
    pairs = summarise(study_of({"a": [100] * 6, "b": [110] * 6, "c": [120] * 6})).overall.pairs
    assert [(pair.p_value, pair.p_holm) for pair in pairs] == [(2 / 64, 6 / 64)] * 3


def test_a_failure_outranks_any_difference_in_makespan():
    study = study_of({"a": [(100, "failed"), (100, 100), (100, 100)], "b": [(900, 900)] * 3})
    # The loss has rank 3, and the two wins 1.5 each. With rank 1 it would give 1 / 2.
    assert summarise(study).overall.pairs[0].p_value == 1


def test_a_claim_of_optimality_yields_to_an_exact_gap():
    study = study_of({"a": [110, 110]}, {1: {"status": "feasible"}})
    claims = [run.model_copy(update={"status": "optimal"}) for run in study.runs]
    cases = cases_of(study.model_copy(update={"runs": claims}))
    assert [case.scores["a"].optimal for case in cases] == [0, 1]


def test_a_skipped_run_says_nothing_of_speed():
    assert summarise(study_of({"a": [(100, "skipped")]})).overall.methods[0].mean_seconds == 1


def test_a_profile_is_relative_to_the_best_method():
    study = study_of({"a": [100, 300], "b": [150, 100]})
    ratios = scores.performance_ratios(cases_of(study), study.methods, scores.makespan_cost)
    assert ratios == {"a": [1, 3], "b": [1, 1.5]}
