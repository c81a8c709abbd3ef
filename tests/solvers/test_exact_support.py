"""What the bounds and the exact searches do with a rule that they have not declared."""

import numpy as np
import pytest

import routekit as rk
from routekit.core import rules
from routekit.core.timing import schedule
from routekit.generate.layouts import random_instance
from routekit.solvers import bounds, branch_and_bound, enumeration, labelling
from routekit.solvers.bounds.heads_and_tails import heads_and_tails, usable_arcs
from routekit.solvers.bounds.reduced import lagrangian_arcs
from tests.oracle.brute_force import optimum
from tests.oracle.random_instances import mixed_instance
from tests.solvers.bounds.runs import proved

BOUNDS = [support for support in vars(bounds).values() if isinstance(support, rules.Support)]
INSTANCE = random_instance(7, 2, seed=1)


@pytest.fixture
def forget():
    """Makes declarations lose the rule 'precedence', wherever they have been imported."""
    saved = []

    def forget(*supports):
        for support in supports:
            saved.append((support, support.keeps))
            vars(support)["keeps"] = support.keeps - {rules.PRECEDENCE}

    yield forget
    for support, keeps in saved:
        vars(support)["keeps"] = keeps


def test_bounds_that_lack_a_rule_claim_and_prune_nothing(forget):
    problem = rk.Problem.from_instance(INSTANCE)
    times = heads_and_tails(problem)
    forget(*BOUNDS)
    assert proved(problem).bound is None
    assert heads_and_tails(problem).bound == 0
    for kept in (usable_arcs(problem, times, 1.0), lagrangian_arcs(problem, 1.0)):
        assert (kept == ~np.eye(problem.size, dtype=bool)).all()


@pytest.mark.parametrize("method", ["state-space", "auto"])
@pytest.mark.parametrize("engine", [branch_and_bound, labelling])
def test_the_other_search_proves_the_optimum_without_any_bound(forget, engine, method):
    forget(engine.SUPPORT, *BOUNDS)
    result = rk.solve(INSTANCE, method, workers=1)
    assert (result.status, result.makespan) == ("optimal", optimum(INSTANCE)[0])
    assert f"left out: {engine.SUPPORT.name} cannot keep the rule 'precedence'" in result.notes


def test_state_space_is_skipped_if_neither_search_keeps_a_rule(forget):
    forget(branch_and_bound.SUPPORT, labelling.SUPPORT)
    result = rk.solve(INSTANCE, "state-space")
    assert result.status == "skipped"
    assert "the rule 'precedence'" in result.model_dump_json()


@pytest.mark.parametrize("engine", [labelling, enumeration])
def test_salesmen_must_be_alike(monkeypatch, engine):
    monkeypatch.setattr(rk.Problem, "all_alike", False)
    with pytest.raises(rules.Unsupported, match="alike"):
        engine.require(rk.Problem.from_instance(INSTANCE.replace(metric="euclidean")))


def test_enumeration_equals_brute_force_or_refuses():
    enumeration.prepare()
    answered = 0
    for seed in range(300):
        instance = mixed_instance(seed, most=6)
        problem = rk.Problem.from_instance(instance)
        try:
            found, best = enumeration.optimum(problem), optimum(instance)
        except rules.Unsupported as refusal:
            assert ("'service'" in str(refusal)) == problem.service.any(), seed
            continue
        assert (found is None) == (best is None), seed
        if found:
            assert found[0] == pytest.approx(best[0]), seed
            assert schedule(problem, found[1]).makespan == pytest.approx(best[0]), seed
            answered += 1
    assert answered > 50
