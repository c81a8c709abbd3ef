from io import StringIO
from math import inf

import pytest
from rich.cells import cell_len
from rich.console import Console

from routekit.report.trace import show_trace
from routekit.solvers.construction import Policy, trace_policy
from tests.solvers.construction.examples import from_matrix, on_a_line


def shown(problem, policy=None, **options):
    output = StringIO()
    show_trace(trace_policy(problem, policy or Policy(), **options), Console(file=output, width=80))
    return output.getvalue()


def words(text):
    return " ".join(text.split())


def test_events_show_goals_priorities_and_decisions():
    text = words(shown(on_a_line()))
    for expected in (
        "Event 3, t = 3 Visited (12), 2 of 5: A, C",
        "branches of A A1, A2 2 3 0.6667 selected",
        "head office B - 0 - - passed over",
        "1 (B, 3) busy continue to B (20)",
        "2 (A, 0) free go to A1, 3 away (21)",
        "End, t = 22",
        "Goal state (6)",
    ):
        assert expected in text


def test_ids_stay_text():
    ids = ["[/bold]", "[red]x", ":smile:", "a\x1b[2Jb"]
    text = shown(from_matrix([[1] * 4] * 4, ids=ids))
    assert all(name in text for name in (*ids[:3], r"a\x1b[2Jb"))
    assert "\x1b" not in text


def test_long_ids_fold_within_80_columns():
    ids = [f"{'Llanfair' * 8}{number}" for number in range(4)]
    companies = [{"head_office": ids[1], "branches": ids[2:]}]
    text = shown(from_matrix([[0] * 4] * 4, ids=ids, companies=companies))
    assert max(map(cell_len, text.splitlines())) <= 80
    assert "…" not in text
    assert "infinity" in text


@pytest.mark.parametrize(
    ("matrix", "reason"),
    [([[0, inf], [1, 0]], "1 city left"), ([[0, 1], [inf, 0]], "a road home is closed")],
)
def test_a_stranded_trace_says_why(matrix, reason):
    text = words(shown(from_matrix(matrix)))
    assert "Stranded (5)" in text
    assert reason in text


def test_an_own_priority_is_not_called_the_papers():
    assert "(19)" in shown(on_a_line())
    assert "(19)" not in shown(on_a_line(), Policy(lambda goal: -goal.a_min))


def test_a_shortened_trace_says_so_and_long_lists_give_only_the_news():
    text = words(shown(from_matrix([[1] * 33] * 33), max_rows=1))
    assert "32 more events left out" in text
    assert "32 of 32: as before, and 1, 2," in text


def test_a_depot_alone_is_a_goal_state():
    assert "Goal state" in shown(from_matrix([[0]]))
