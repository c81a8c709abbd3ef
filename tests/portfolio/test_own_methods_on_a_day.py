"""Users' methods in a process of their own see the rules of a working day, and may decline them."""

from pathlib import Path

import routekit as rk

MODELS = Path(__file__).parents[2] / "models"
SOURCE = """
def by_deadline(problem):
    stops = sorted(problem.stops, key=problem.latest.__getitem__)
    return [[city for city in stops if may[city]] for may in problem.may_serve]

def blind(problem):
    return [list(problem.stops)]
"""
DAY = rk.Instance(
    depot="D",
    team=[{}, {"start": "H", "skills": ["gas"]}],
    cities=[
        {"id": "D", "x": 0, "y": 0},
        {"id": "A", "x": 1, "y": 0, "skills": ["gas"]},
        {"id": "B", "x": 4, "y": 0, "skills": ["gas"], "latest": 1},
        {"id": "H", "x": 5, "y": 0},
    ],
)


def test_a_file_sees_the_rules_and_is_held_to_them(tmp_path):
    (file := tmp_path / "mine.py").write_text(SOURCE)
    assert rk.solve(DAY, f"{file}:by_deadline").routes == [[], ["B", "A"]]
    blind = rk.solve(DAY, f"{file}:blind")
    assert blind.status == "failed"
    assert "'gas'" in blind.reason


def test_the_textbook_model_is_skipped_with_the_rules_names():
    result = rk.solve(DAY, f"{MODELS / 'textbook.py'}:solve")
    assert result.status == "skipped"
    assert "'time windows', 'start and end', 'skills'" in result.reason
