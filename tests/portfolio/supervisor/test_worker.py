from contextlib import closing

from routekit.core.problem import Problem
from routekit.portfolio.method import seed_from
from routekit.portfolio.supervisor.jobs import Job, PackedInstance, PortableMethod
from routekit.portfolio.supervisor.worker import Worker
from routekit.schema.settings import Settings
from tests.oracle.cases import load_case


def test_a_file_is_run_from_a_start_plan(tmp_path):
    (tmp_path / "mine.py").write_text("def keep(problem, limits, start):\n    return start\n")
    instance = load_case("wait-depart")
    start = seed_from(Problem.from_instance(instance), "given", [["H", "B"]])
    method = PortableMethod.named(f"{tmp_path}/mine.py:keep")
    with closing(Worker()) as worker:
        result = worker.run(Job(PackedInstance.of(instance), method, Settings(), start), print)
    assert (result.routes[0], result.seeded_by) == (["H", "B"], "given")


def test_a_neighbour_that_no_import_statement_names_is_found(tmp_path):
    (tmp_path / "hidden.py").write_text("def plan(problem):\n    return [[1, 2]]\n")
    (tmp_path / "mine.py").write_text("plan = __import__('hidden').plan\n")
    method = PortableMethod.named(f"{tmp_path}/mine.py:plan")
    job = Job(PackedInstance.of(load_case("wait-depart")), method, Settings())
    with closing(Worker()) as worker:
        assert worker.run(job, print).status == "feasible"
