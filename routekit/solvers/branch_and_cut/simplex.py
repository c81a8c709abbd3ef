"""A dual simplex method for small programmes that grow between solves.

Every row sums to zero, with a slack variable that carries its limits. Nothing here is trusted: a
proof uses only the duals, and holds whatever they are.
"""

from __future__ import annotations

from math import inf
from typing import Annotated, Any, NamedTuple

import numpy as np

from routekit.search.compiled import (
    FloatRow,
    FloatTable,
    IndexRow,
    IndexTable,
    entry,
    inlined,
    kernel,
)

IntRow = Annotated[Any, np.int64, 1]

ROWS, VARIABLES = range(2)
NONBASIC = -1
PRIMAL_TOLERANCE = 1e-7
DUAL_TOLERANCE = 1e-9
SMALLEST_PIVOT = 1e-6
ZERO = 1e-11


class Programme(NamedTuple):
    count: IntRow
    """Of rows and of variables."""
    row_size: IndexRow
    row_variables: IndexTable
    row_entries: FloatTable
    column_size: IndexRow
    column_rows: IndexTable
    column_entries: FloatTable
    slack: IndexRow
    """Per row, its variable."""
    cost: FloatRow
    lower: FloatRow
    upper: FloatRow
    value: FloatRow
    reduced: FloatRow
    place: IntRow
    """Per variable, where it stands in the basis."""
    basic: IndexRow
    inverse: FloatTable
    """[row, place]: of the basis, transposed so that every update runs along memory."""
    weight: FloatRow
    """Per place, the squared norm by which steepest edge chooses."""
    duals: FloatRow
    certificate: FloatRow
    """The duals of the last solve, moved along its ray if it was infeasible."""
    pivot_row: FloatRow
    pivot_column: FloatRow


def empty_programme(rows: int, variables: int) -> Programme:
    return Programme(
        count=np.zeros(2, np.int64),
        row_size=np.zeros(rows, np.uint32),
        row_variables=np.zeros((rows, variables), np.uint32),
        row_entries=np.zeros((rows, variables)),
        column_size=np.zeros(variables, np.uint32),
        column_rows=np.zeros((variables, rows), np.uint32),
        column_entries=np.zeros((variables, rows)),
        slack=np.zeros(rows, np.uint32),
        cost=np.zeros(variables),
        lower=np.zeros(variables),
        upper=np.zeros(variables),
        value=np.zeros(variables),
        reduced=np.zeros(variables),
        place=np.zeros(variables, np.int64),
        basic=np.zeros(rows, np.uint32),
        inverse=np.zeros((rows, rows)),
        weight=np.zeros(rows),
        duals=np.zeros(rows),
        certificate=np.zeros(rows),
        pivot_row=np.zeros(variables),
        pivot_column=np.zeros(rows),
    )


@inlined
def put(lp: Programme, row: int, variable: int, coefficient: float) -> None:
    along, down = lp.row_size[row], lp.column_size[variable]
    lp.row_variables[row, along], lp.row_entries[row, along] = variable, coefficient
    lp.column_rows[variable, down], lp.column_entries[variable, down] = row, coefficient
    lp.row_size[row] += 1
    lp.column_size[variable] += 1


@inlined
def add_variable(lp: Programme, cost: float, lower: float, upper: float) -> int:
    variable: int = lp.count[VARIABLES]
    lp.count[VARIABLES] += 1
    lp.cost[variable], lp.lower[variable], lp.upper[variable] = cost, lower, upper
    lp.value[variable], lp.place[variable], lp.column_size[variable] = lower, NONBASIC, 0
    return variable


