from xml.etree import ElementTree

import routekit as rk
from tests.report import samples


def text_of(subject):
    root = ElementTree.fromstring(f"<div>{subject._repr_html_()}</div>")
    assert root.find(".//table") is not None
    return "".join(root.itertext())


def test_names_are_shown_as_typed():
    name = "</table><img src=x> $a$"
    comparison = samples.comparison(name)
    assert f"Best: 12.50 ({name})" in text_of(comparison)
    assert "Łódź $x^$" in text_of(comparison.results[0])
    assert "raised <b>" in text_of(comparison.results[1])


def test_a_check_shows_its_times_or_its_violations():
    assert "Valid: makespan 12.50" in text_of(rk.check(samples.instance(), samples.ROUTES))
    assert "'<i>'" in text_of(rk.check(samples.instance(), [["<i>"]]))


def test_a_long_timetable_is_cut_short():
    cities = [rk.City(id=str(place), x=place, y=0) for place in range(101)]
    instance = rk.Instance(salesmen=1, depot="0", cities=cities)
    assert "and 40 more rows" in text_of(rk.check(instance, [list(range(1, 101))]))
