import numpy as np

from routekit.experiments.studies.recipes import recipe_for


def test_a_file_is_keyed_by_its_source_and_its_neighbours_not_its_place(tmp_path):
    def key(folder, neighbour):
        (tmp_path / folder / "parts").mkdir(parents=True)
        (tmp_path / folder / "mine.py").write_text("from parts.first import solve")
        (tmp_path / folder / "parts/first.py").write_text("from .second import solve")
        (tmp_path / folder / "parts/second.py").write_text(neighbour)
        return recipe_for(f"{tmp_path / folder / 'mine.py'}:solve").key

    assert key("a", "solve = 1") == key("b", "solve = 1") != key("c", "solve = 2")


def test_a_callable_is_keyed_by_its_code_and_what_it_refers_to():
    def key(cell, weights=(1, 2), before=""):
        scope = {"__name__": "__main__", "weights": np.array(weights)}
        source = f"{before}def part(): return {cell}\ndef solve(problem): return part(), weights"
        exec(compile(source, f"<cell {len(before)}>", "exec"), scope)
        return recipe_for(scope["solve"]).key

    assert key(1) == key(1, before="\n\n")
    assert len({key(1), key(2), key(1, (1, 3))}) == 3
