import pytest

import routekit as rk


def test_the_companies_asked_for_share_the_cities_that_there_are():
    for seed in range(10):
        instance = rk.generate_instance(
            cities=12, companies=4, min_branches=1, max_branches=9, seed=seed
        )
        sizes = [len(company.branches) for company in instance.companies]
        assert len(sizes) == 4 and min(sizes) >= 1 and sum(sizes) <= 7


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
def test_near_branches_are_the_nearest_by_the_instances_own_metric(metric):
    base = rk.generate_instance(cities=60).replace(metric=metric)
    instance = rk.generate_instance(base, branches="near", min_branches=3)
    problem = rk.Problem.from_instance(instance)
    left = set(problem.stops)
    for company in instance.companies:
        head = problem.index[company.head_office]
        branches = [problem.index[name] for name in company.branches]
        left.remove(head)
        nearest = sorted(problem.matrix[head, list(left)])[: len(branches)]
        assert problem.matrix[head, branches].tolist() == nearest
        left -= set(branches)