@kernel
def close_row(lp: Programme, lower: float, upper: float) -> None:
    """Take in the next row, whose entries have been `put`, with its slack in the basis."""
    row, inverse = lp.count[ROWS], lp.inverse
    for other in range(row):
        inverse[other, row] = inverse[row, other] = 0.0
    for at in range(lp.row_size[row]):
        place = lp.place[lp.row_variables[row, at]]
        if place != NONBASIC:
            coefficient = lp.row_entries[row, at]
            for other in range(row):
                inverse[other, row] += coefficient * inverse[other, place]
    slack = add_variable(lp, 0.0, lower, upper)
    put(lp, row, slack, -1.0)
    inverse[row, row], lp.duals[row] = -1.0, 0.0
    lp.slack[row], lp.basic[row], lp.place[slack] = slack, slack, row
    lp.count[ROWS] += 1


@kernel
def express(lp: Programme, variable: int) -> float:
    """Write its column in terms of the basis to `pivot_column`. Returns its reduced cost."""
    rows, column, reduced = lp.count[ROWS], lp.pivot_column, lp.cost[variable]
    for place in range(rows):
        column[place] = 0.0
    for at in range(lp.column_size[variable]):
        row, coefficient = lp.column_rows[variable, at], lp.column_entries[variable, at]
        reduced -= coefficient * lp.duals[row]
        line = lp.inverse[row]
        for place in range(rows):
            column[place] += coefficient * line[place]
    return float(reduced)


@kernel
def exchange(lp: Programme, place: int, variable: int, reduced: float) -> None:
    """Put the variable that was last expressed into the basis."""
    rows, column, weight = lp.count[ROWS], lp.pivot_column, lp.weight
    pivot = column[place]
    column[place] -= 1.0
    for row in range(rows):
        if abs(lp.inverse[row, place]) > ZERO:
            line = lp.inverse[row]
            factor = line[place] / pivot
            lp.duals[row] += reduced * factor
            for other in range(rows):
                old = line[other]
                new = old - factor * column[other]
                line[other] = new
                weight[other] += new * new - old * old
    lp.place[lp.basic[place]] = NONBASIC
    lp.basic[place], lp.place[variable] = variable, place


@kernel
def _refresh(lp: Programme) -> float:
    """Work out all that follows from the basis and the limits. Returns the objective."""
    rows, column, weight = lp.count[ROWS], lp.pivot_column, lp.weight
    totals = lp.certificate
    for row in range(rows):
        totals[row] = column[row] = weight[row] = 0.0
    objective = 0.0
    for variable in range(lp.count[VARIABLES]):
        lp.reduced[variable] = 0.0
        if lp.place[variable] != NONBASIC:
            continue
        reduced = lp.cost[variable]
        for at in range(lp.column_size[variable]):
            reduced -= lp.column_entries[variable, at] * lp.duals[lp.column_rows[variable, at]]
        was_up = lp.value[variable] > lp.lower[variable]
        up = reduced < (4 if was_up else -4) * DUAL_TOLERANCE and lp.upper[variable] < inf
        value = lp.upper[variable] if up else lp.lower[variable]
        lp.reduced[variable], lp.value[variable] = reduced, value
        if value:
            objective += value * reduced
            for at in range(lp.column_size[variable]):
                totals[lp.column_rows[variable, at]] += value * lp.column_entries[variable, at]
    for row in range(rows):
        line, total = lp.inverse[row], totals[row]
        for place in range(rows):
            column[place] -= total * line[place]
            weight[place] += line[place] * line[place]
    for place in range(rows):
        lp.value[lp.basic[place]] = column[place]
    return objective


@inlined
def _excess(lp: Programme, place: int) -> float:
    """How far the variable lies above its limits, or below them if negative."""
    variable = lp.basic[place]
    value = lp.value[variable]
    return float(value - min(max(value, lp.lower[variable]), lp.upper[variable]))


@inlined
def _leaving(lp: Programme) -> int:
    chosen, steepest = NONBASIC, 0.0
    for place in range(lp.count[ROWS]):
        excess = _excess(lp, place)
        if abs(excess) > PRIMAL_TOLERANCE:
            slope = excess * excess / max(lp.weight[place], 1e-6)
            if slope > steepest:
                chosen, steepest = place, slope
    return chosen


