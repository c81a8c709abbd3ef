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


DAY_ROUTES = [["mill", "shop"], ["<b>inn"], []]


def day(**changes):
    """Each leg takes 10 minutes. The van is done at the mill at 08:45, and waits from then on."""
    places = ("yard", "barn", "dock", "mill", "shop", "<b>inn")
    rules = {
        "mill": {"service": 5, "demand": 3},
        "shop": {"service": 10, "demand": 4, "earliest": "11:00", "latest": "11:30"},
        "<b>inn": {"service": 20},
    }
    stated = {
        "clock": "08:00",
        "now": "09:00",
        "depot": "yard",
        "team": [
            {"id": "van", "earliest": "08:30", "capacity": 10, "first": ["mill"]},
            {"id": "$fitter^$", "start": "barn", "end": "dock", "latest": "10:00"},
            {"id": "spare", "start": "barn", "end": "yard"},
        ],
        "cities": [
            {"id": name, "lat": 50 + place % 2, "lon": 20 + place, **rules.get(name, {})}
            for place, name in enumerate(places)
        ],
        "precedences": [["<b>inn", "shop", 30]],
        "matrix": [[10 * (a != b) for a in places] for b in places],
    }
    return rk.Instance(**stated | changes)
