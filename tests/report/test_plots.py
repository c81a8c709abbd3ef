import io

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import routekit as rk
from tests.report import samples


@pytest.fixture
def ax():
    return Figure().add_subplot()


def texts(ax):
    """Drawing fails if the samples' $x^$ is read as a formula."""
    ax.figure.savefig(io.BytesIO(), format="svg")
    legend = ax.get_legend()
    return {text.get_text() for text in [*ax.texts, *(legend.get_texts() if legend else [])]}


def test_the_map_names_cities_and_busy_salesmen(ax):
    assert rk.plot_map(samples.instance(), samples.ROUTES, ax) is ax
    shown = texts(ax)
    assert {"Łódź $x^$", "Salesman 2", "Head office"} <= shown
    assert "Salesman 3" not in shown
    assert ax.get_aspect() == 1


def test_the_timeline_says_what_a_wait_is_for(ax):
    assert rk.plot_timeline(samples.instance(), samples.ROUTES, ax) is ax
    assert {"Łódź $x^$", "for =1+1", "Sets the makespan"} <= texts(ax)


@pytest.mark.parametrize("plot", [rk.plot_map, rk.plot_timeline])
def test_an_invalid_plan_is_refused(plot):
    with pytest.raises(rk.InputError, match="invalid plan"):
        plot(samples.instance(), [["=1+1"]])


@pytest.mark.parametrize("plot", [rk.plot_map, rk.plot_timeline])
def test_a_depot_alone_can_be_drawn(plot, ax):
    texts(plot(rk.Instance.from_matrix([[0]], salesmen=1), [[]], ax))


def test_bars_stand_against_the_bound(ax):
    rk.plot_makespans(samples.comparison("$x^$"), ax)
    assert [bar.get_width() for bar in ax.patches] == [12.5, 0]
    assert texts(ax) == {"$x^$: 12.50 (gap ≤ 25.0%)", "broken: failed", "No plan is below 10"}


def test_the_timeline_names_a_crowd_of_stops_within_its_whole_axis():
    names = [f"Long name {index}" for index in range(12)]
    cities = [rk.City(id=name, x=1000 + x, y=0) for x, name in enumerate(names)]
    cities.append(rk.City(id="yard", x=0, y=0))
    instance = rk.Instance(salesmen=1, depot="yard", cities=cities, open_routes=True)
    ax = rk.plot_timeline(instance, [names], Figure().add_subplot())
    FigureCanvasAgg(ax.figure).draw()
    assert ax.get_xlim() == (0, 1011)
    assert [text.get_text() for text in ax.texts] == names
    assert all(Text.get_window_extent(text).x1 <= ax.bbox.x1 for text in ax.texts)


def test_convergence_runs_to_the_final_plan(ax):
    rk.plot_convergence(samples.comparison("_$x^$", bound=12.5), ax)
    assert list(ax.lines[0].get_ydata()) == [20, 12.5]
    assert {"_$x^$", "Optimum 12.50"} <= texts(ax)


def test_convergence_of_a_failure_says_so(ax):
    assert texts(rk.plot_convergence(samples.comparison().results[1], ax)) == {"No plan or bound"}


@pytest.mark.parametrize(
    ("suffix", "start"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".pdf", b"%PDF")]
)
def test_a_figure_in_each_format(tmp_path, suffix, start):
    content = saved(tmp_path, samples.instance(name="$x^$"), samples.comparison(), suffix)
    assert content.startswith(start)


def test_a_figure_without_a_plan_gives_the_verdict_and_is_repeatable(tmp_path):
    full = samples.comparison()
    empty = full.model_copy(update={"best": None, "results": full.results[1:]})
    content = saved(tmp_path, samples.instance(), empty, ".svg")
    assert b"No plan was found" in content
    assert content == saved(tmp_path, samples.instance(), empty, ".svg")


def test_letters_that_the_font_lacks_give_one_warning(tmp_path):
    with pytest.warns(rk.InputWarning, match="font lacks") as caught:
        saved(tmp_path, samples.instance(name="東京"), samples.comparison(), ".svg")
    assert len(caught) == 1


def saved(folder, instance, comparison, suffix):
    path = folder / f"figure{suffix}"
    rk.save_plot(comparison, path, instance)
    return path.read_bytes()
