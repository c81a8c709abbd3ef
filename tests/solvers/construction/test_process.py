import numpy as np

from routekit.core.problem import Problem
from routekit.solvers.construction import Policy, Process
from tests.solvers.construction.examples import from_matrix, mixed_instance, on_a_line

D, A, A1, A2, B, C = range(6)


def after(process, *decisions):
    state = process.initial_state()
    for decision in decisions:
        state = process.transition(state, np.array(decision))
    return state


def as_set(decisions):
    return {tuple(decision.tolist()) for decision in decisions}


def test_possible_decisions_leave_out_branches_repeats_and_standing_still():
    process = Process(on_a_line())
    cities = (D, A, B, C)
    expected = {(one, other) for one in cities for other in cities if one != other}
    assert as_set(process.possible_decisions(process.initial_state())) == expected


def test_a_busy_salesman_can_only_carry_on():
    process = Process(on_a_line())
    state = after(process, (A, C))
    assert (state.time, state.remaining.tolist(), state.free.tolist()) == (1, [2, 0], [1])
    assert as_set(process.possible_decisions(state)) == {(A, C), (A, B), (A, D)}


def test_equal_clocks_are_one_event():
    state = after(Process(from_matrix([[2] * 3] * 3, salesmen=2)), (1, 2))
    assert (state.time, state.visited.tolist()) == (2, [False, True, True])


def test_going_home_early_is_possible_but_not_admissible():
    process = Process(on_a_line(salesmen=1))
    state = after(process, (C,))
    assert as_set(process.possible_decisions(state)) == {(A,), (B,), (D,)}
    assert as_set(process.admissible_decisions(state)) == {(A,), (B,)}
    home = after(process, (C,), (D,))
    assert process.is_inadmissible(home)
    assert not process.is_goal(home)
    assert not as_set(process.possible_decisions(home))


def test_policies_take_possible_decisions_and_stall_only_in_inadmissible_states():
    for seed in range(150):
        process = Process(Problem.from_instance(mixed_instance(seed, most_cities=5)))
        for step in Policy().steps(process, process.initial_state()):
            assert process.is_inadmissible(step.state) == (step.following is None), seed
            if step.following:
                possible = as_set(process.possible_decisions(step.state))
                assert tuple(step.decision.tolist()) in possible, seed
