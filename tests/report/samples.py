"""A small plan with a wait in it, for the tests of tables and plots."""

import routekit as rk

ROUTES = [["=1+1"], ["Łódź $x^$"], []]


def instance(**changes):
    return rk.Instance(
        salesmen=3,
        depot="yard",
        cities=[
            rk.City(id="yard", lat=50, lon=20),
            rk.City(id="=1+1", lat=51, lon=20, service=1.5),
            rk.City(id="Łódź $x^$", lat=50, lon=21),
        ],
        companies=[rk.Company(head_office="=1+1", branches=["Łódź $x^$"], name="Acme")],
        matrix=[[0, 3, 4], [3, 0, 5], [4, 5, 0]],
    ).replace(**changes)


def comparison(method="mine", bound=10.0):
    history = [rk.Progress(seconds=0, makespan=20, lower_bound=None)]
    found = rk.Result(
        method=method,
        status="feasible",
        makespan=12.5,
        total_travel=14,
        lower_bound=bound,
        gap=(12.5 - bound) / bound,
        seconds=1,
        routes=ROUTES,
        history=history,
    )
    failed = rk.Result(method="broken", status="failed", reason="raised <b>\nit")
    return rk.Comparison(
        instance="sample",
        best=method,
        lower_bound=bound,
        bound_source="cp-sat",
        results=[found, failed],
    )
