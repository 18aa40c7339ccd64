"""A registry for people: the table of its names, and all that is known of one."""

import contextlib
from collections.abc import Callable
from typing import Any

from harness.core.formatting import number
from harness.core.graph.node import Node
from harness.core.units import in_system, pretty
from harness.maths import Number
from harness.models.registry.catalog import Registry
from harness.models.registry.declarations import Limit, PartList, Quantity
from harness.models.registry.frame import Frame, range_limits
from harness.models.registry.temperatures import declared_kind
from harness.reports.tables import ReportTable


def describe(registry: Registry, name: str) -> dict[str, Any]:
    quantity = registry.quantities[name]
    systems = (None, None) if quantity.fixed_unit else ("inch", "metric")
    is_step = declared_kind(registry, name) == "difference"
    inch, metric = (in_system(quantity.unit, system, difference=is_step)[0] for system in systems)
    return {
        "name": name,
        "kind": _kind(quantity),
        "meaning": quantity.meaning,
        "unit": quantity.unit,
        "inch_unit": inch,
        "metric_unit": metric,
        "default": quantity.default,
        "choices": list(quantity.choices),
        "range": [f"{words} {end:g}" for words, end, *_ in range_limits(quantity)],
        "whole": quantity.whole,
        "alternatives": [other for other in registry.alternatives.get(name, ()) if other != name],
        "source": quantity.source,
        "aliases": registry.aliases_of(name),
        "location": registry.locations.get(name),
        "needs": str(registry.condition_of(name) or "") or None,
        "limits": quantity.ends if isinstance(quantity, Limit) else None,
    }


def _kind(quantity: Quantity) -> str:
    if isinstance(quantity, Limit):
        return "limit"
    return "option" if quantity.choices else "input" if quantity.settable else "response"


def default_of(registry: Registry, name: str) -> str:
    quantity = registry.quantities[name]
    if quantity.default is not None:
        return number(quantity.default)
    if others := [other for other in registry.alternatives.get(name, ()) if other != name]:
        return "or " + ", ".join(other.rpartition(".")[2] for other in others)
    return "computed" if quantity.formula else "needed"


def unit_of(quantity: Quantity) -> str:
    """Its own unit, then that of a metric deck if they differ."""
    metric = in_system(quantity.unit, None if quantity.fixed_unit else "metric")[0]
    return ", ".join(map(pretty, dict.fromkeys([quantity.unit, metric])))


def name_tables(registry: Registry) -> list[ReportTable]:
    inputs = ReportTable(["Input", "Unit", "Default", "Also", ">GLOBCM", "Meaning"])
    responses = ReportTable(["Response", "Unit", "Also", ">GLOBCM", "Meaning"])
    limits = ReportTable(["Imposed limit", "Unit", "Min", "Max", "Meaning"])
    for name, quantity in registry.quantities.items():
        meaning = quantity.meaning
        if condition := registry.condition_of(name):
            meaning += f" With `{condition}`."
        if quantity.choices:
            lead = "A list of" if isinstance(quantity, PartList) else "One of"
            meaning += f" {lead}: {', '.join(map(number, quantity.choices))}."
        more = [
            ", ".join(registry.aliases_of(name)),
            str(registry.locations.get(name, "")),
            meaning,
        ]
        if isinstance(quantity, Limit):
            lacking = "whole" if quantity.whole else ""
            ends = [number(quantity.ends.get(side, lacking)) for side in ("min", "max")]
            limits.rows.append([name, unit_of(quantity), *ends, meaning])
        elif quantity.settable:
            inputs.rows.append([name, unit_of(quantity), default_of(registry, name), *more])
        else:
            responses.rows.append([name, unit_of(quantity), *more])
    return [inputs, responses, *[limits] * bool(limits.rows)]


def dependencies(registry: Registry, name: str) -> tuple[list[str], list[str]]:
    """What a quantity's formula reads, and the inputs behind those, with options at default."""
    supplied: dict[str, Callable[[], Number]] = {}
    for other, quantity in registry.quantities.items():
        rivals = [rival for rival in registry.alternatives.get(other, ()) if rival != name]
        needed = quantity.settable and not quantity.formula and quantity.default is None
        if other != name and (other == rivals[0] if rivals else needed):
            supplied[other] = Node
    if condition := registry.condition_of(name):
        supplied[condition.option] = lambda: condition.word
    frame = Frame(registry, supplied)
    # A formula that cannot take symbols still shows what it read until then.
    with contextlib.suppress(Exception):
        frame.value(name)
    direct = list(dict.fromkeys(frame.uses.get(name, [])))
    inputs = [n for n in registry.quantities if n in frame.uses and n != name and not frame.uses[n]]
    return direct, [n for n in inputs if registry.quantities[n].settable]
