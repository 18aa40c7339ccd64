"""A result as a notebook shows it: the terminal's tables, as HTML."""

import html
from collections.abc import Callable

from harness.reports.console import printable, used_columns
from harness.reports.screen import Screen, state_style
from harness.reports.tables import ReportTable

#: These colours can be read on a light theme and on a dark one.
_CSS = {
    **{"bold": "font-weight:600", "dim": "opacity:0.7"},
    **{"green": "color:#1a8f4c", "yellow": "color:#b87400", "red": "color:#d9480f"},
    **{side: f"text-align:{side};padding:0.2em 0.6em" for side in ("left", "right")},
}


def as_html(show: Callable[[Screen], None]) -> str:
    show(cell := _NotebookCell())
    # Otherwise a user's text between two dollar signs would be set as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(cell.parts)}</div>'


class _NotebookCell(Screen):
    def __init__(self) -> None:
        self.parts: list[str] = []

    def say(self, words: str = "", style: str = "") -> None:
        if words:
            self.parts.append(_element("p", words.strip(), style))

    def _rows(self, table: ReportTable) -> None:
        used, last = used_columns(table.headers, table.rows), len(table.headers) - 1
        head = "".join(_element("th", label, side) for _, label, side in used)
        self.parts.append(f"<table><thead><tr>{head}</tr></thead><tbody>")
        for row in table.rows:
            styles = {at: f"{side} {state_style(row[at]) * (at == last)}" for at, _, side in used}
            cells = "".join(_element("td", row[at], style) for at, style in styles.items())
            self.parts.append(f"<tr>{cells}</tr>")
        self.parts.append("</tbody></table>")


def _element(tag: str, words: str, style: str) -> str:
    css = ";".join(_CSS[word] for word in style.split())
    return f'<{tag} style="{css}">{html.escape(printable(words))}</{tag}>'
