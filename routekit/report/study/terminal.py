"""A study as Rich tables that fit 80 columns."""

from rich.console import Console

from routekit.experiments.statistics import summarise
from routekit.report.formats import Table, shown
from routekit.report.study.sections import all_sections, caveats, headline
from routekit.report.terminal import new_table, plain
from routekit.schema.study import Study


def show_study(study: Study, console: Console) -> None:
    summary = summarise(study)
    console.print(plain(headline(summary), "bold"))
    for caveat in caveats(summary):
        console.print(plain(caveat, "yellow"))
    for section in all_sections(study, summary) if study.runs else ():
        console.print()
        console.print(plain(section.title, "bold"))
        _show_table(section.table, study, console)
        for note in section.notes:
            console.print(plain(note, "dim"))


def _shortened(text: str, methods: list[str]) -> str:
    """A plug-in's function name alone fits a column, and will do where no other row has it."""
    names = [method.rpartition(".py:")[2] for method in methods]
    name = text.rpartition(".py:")[2]
    return name if text in methods and names.count(name) == 1 else text


def _show_table(table: Table, study: Study, console: Console) -> None:
    drawn = new_table(*table.headings, numeric=table.numeric)
    # Narrow gutters leave long names of methods on one line.
    drawn.collapse_padding = True
    for row in table.rows:
        drawn.add_row(*(plain(_shortened(shown(cell), study.methods)) for cell in row))
    console.print(drawn)
