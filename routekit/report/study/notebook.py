"""A study as HTML for a notebook's cell."""

from routekit.experiments.statistics import summarise
from routekit.report.study.sections import caveats, headline, main_sections
from routekit.report.tables.html import escape, to_html
from routekit.schema.study import Study


def study_html(study: Study) -> str:
    summary = summarise(study)
    parts = [_title(headline(summary)), *map(_paragraph, caveats(summary))]
    for section in main_sections(study, summary):
        parts += [_title(section.title), to_html(section.table), *map(_paragraph, section.notes)]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _title(text: str) -> str:
    return f"<p><strong>{escape(text)}</strong></p>"


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"