@kernel
def _entering(lp: Programme, place: int, sign: float) -> int:
    """Harris's ratio test: the largest pivot among those that nearly tie."""
    variables, slopes = lp.count[VARIABLES], lp.pivot_row
    for variable in range(variables):
        slopes[variable] = 0.0
    for row in range(lp.count[ROWS]):
        factor = sign * lp.inverse[row, place]
        if abs(factor) > ZERO:
            members, entries = lp.row_variables[row], lp.row_entries[row]
            for at in range(lp.row_size[row]):
                slopes[members[at]] += factor * entries[at]
    longest = inf
    for variable in range(variables):
        if abs(slopes[variable]) > SMALLEST_PIVOT and _blocks(lp, variable):
            ratio = max(lp.reduced[variable] / slopes[variable], 0.0)
            longest = min(longest, ratio + DUAL_TOLERANCE / abs(slopes[variable]))
    chosen, largest = NONBASIC, SMALLEST_PIVOT
    for variable in range(variables):
        slope = slopes[variable]
        if abs(slope) > largest and lp.reduced[variable] / slope <= longest:  # noqa: SIM102
            if _blocks(lp, variable):
                chosen, largest = variable, abs(slope)
    return chosen


@inlined
def _blocks(lp: Programme, variable: int) -> bool:
    value, rises = lp.value[variable], lp.pivot_row[variable] > 0
    has_room = value < lp.upper[variable] if rises else value > lp.lower[variable]
    return bool(has_room & (lp.place[variable] == NONBASIC))


@entry
def minimise(lp: Programme, cutoff: float, pivots: int) -> float:
    """The objective at the optimum, past the cutoff, or after that many pivots."""
    rows, objective = lp.count[ROWS], _refresh(lp)
    place, along_ray = 0, 0.0
    for _ in range(pivots):
        leaving = _leaving(lp)
        if leaving == NONBASIC or objective > cutoff:
            break
        place, excess = leaving, _excess(lp, leaving)
        sign = 1.0 if excess > 0 else -1.0
        entering = _entering(lp, place, sign)
        if entering == NONBASIC:
            along_ray, objective = (1.01 * cutoff - objective) / excess, 1.01 * cutoff
            break
        reduced = express(lp, entering)
        pivot = lp.pivot_column[place]
        if not 0.5 < pivot * sign / lp.pivot_row[entering] < 2:
            # Worked out by row and by column, the pivot differs: rounding has spoilt the inverse.
            break
        if reduced / pivot * sign < 0:
            # Within the tolerance it had the wrong sign, and a step back could cycle.
            lp.cost[entering] -= reduced
            reduced = 0.0
        step, move = reduced / pivot * sign, excess / pivot
        for variable in range(lp.count[VARIABLES]):
            lp.reduced[variable] -= step * lp.pivot_row[variable]
        left = lp.basic[place]
        for other in range(rows):
            lp.value[lp.basic[other]] -= move * lp.pivot_column[other]
        lp.value[left] = lp.upper[left] if excess > 0 else lp.lower[left]
        lp.value[entering] += move
        objective += step * abs(excess)
        exchange(lp, place, entering, reduced)
    for row in range(rows):
        lp.certificate[row] = lp.duals[row] + along_ray * lp.inverse[row, place]
    return objective


@entry
def restore_basis(lp: Programme, wanted: IntRow) -> None:
    """From a basis of slacks, bring in the variables flagged, as far as they are independent."""
    for variable in range(lp.count[VARIABLES] - 1, -1, -1):
        if wanted[variable] and lp.place[variable] == NONBASIC:
            reduced = express(lp, variable)
            chosen, largest = NONBASIC, SMALLEST_PIVOT
            for place in range(lp.count[ROWS]):
                if abs(lp.pivot_column[place]) > largest and not wanted[lp.basic[place]]:
                    chosen, largest = place, abs(lp.pivot_column[place])
            if chosen != NONBASIC:
                exchange(lp, chosen, variable, reduced)
