import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

import routekit as rk
from routekit.report.html.page import render_page
from tests.report import samples

MARKUP = "</script><img src=x>"


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("no chromium on PATH; install Debian's chromium package")
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    places = {"yard": (0, 0), MARKUP: (0, 5), "shop": (4, 1), "mill": (-6, 0)}
    instance = rk.Instance(
        name=MARKUP,
        salesmen=2,
        depot="yard",
        cities=[
            rk.City(id=name, x=x, y=y, service=int(name != "yard"))
            for name, (x, y) in places.items()
        ],
        companies=[rk.Company(head_office=MARKUP, branches=["shop"])],
    )
    methods = {
        MARKUP: lambda problem: [[MARKUP, "mill"], ["shop"]],
        "alone": lambda problem: [[MARKUP, "mill", "shop"]],
        "none": lambda problem: None,
    }
    path = tmp_path_factory.mktemp("page") / "report.html"
    path.write_text(render_page(instance, rk.compare(instance, methods, time_limit=1)), "utf-8")
    return path.as_uri()


@contextmanager
def opened(browser, address, **options):
    page, faults, requests = browser.new_page(**options), [], []
    page.set_default_timeout(5000)
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    yield page
    page.close()
    assert (faults, requests) == ([], [address])


def centre(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_pointing_shows_names_as_typed(browser, address):
    with opened(browser, address) as page:
        tip = page.locator("#tip")
        assert page.inner_text("h1") == MARKUP
        assert MARKUP in page.locator(".sheet text").all_text_contents()
        page.mouse.move(*centre(page.locator(".stops use:visible").first))
        assert tip.inner_text().startswith(MARKUP)
        page.locator(".lane:visible").nth(1).hover(position={"x": 5, "y": 25})
        assert f"Waits 6 for {MARKUP}" in tip.inner_text()
        page.keyboard.press("Escape")
        assert tip.is_hidden()
        page.mouse.move(0, 0)
        for _ in range(2):
            page.locator(".sheet:visible").first.press("ArrowRight")
        assert tip.inner_text().startswith("mill")
        assert page.locator("img").count() == 0


def test_controls(browser, address):
    with opened(browser, address) as page:
        shown = page.locator(".plan:visible")
        assert shown.count() == 2
        page.select_option("#second", "")
        assert (shown.count(), page.locator(".timeline:visible").count()) == (1, 1)
        sheet = shown.first.locator(".sheet")
        before = sheet.bounding_box()
        shown.first.locator(".zoom").select_option("4")
        assert sheet.evaluate("sheet => sheet.scrollWidth") > 3.9 * before["width"]
        assert sheet.bounding_box()["height"] == before["height"]
        shown.first.locator(".only").select_option("2")
        assert sheet.locator(".route.faded").get_attribute("data-salesman") == "1"
        shown.first.locator(".link").check()
        assert sheet.locator(".links").is_visible()
        page.select_option("#first", "all")
        assert shown.count() == 3


def test_it_opens_with_the_heuristic_beside_the_optimum(browser, address):
    with opened(browser, address) as page:
        plans = page.locator(".plan:visible").all()
        names = [plan.locator("h3").inner_text().splitlines()[0] for plan in plans]
        assert names == [MARKUP, "the reference"]
        left, right = (plan.bounding_box() for plan in plans)
        assert left["y"] == right["y"] < 400 and left["x"] < right["x"]


@pytest.mark.parametrize("width", [375, 1280])
def test_every_stop_is_named_and_nothing_is_cut_off(browser, tmp_path, width):
    instance = rk.load_instance(Path(__file__).parents[3] / "instances/poland-29.json")
    rows = [rk.solve(instance, method) for method in ("algorithm-1", "nearest-neighbour")]
    comparison = rk.Comparison(instance="", best=rows[1].method, lower_bound=None, results=rows)
    rk.save_html(comparison, path := tmp_path / "page.html", instance)
    with opened(browser, path.as_uri(), viewport={"width": width, "height": 700}) as page:
        for row, line in zip(rows, page.locator(".timeline").all(), strict=True):
            names = line.locator(".names span:visible").all_text_contents()
            assert names == [city for route in row.routes for city in route]
            assert float(line.locator(".lanes").get_attribute("data-end")) == row.makespan
        overflows = "all => all.filter(each => each.scrollWidth > each.clientWidth + 1).length"
        assert page.locator("html, .card, .scroll, .sheet").evaluate_all(overflows) == 0


def test_on_a_phone(browser, address):
    with opened(browser, address, viewport={"width": 360, "height": 700}, has_touch=True) as page:
        page.touchscreen.tap(*centre(page.locator(".stops use").first))
        assert page.locator("#tip").is_visible()
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_working_day_on_a_phone(browser, tmp_path):
    rk.save_html(samples.DAY_ROUTES, path := tmp_path / "day.html", samples.day())
    with opened(browser, path.as_uri(), viewport={"width": 360, "height": 700}) as page:
        page.locator(".lane").first.hover(position={"x": 200, "y": 40})
        lines = page.locator("#tip").inner_text().splitlines()
        assert lines[:3] == ["shop", "van, stop 2", "Sets out 10:00, arrives 10:10, done 11:10"]
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_without_a_script(browser, address):
    with opened(browser, address, java_script_enabled=False) as page:
        assert page.locator(".plan:visible").count() == 3
        assert page.locator("select:visible").count() == 0
