"""A study's figures, put together."""

from collections.abc import Sequence

from routekit.experiments.statistics import groups
from routekit.experiments.statistics.figures import figures_of
from routekit.experiments.statistics.pairs import paired
from routekit.experiments.statistics.scores import Case, cases_of
from routekit.schema.study import Study
from routekit.schema.summary import Group, Summary


def summarise(study: Study) -> Summary:
    """Gaps, shares, times and paired tests. The same runs always give the same figures."""
    cases = cases_of(study)

    def group(label: str, part: Sequence[Case]) -> Group:
        methods = [figures_of(method, part, len(study.seeds)) for method in study.methods]
        pairs = paired(part, study.methods)
        return Group(label=label, instances=len(part), methods=methods, pairs=pairs)

    def breakdown(parts: groups.Parts) -> list[Group]:
        return [group(label, part) for label, part in parts.items()] if len(parts) > 1 else []

    solved = groups.solved_by_all(cases)
    return Summary(
        seeds=len(study.seeds),
        proven=sum(case.proven for case in cases),
        infeasible=sum(case.infeasible for case in cases),
        without_bound=sum(case.bound is None and not case.infeasible for case in cases),
        overall=group("all", cases),
        solved=group("solved", solved) if solved else None,
        by_proof=breakdown(groups.by_proof(cases)),
        by_size=breakdown(groups.by_count(cases, lambda reference: reference.cities)),
        by_salesmen=breakdown(groups.by_count(cases, lambda reference: reference.salesmen)),
    )
