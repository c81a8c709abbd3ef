from pathlib import Path

import pytest

from routekit import InputWarning
from routekit.io.router_replies import parse_reply
from routekit.schema.instance import City


def test_only_a_location_over_5_km_from_its_city_is_named():
    # At 60 degrees north a degree of longitude is 55.6 km, so these lie 4.4 and 5.6 km off.
    cities = [City(id=name, lat=60, lon=10) for name in ("near", "far")]
    sources = [{"location": [10.08, 60]}, {"location": [10.1, 60]}]
    reply = {"durations": [[0, 60], [60, 0]], "sources": sources}
    with pytest.warns(InputWarning, match="coordinates of 'far';"):
        parse_reply(reply, cities, Path("reply.json"))
