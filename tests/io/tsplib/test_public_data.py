"""The readers against TSPLIB's own files and published figures."""

import csv

import numpy as np
import pytest

from routekit.core.problem import Problem
from routekit.core.timetable import check_routes
from routekit.errors import InputError
from routekit.io.instances import load_instance, save_instance
from routekit.io.plans import load_plan


def makespan(instance, routes):
    check = check_routes(Problem.from_instance(instance), routes)
    assert check.valid, check.violations
    return check.makespan


def test_every_optimal_tour_measures_its_published_length(data_root):
    folder = data_root / "data" / "tsplib"
    with (folder / "optima.csv").open() as file:
        optima = {row["name"]: float(row["optimum"]) for row in csv.DictReader(file)}
    measured = {}
    for tour in folder.glob("*.opt.tour"):
        name = tour.name.removesuffix(".opt.tour")
        instance = load_instance(folder / f"{name}.tsp")
        measured[name] = makespan(instance, load_plan(tour, instance).routes)
    assert measured["tsp225"] == 3916
    assert measured == {name: optima[name] for name in measured}


@pytest.mark.parametrize(
    ("name", "length"), [("gr666", 423710), ("att532", 309636), ("pcb442", 221440)]
)
def test_the_tour_in_node_order_measures_the_check_figure(data_root, name, length):
    instance = load_instance(data_root / "data" / "tsplib" / f"{name}.tsp")
    assert makespan(instance, [[city.id for city in instance.cities[1:]]]) == length


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("pattern", ["tsplib/*.tsp", "atsp/*.atsp", "sop/*.sop"])
def test_every_file_loads_and_survives_a_round_trip(data_root, tmp_path, pattern):
    files = [file for file in (data_root / "data").glob(pattern) if file.stem != "linhp318"]
    assert files
    for file in files:
        instance = load_instance(file)
        save_instance(instance, tmp_path / file.name)
        assert load_instance(tmp_path / file.name) == instance, file.name


def test_fixed_edges_are_refused_by_name(data_root):
    with pytest.raises(InputError, match="line 6: FIXED_EDGES_SECTION"):
        load_instance(data_root / "data" / "tsplib" / "linhp318.tsp")


def test_an_optimal_sop_path_measures_its_published_length(data_root, tmp_path):
    instance = load_instance(data_root / "data" / "sop" / "ESC07.sop")
    (tmp_path / "a.tour").write_text("TOUR_SECTION\n1 2 5 8 3 7 6 4 9 -1\n")
    assert makespan(instance, load_plan(tmp_path / "a.tour", instance).routes) == 2125


def test_the_large_diagonal_of_an_atsp_is_dropped(data_root):
    instance = load_instance(data_root / "data" / "atsp" / "ftv33.atsp")
    assert not np.diagonal(instance.matrix).any()
