import json
from pathlib import Path

import pytest

from routekit import InputError, InputWarning, load_instance
from routekit.io.router_replies import parse_reply
from routekit.schema.instance import City


def test_only_a_location_over_5_km_from_its_city_is_named():
    # At 60 degrees north a degree of longitude is 55.6 km, so these lie 4.4 and 5.6 km off.
    cities = [City(id=name, lat=60, lon=10) for name in ("near", "far")]
    sources = [{"location": [10.08, 60]}, {"location": [10.1, 60]}]
    reply = {"durations": [[0, 60], [60, 0]], "sources": sources}
    with pytest.warns(InputWarning, match="coordinates of 'far';"):
        parse_reply(reply, cities, Path("reply.json"))


MINUTES = [[0, 1.5, None], [1, 0, 2], [3, 4, 0]]
SECONDS = [[0, 90, None], [60, 0, 120], [180, 240, 0]]
TOWN = [City(id=name, lat=50 + at / 100, lon=19) for at, name in enumerate(("Inn", "Mill", "Farm"))]


def read(reply):
    return parse_reply(reply, TOWN, Path("reply.json"))


def distance_matrix(rows, **more):
    def element(time):
        found = {"status": "OK", "duration": {"text": "1 min", "value": time}}
        return {"status": "ZERO_RESULTS"} if time is None else found

    return {"status": "OK", "rows": [{"elements": list(map(element, row))} for row in rows], **more}


def route_matrix():
    """In any order, and without the fields that are 0."""
    elements = []
    for origin, row in enumerate(SECONDS):
        for target, time in enumerate(row):
            fields = {
                "originIndex": origin,
                "destinationIndex": target,
                "duration": time and f"{time}s",
            }
            condition = "ROUTE_NOT_FOUND" if time is None else "ROUTE_EXISTS"
            kept = {key: value for key, value in fields.items() if value}
            elements.append({**kept, "status": {}, "condition": condition})
    return elements[::-1]


@pytest.mark.parametrize(
    "reply",
    [
        distance_matrix(SECONDS),
        route_matrix(),
        {"times": SECONDS, "distances": [[1] * 3] * 3, "info": {"copyrights": ["GraphHopper"]}},
        {"status": "finished", "solution": {"times": SECONDS}},
    ],
)
def test_google_and_graphhopper_even_without_stops(tmp_path, reply):
    path = tmp_path / "reply.json"
    path.write_text(json.dumps(reply))
    assert read(json.loads(path.read_text())) == MINUTES
    with pytest.warns(InputWarning, match="read as travel times"):
        assert load_instance(path, salesmen=1).matrix == MINUTES


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ({"status": "REQUEST_DENIED", "error_message": "No key", "rows": []}, "DENIED.*No key"),
        ({"rows": [{"elements": [{"status": "NOT_FOUND"}] * 3}] * 3}, "NOT_FOUND"),
        ([{"error": {"code": 400, "message": "No field mask"}}], "No field mask"),
        (route_matrix()[1:], "8 cells for 3 cities"),
        (route_matrix()[:1] * 9, "repeated"),
        ({"message": "Cannot find point 2", "hints": []}, "Cannot find point 2"),
        ({"distances": SECONDS, "weights": SECONDS}, "not distances"),
        ({"status": "processing"}, "processing"),
    ],
)
def test_a_failed_reply_is_refused_in_the_services_words(reply, message):
    with pytest.raises(InputError, match=message):
        read(reply)


@pytest.mark.parametrize(
    ("origins", "targets"), [((1, 2, 0), (1, 2, 0)), ((0, 1, 2), (2, 0, 1)), ((2, 1, 0), (1, 2, 0))]
)
def test_a_reply_in_another_order_is_put_in_order(origins, targets):
    rows = [[SECONDS[origin][target] for target in targets] for origin in origins]
    points = [{"location": [city.lon, city.lat + 0.0002]} for city in TOWN]
    google = distance_matrix(
        rows,
        origin_addresses=[f"{TOWN[at].id}, Poland" for at in origins],
        destination_addresses=[f"{TOWN[at].id}, Poland" for at in targets],
    )
    osrm = {
        "durations": rows,
        "sources": [points[at] for at in origins],
        "destinations": [points[at] for at in targets],
    }
    for reply in (google, osrm):
        with pytest.warns(InputWarning, match="another order"):
            assert read(reply) == MINUTES


def test_locations_given_as_text_show_the_order_too():
    points = [{"location": [str(city.lon), str(city.lat)]} for city in TOWN[::-1]]
    reply = {"durations": [row[::-1] for row in SECONDS[::-1]], "sources": points}
    with pytest.warns(InputWarning, match="another order"):
        assert read(reply) == MINUTES
