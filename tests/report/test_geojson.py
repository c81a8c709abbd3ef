import json

import pytest

import routekit as rk
from routekit.report.geojson import format_geojson, require_degrees
from tests.report import samples


def features(instance, routes):
    return json.loads(format_geojson(instance, rk.check(instance, routes)))["features"]


def test_routes_and_stops_have_lon_first_and_their_times():
    found = features(samples.instance(), samples.ROUTES)
    kinds = [feature["properties"]["kind"] for feature in found]
    assert kinds == ["route", "route", "depot", "stop", "stop"]
    assert found[0]["geometry"]["coordinates"] == [[20, 50], [20, 51], [20, 50]]
    expected = {"city": "Łódź $x^$", "arrival": 8.5, "waited_for": "=1+1", "company": "Acme"}
    assert expected.items() <= found[-1]["properties"].items()


def test_an_open_route_is_cut_at_the_antimeridian():
    cities = [rk.City(id="a", lat=0, lon=179), rk.City(id="b", lat=2, lon=-179)]
    instance = rk.Instance(salesmen=1, depot="a", cities=cities, open_routes=True)
    assert features(instance, [["b"]])[0]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [[[179, 0], [180, 1]], [[-180, 1], [-179, 2]]],
    }


def test_degrees_are_required():
    with pytest.raises(rk.InputError, match=r"needs lat and lon.*add them"):
        require_degrees(rk.Instance.from_matrix([[0, 1], [1, 0]], salesmen=1))
