"""The tables of a fit: its errors, their correlations, and the scatter of its readings."""

from collections.abc import Iterator
from itertools import combinations

from harness.core.formatting import brief, counted, number
from harness.core.units import pretty
from harness.reports.tables import ReportTable
from harness.results.run import Fit, Result, Value

#: Past these many variables, only the strongest correlations are listed.
_MOST_IN_A_MATRIX, _MOST_PAIRS = 8, 10
_ERROR_FIGURES = 3


def fit_tables(result: Result) -> list[ReportTable]:
    """Of a result as it is shown."""
    if not (fit := result.fit):
        return []
    return [_errors(result, fit), _correlations(fit), _scatter(fit)]


def _elements(name: str, at: tuple[int, ...], *values: Value) -> Iterator[tuple[str, list[Value]]]:
    """Arrays side by side, element by element. The first gives the shape."""
    if not isinstance(values[0], list):
        yield f"{name}[{', '.join(map(str, at))}]" if at else name, list(values)
        return
    for index, row in enumerate(zip(*values, strict=True)):
        yield from _elements(name, (*at, index), *row)


def _errors(result: Result, fit: Fit) -> ReportTable:
    table = ReportTable(
        ["Fitted", ">Value", ">Standard error", ">95 % from", ">to", "Unit", "Note"]
    )
    notes = {name: "undetermined" for group in fit.undetermined for name in group}
    notes |= dict.fromkeys(fit.invalid_intervals, "interval not valid")
    for variable, errors in fit.standard_errors.items():
        columns = result.variables[variable], errors, fit.intervals[variable]
        unit = pretty(result.units.get(variable, ""))
        for name, (value, error, ends) in _elements(variable, (), *columns):
            figures = [number(error, _ERROR_FIGURES), *map(number, ends)] if ends else [""] * 3
            note = notes.get(name, "" if ends else "held at a limit")
            table.rows.append([name, number(value), *figures, unit, note])
    if not any(row[2] for row in table.rows):
        return ReportTable([])
    basis = "the deck's `sd`" if fit.scatter == "given" else "the scatter of the residuals"
    table.note = f"The errors rest on {basis}, and are of first order."
    return table


def _correlations(fit: Fit) -> ReportTable:
    names, of = list(fit.correlation), fit.correlation
    if len(names) > _MOST_IN_A_MATRIX:
        pairs = sorted(combinations(names, 2), key=lambda pair: -abs(of[pair[0]][pair[1]]))
        rows = [[a, b, f"{of[a][b]:.4f}"] for a, b in pairs[:_MOST_PAIRS]]
        return ReportTable(["Most correlated", "With", ">Correlation"], rows)
    rows = [
        [name, *(f"{of[name][other]:.4f}" * (at < row) for at, other in enumerate(names[:-1]))]
        for row, name in enumerate(names)
    ]
    return ReportTable(["Correlation", *(f">{name}" for name in names[:-1])], rows[1:])


def _scatter(fit: Fit) -> ReportTable:
    table = ReportTable(["Model", ">Readings", ">Residual sd", "Unit"])
    for each in fit.sets:
        scatter = "" if each.residual_sd is None else number(each.residual_sd, _ERROR_FIGURES)
        table.rows.append([brief(each.name), f"{each.readings:,}", scatter, pretty(each.unit)])
    table.note = f"The fit has {counted(fit.degrees_of_freedom, 'degree')} of freedom."
    if (ratio := fit.reduced_chi_square) is not None:
        table.note += f" Its reduced chi-square is {number(ratio, 3)}, and should be near 1."
    return table
