from routekit.core.gaps import relative_gap
from routekit.schema.study import Reference, Study, StudyRun


def study_of(makespans, changes=None):
    """Per method, an entry per instance: a makespan, a status, None if not run, or a tuple of
    them by seed. Optima are 100, but for `changes` to the references, by index."""
    count = max(map(len, makespans.values()))
    usual = {"cities": 10, "salesmen": 2, "rule": "depart", "status": "optimal", "lower_bound": 100}
    references = [
        Reference(instance=f"i{index}", **usual | (changes or {}).get(index, {}))
        for index in range(count)
    ]
    runs = [
        _run(reference, method, seed, value)
        for method, entries in makespans.items()
        for reference, entry in zip(references, entries, strict=True)
        for seed, value in enumerate(entry if isinstance(entry, tuple) else (entry,))
        if value is not None
    ]
    seeds = sorted({run.seed for run in runs}) or [0]
    return Study(methods=list(makespans), seeds=seeds, references=references, runs=runs)


def _run(reference, method, seed, value):
    key = {"instance": reference.instance, "method": method, "seed": seed, "seconds": seed + 1}
    if isinstance(value, str):
        return StudyRun(**key, status=value, reason="<b>why</b>", timed_out=value == "no-plan")
    gap = relative_gap(value, reference.lower_bound, False)
    exact = reference.status == "optimal"
    return StudyRun(**key, status="feasible", makespan=value, gap=gap, gap_is_exact=exact)
