"""How a sample is shown."""

from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from harness.core.formatting import brief, counted, number
from harness.core.units import pretty
from harness.reports.screen import Screen
from harness.reports.spreadsheet import Record, tabulated
from harness.reports.study_tables import WIDTH, Numbering, heading, room_for
from harness.reports.tables import ReportTable
from harness.reports.view import View
from harness.results.sample import Sample
from harness.results.shown import shown_units, shown_values

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from harness.reports.pages.page import Page

#: The responses that the terminal lists, and those that have scatter plots on the page.
_MOST_LISTED, _MOST_PLOTTED = 30, 8
_INDICES = (
    "Each effect is a total Sobol index: the share of the response's variance in which that"
    " variable has a part. With interactions, they add up to more than 1."
)


class SampleView(View[Sample]):
    @cached_property
    def _shown(self) -> Sample:
        sample, units = self.found, self.found.units
        points = [
            replace(
                point,
                variables=shown_values(point.variables, units),
                responses=shown_values(point.responses, units),
            )
            for point in sample.points
        ]
        return replace(sample, points=points, units=shown_units(units))

    def show(self, screen: Screen) -> None:
        sample = self._shown
        screen.title(sample.title)
        screen.table(_ranges(sample, _MOST_LISTED))
        screen.table(_effects(sample, _MOST_LISTED, screen.width))
        screen.warnings(sample.warnings)
        screen.say(sample.message, "" if sample.reached and not sample.untrusted else "yellow")
        screen.say(f"{counted(sample.evaluations, 'evaluation')}, {sample.seconds:.2f} s", "dim")

    def columns(self) -> dict[str, Any]:
        rows: list[Record] = [
            (
                point.variables | point.responses,
                {"status": point.status, "violated": point.violated},
            )
            for point in self.found.points
        ]
        return tabulated(rows, ["status", "violated"])

    def page(self) -> "Page":
        from harness.reports.pages.page import MOST_ROWS, Page
        from harness.studies.sample import plots

        sample = self._shown
        page = Page("Sample", self.title, sample.message, "" if sample.reached else "failed")
        page.warnings = sample.warnings
        page.facts = {"Points": f"{len(sample.points):,}", "Time": f"{sample.seconds:.2f} s"}
        if sample.effects:
            section = page.section("Effects")
            section.figure("Total Sobol indices", partial(plots.effects_figure, sample))
            section.table(_effects(sample, MOST_ROWS, WIDTH), stacks=False)
        section = page.section("Scatter plots")
        for name in list(sample.effects)[:_MOST_PLOTTED]:
            caption = "Against each variable, the strongest first. The others vary too."
            section.figure(brief(name), partial(plots.scatter_figure, sample, name), caption)
        if (more := len(sample.effects) - _MOST_PLOTTED) > 0:
            section.say(f"Name any of the {more:,} other responses with --show to plot it.", "note")
        page.section("Ranges").table(_ranges(sample, MOST_ROWS))
        page.section("Points").table(_points(sample), stacks=False)
        return page

    def figure(self) -> "Figure":
        from harness.studies.sample.plots import effects_figure

        return effects_figure(self._shown)


def _more(count: int, noun: str, where: str) -> str:
    return f" {where} has {counted(count, f'more {noun}')}." if count > 0 else ""


def _ranges(sample: Sample, most: int) -> ReportTable:
    table = ReportTable(["Response", ">Least", ">Greatest", "Unit"])
    names = list(sample.points[0].responses) if sample.points else []
    for name in names[:most]:
        if known := [v for point in sample.points if (v := point.responses[name]) is not None]:
            ends = map(number, (min(known), max(known)))
            table.rows.append([brief(name), *ends, pretty(sample.units.get(name, ""))])
    table.note = _more(len(names) - most, "response", "--csv").strip()
    return table


def _effects(sample: Sample, most: int, width: int) -> ReportTable:
    """A column for each variable if they fit, and else a row for each of the strongest."""
    effects = dict(list(sample.effects.items())[:most])
    variables = list(next(iter(effects.values()), ()))
    is_wide = sum(max(len(name), 5) + 2 for name in variables) > width - 50
    columns = ["Strongest variables"] if is_wide else [f">{name}" for name in variables]
    fitted = any(sample.surrogate_error.values())
    table = ReportTable(["Effect on", *columns, ">Surrogate error", "Trusted"])
    for name, indices in effects.items():
        cells = [_strongest(indices)] if is_wide else [f"{i:.3f}" for i in indices.values()]
        error = f"{100 * sample.surrogate_error[name]:.1f} %" if fitted else ""
        table.rows.append([brief(name), *cells, error, "no" if name in sample.untrusted else "yes"])
    table.note = _INDICES + _more(len(sample.effects) - most, "response", "--json")
    return table


def _strongest(indices: dict[str, float], most: int = 12) -> str:
    ranked = sorted(indices, key=lambda name: -indices[name])
    named = [name for name in ranked[:most] if indices[name] >= 0.005]
    words = [f"{name} {indices[name]:.2f}" for name in named]
    if rest := ranked[len(named) :]:
        words.append(f"{counted(len(rest), 'other')} up to {indices[rest[0]]:.2f}")
    return ", ".join(words)


def _points(sample: Sample) -> ReportTable:
    if not sample.points:
        return ReportTable([])
    first, room = sample.points[0], room_for(WIDTH, 0)
    variables = list(first.variables)[: room - min(len(first.responses), 3)]
    responses = list(first.responses)[: room - len(variables)]
    names = [*variables, *responses]
    limits = Numbering(name for point in sample.points for name in point.violated)
    table = ReportTable(
        [*(heading(n, sample.units.get(n, "")) for n in names), "Violated", "State"]
    )
    for point in sample.points:
        values = point.variables | point.responses
        table.rows.append(
            [*(number(values[n]) for n in names), limits.of(point.violated), point.status]
        )
    table.note = limits.note(
        variable=len(first.variables) - len(variables),
        response=len(first.responses) - len(responses),
    )
    return table
