"""A page, built section by section and then written through the template."""

import platform
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from harness.core.errors import EvaluationError
from harness.core.formatting import bracketed
from harness.deck.schema import shape_written, texts_of
from harness.deck.uncertain import targets_set
from harness.models.python import describe
from harness.problem.formulation import Formulation
from harness.problem.variables import nested
from harness.reports.console import printable, used_columns
from harness.reports.files import write_text
from harness.reports.plots.output import inline_svg
from harness.reports.plots.style import styled
from harness.reports.tables import ReportTable

#: A longer table is for a CSV or JSON file.
MOST_ROWS = 1000
#: The look of each status and state.
_TONES = {
    "optimal": "good",
    **dict.fromkeys(("feasible", "active", "at min", "at max"), "tight"),
    **dict.fromkeys(("violated", "infeasible", "unbounded", "failed", "crashed"), "bad"),
    **dict.fromkeys(("inactive", "unavailable", "not run"), "quiet"),
}


class Mark(NamedTuple):
    """Part of a small drawing in a table's row. Its ends are in percent of the drawing's width."""

    kind: str
    left: float
    right: float | None = None


@dataclass
class PageSection:
    heading: str
    #: Each block's kind, which names a macro of the template, and that macro's arguments.
    blocks: list[tuple[str, dict[str, Any]]] = field(default_factory=list)

    def _add(self, kind: str, **arguments: Any) -> None:
        self.blocks.append((kind, arguments))

    def say(self, words: str, tone: str = "") -> None:
        if words:
            self._add("paragraph", words=words, tone=tone)

    def subheading(self, words: str) -> None:
        self._add("subheading", words=words)

    def code(self, words: str) -> None:
        self._add("code", words=words)

    def table(
        self, table: ReportTable, gauges: Sequence[Sequence[Mark]] = (), *, stacks: bool = True
    ) -> None:
        """Empty columns are left out. On a narrow screen a table `stacks` its cells, or scrolls."""
        if not table.rows:
            return
        rows, note = table.rows[:MOST_ROWS], table.note
        if len(table.rows) > MOST_ROWS:
            note += f" These are the first {MOST_ROWS:,} of {len(table.rows):,} rows."
        used = used_columns(table.headers, rows)
        self._add(
            "table",
            columns=[(column.label, column.side == "right") for column in used],
            rows=[[row[column.at] for column in used] for row in rows],
            gauges=gauges if any(gauges) else (),
            stacks=stacks,
            note=note.strip(),
        )

    @contextmanager
    def drawing(self, heading: str) -> Iterator[None]:
        """A figure that cannot be drawn leaves a note, so the rest of the page is not lost."""
        try:
            with styled():
                yield
        except (Exception, SystemExit) as error:
            reason = str(error) if isinstance(error, EvaluationError) else describe(error)
            if reason:  # an analysis gives none for a figure that this design has no need of
                self.say(f"The figure “{heading}” is left out: {reason.rstrip('.')}.", "note")

    def figure(self, heading: str, draw: Callable[[], Figure], caption: str = "") -> None:
        with self.drawing(heading):
            drawn = inline_svg(draw(), f"{self.heading} {len(self.blocks)}")
            # Matplotlib has escaped the text in it.
            self._add("figure", heading=heading, svg=Markup(drawn), caption=caption.strip())


@dataclass
class Page:
    #: What was done, such as "Optimization".
    kind: str
    title: str
    verdict: str = ""
    status: str = ""
    #: The few figures to see first, by name.
    facts: dict[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    sections: list[PageSection] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)

    def section(self, heading: str) -> PageSection:
        self.sections.append(PageSection(heading))
        return self.sections[-1]

    def add_decks(self, formulations: Sequence[Formulation]) -> None:
        section = self.section("Decks" if len(formulations) > 1 else "Deck")
        for formulation in formulations:
            deck = formulation.deck
            section.say(Path(deck.place.source).name, "note")
            section.code(deck.text.rstrip())
            given = [f"{name} = {value}" for name, value in given_settings(formulation).items()]
            given += [f"{key} = {text}" for key, text in targets_set(deck).items()]
            section.say(f"Set outside the deck: {'; '.join(given)}." if given else "")

    def write(self, path: Path) -> None:
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader("harness.reports.pages", ""),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        libraries = {name: metadata.version(name) for name in ("numpy", "scipy")}
        own = {"pycopes": metadata.version("pycopes"), "python": platform.python_version()}
        content = environment.get_template("page.html").render(
            page=self,
            sections=[section for section in self.sections if section.blocks],
            versions=self.versions or own | libraries,
            tones=_TONES,
        )
        write_text(path, printable(content))


def given_settings(formulation: Formulation) -> dict[str, str]:
    """What --set gave, as it was written."""
    return {
        name.text: bracketed(nested((text.text for text in texts_of(value)), shape_written(value)))
        for name, value in formulation.deck.overrides
    }
