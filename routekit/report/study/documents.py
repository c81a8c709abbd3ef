"""A study as JSON, CSV, Markdown and LaTeX."""

from typing import Any

from routekit.experiments.statistics import summarise
from routekit.report.study import sheets
from routekit.report.study.sections import all_sections, caveats, headline
from routekit.report.tables import latex, markdown
from routekit.report.tables.delimited import to_csv
from routekit.report.tables.table import shown
from routekit.schema.study import Study


def study_json(study: Study) -> dict[str, Any]:
    return {**study.model_dump(mode="json"), "summary": summarise(study).model_dump(mode="json")}


def format_runs(study: Study) -> bytes:
    # Programs read this file, and a BOM would become part of its first key.
    return to_csv(sheets.runs(study)).decode("utf-8-sig").encode()


def format_study(study: Study, suffix: str) -> bytes:
    """The summary as the content of a .csv, .md or .tex file."""
    summary = summarise(study)
    if suffix == ".csv":
        return to_csv(sheets.figures(summary))
    lead, sections = [headline(summary), *caveats(summary)], all_sections(study, summary)
    if suffix == ".tex":
        # Comments, since a paper words its own captions.
        blocks = [_comments(*lead)]
        blocks += [_comments(s.title, *s.notes) + latex.to_latex(s.table) for s in sections]
    else:
        blocks = [f"{markdown.escape(line)}\n" for line in lead]
        for section in sections:
            blocks += [f"## {section.title}\n", markdown.to_markdown(section.table)]
            blocks += [f"{markdown.escape(note)}\n" for note in section.notes]
    return "\n".join(blocks).encode()


def _comments(*lines: str) -> str:
    return "".join(f"% {shown(line)}\n" for line in lines)
