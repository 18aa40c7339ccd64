"""A sweep's CSV and JSON, in pieces, since a large grid would not fit in memory as text."""

import functools
import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from harness.core.graph.operations import Array
from harness.reports.files import to_json
from harness.reports.spreadsheet import apart, csv_line
from harness.results.run import FORMAT
from harness.results.sweep import Sweep
from harness.studies.sweep.points import coordinates, statuses, violated, windows


def number_columns(sweep: Sweep) -> dict[str, Array]:
    axes = coordinates(sweep)
    return axes | {each.name: each.values for each in sweep.responses if each.name not in axes}


def csv_lines(sweep: Sweep) -> Iterator[str]:
    """A row for each point, the last axis running fastest."""
    columns = number_columns(sweep)
    yield csv_line([*columns, *(apart(own, columns) for own in ("status", "violated"))])
    names_cell = functools.cache(
        lambda names: csv_line([list(names)]).rstrip("\n") if names else ""
    )
    for window in windows(sweep):
        written: dict[bytes, list[str]] = {}
        cells = [_numbers(values.flat[window], written) for values in columns.values()]
        cells += [statuses(sweep, window), list(map(names_cell, violated(sweep, window)))]
        yield "\n".join(map(",".join, zip(*cells, strict=True))) + "\n"


def _numbers(values: Array, written: dict[bytes, list[str]]) -> list[str]:
    """Writing digits is what takes the time, and on a grid values and whole columns recur."""
    key = values.tobytes()
    if key not in written:
        distinct, places = np.unique(values + 0.0, return_inverse=True)
        texts = np.array(list(map(repr, distinct.tolist())), dtype=object)
        texts[np.isnan(distinct)] = ""
        written[key] = texts[places].tolist()
    return written[key]


def json_text(sweep: Sweep) -> Iterator[str]:
    """With a line for each point."""
    head: dict[str, Any] = {"format": FORMAT, "title": sweep.title, "axes": sweep.axes}
    head["objective_name"] = sweep.objective and sweep.objective.name
    head["units"] = {column.name: column.unit for column in sweep.responses if column.unit}
    for key in ("sense", "held", "best", "optimum", "first_failure", "warnings", "stopped_by"):
        head[key] = getattr(sweep, key)
    yield to_json(head).removesuffix("\n}\n") + ',\n  "points": ['
    groups = [coordinates(sweep), {column.name: column.values for column in sweep.responses}]
    for window in windows(sweep):
        states = statuses(sweep, window)
        at, responses = (_records(group, window, len(states)) for group in groups)
        rows = zip(at, states, responses, violated(sweep, window), strict=True)
        points = (
            dict(zip(("at", "status", "responses", "violated"), r, strict=True)) for r in rows
        )
        yield "," * (window.start > 0) + ",".join(f"\n    {json.dumps(p)}" for p in points)
    yield "\n  ]\n}\n"


def _records(columns: dict[str, Any], window: slice, count: int) -> list[dict[str, Any]]:
    table = np.reshape([values.flat[window] for values in columns.values()], (-1, count)).T
    rows = np.where(np.isnan(table), np.array(None), table).tolist()
    return [dict(zip(columns, row, strict=True)) for row in rows]
