"""One answer: solving with one method, checking one plan, tracing one construction."""

from functools import partial

from routekit.api.inputs import HintLike, InstanceLike, PlanLike, as_instance, as_plan, as_start
from routekit.api.replanning import Replanning, TimeLike
from routekit.core.problem import Problem
from routekit.core.replanning import with_kept
from routekit.core.timetable import check_routes
from routekit.errors import InputError, Interrupted
from routekit.portfolio.conflicts.explaining import explained, forestalled
from routekit.portfolio.conflicts.glance import glance
from routekit.portfolio.plugins import PluginFailed, describe
from routekit.portfolio.registry import MethodSpec, find_policy, is_file_method, split_hint
from routekit.portfolio.runner import Listener, run_method
from routekit.portfolio.supervisor.proxy import apply, supervised
from routekit.schema.instance import Instance
from routekit.schema.plan import PlanCheck
from routekit.schema.result import Result
from routekit.schema.settings import DEFAULT_TIME_LIMIT, parse_settings
from routekit.schema.trace import Trace
from routekit.solvers.construction import NAMED_POLICIES, trace_policy
from routekit.streams import printing_to_stderr
from routekit.wording import quoted


def solve(
    instance: InstanceLike,
    method: MethodSpec = "auto",
    *,
    hint: HintLike = None,
    keep: PlanLike | None = None,
    at: TimeLike | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    gap: float = 0.0,
    iterations: int | None = None,
    progress: Listener | None = None,
) -> Result:
    """Run one method: a built-in name, "file.py:name" or a callable.

    It takes up to `time_limit` seconds on `workers` threads, by default one per core, and stops
    within `gap` of a bound (0.05 is 5%). `iterations` stops local search by count, which with one
    worker and one `seed` makes a run repeatable.

    `hint` is a plan, a method or "none"; by default the best heuristic plan is the start.
    With `keep` and `at` it re-plans: what that plan had under way at that time stays as it is.
    `progress` is called with the method's name at each improvement, possibly from another thread.
    Ctrl-C raises Interrupted, which holds the best so far.
    """
    settings = parse_settings(
        time_limit=time_limit, seed=seed, workers=workers, gap=gap, iterations=iterations
    )
    instance = as_instance(instance)
    replanning = None if keep is None and at is None else Replanning.of(instance, keep, at)
    instance = replanning.instance if replanning else instance
    chosen = supervised(method, instance)
    problem = Problem.from_instance(instance)
    start = as_start(hint, chosen, instance, problem)
    if finding := glance(problem):
        chosen, start = forestalled(chosen, finding), None
    elif replanning and hint is None and chosen.improves and not chosen.hinted:
        start = replanning.seed(problem) or start

    def told(result: Result) -> Result:
        return replanning.told(problem, result) if replanning else result

    try:
        result = run_method(problem, chosen, settings, start, listener=progress)
        return told(explained(problem, result, settings, finding))
    except Interrupted as interrupt:
        raise Interrupted(told(interrupt.partial)) from None


def check(instance: InstanceLike, plan: PlanLike) -> PlanCheck:
    """Whether a plan is valid and why not, with its timetable and critical chain.

    An invalid plan raises nothing: `valid` is false, and `violations` lists why.
    A re-planned result is checked with what it kept.
    """
    instance = as_instance(instance)
    plan = as_plan(plan, instance)
    return check_routes(Problem.from_instance(with_kept(instance, plan.kept)), plan.routes)


def trace(
    instance: InstanceLike,
    method: MethodSpec = "algorithm-1",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Trace:
    """Each event of the paper's process under one construction: goals, priorities, decisions.

    `method` is a named policy, or a Policy or priority rule, itself or as "file.py:name".
    `time_limit` only says when a rule in a file counts as hung, as it does in `solve`.
    """
    time_limit = parse_settings(time_limit=time_limit).time_limit
    if isinstance(method, str) and (parts := split_hint(method))[1] is not None:
        method = parts[0]
    traced = partial(_trace, as_instance(instance), quoted(method))
    if not is_file_method(method):
        return traced(method)
    try:
        return apply(traced, method, time_limit)
    except PluginFailed as error:
        raise InputError(f"{method} failed: {error}") from error


def _trace(instance: Instance, label: str, method: MethodSpec) -> Trace:
    problem, policy = Problem.from_instance(instance), find_policy(method)
    if policy is None:
        raise InputError(
            f"{label} has no trace; choose the method from {', '.join(NAMED_POLICIES)}, "
            "or give a priority rule as file.py:name"
        )
    try:
        # What a rule prints must not end up in the output of --json.
        with printing_to_stderr():
            return trace_policy(problem, policy)
    except (Exception, SystemExit) as error:
        if isinstance(error, InputError) or method in tuple(NAMED_POLICIES):
            raise
        raise InputError(f"the rule {policy.__name__} failed: {describe(error)}") from error
