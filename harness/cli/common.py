"""The arguments that several commands take."""

import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import click

from harness.core.errors import DeckError, EvaluationError, Fault, Place, quoted

if TYPE_CHECKING:
    from harness.models.registry.catalog import Registry

#: The flag for each argument of the Python interface, as its messages name them. Studies add
#: their own.
FLAGS = {
    **{name: f"--{name}" for name in ("strategy", "best", "set", "plot", "workers", "scheduler")},
    **{"budget['time']": "--max-time", "budget['evaluations']": "--max-evaluations"},
    **{"optimize=True": "--optimize", "to_dxf": "--dxf"},
}
#: Those that are no key of a deck too, so that they mean the argument wherever they stand.
_IN_TEXT = re.compile(r"`(optimize=True|show|set|workers)`")

PATH = click.Path(path_type=Path, readable=False)
Option: TypeAlias = Callable[[Callable[..., None]], Callable[..., None]]


def path_option(flag: str, metavar: str, purpose: str) -> Option:
    return click.option(flag, type=PATH, metavar=metavar, help=purpose)


set_option = click.option(
    "--set",
    "settings",
    metavar="NAME=VALUE",
    multiple=True,
    help="An input's value or a variable's start. Repeatable.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print only JSON.")
csv_option = path_option("--csv", "FILE", "Write every row here, to the last digit.")
dxf_option = path_option("--dxf", "FILE.dxf", "Write the design's outlines, for CAD.")
report_option = path_option("--report", "FILE.html", "Write a self-contained page here.")


def open_registry(analysis: str) -> "Registry":
    from harness.models.loader import named_model

    return named_model(analysis, Path.cwd()).registry()


def read_settings(settings: Sequence[str]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (name and equals and value):
            cause = f"{quoted(setting)} is not NAME=VALUE. Write, say, --set pinion.teeth=40."
            raise DeckError.at("--set", cause)
        if name in values:
            raise DeckError.at("--set", f"{quoted(name)} is set twice. Keep one.")
        is_list = value.startswith("[") and value.endswith("]")
        values[name] = _items(value[1:-1]) if is_list else value
    return values


def _items(text: str) -> list[Any]:
    """Of a list, or of a matrix as a list of its rows."""
    if rows := re.fullmatch(r"\s*\[(.*)\]\s*", text):
        depth = len(re.split(r"[^\[]", rows[1].replace(" ", ""))[0]) + 1
        between = r"(?<=\])\s*,\s*(?=" + r"\[\s*" * depth + ")"
        return [_items(row.strip()[1:-1]) for row in re.split(between, text)]
    return [item.strip() for item in text.split(",")]


def with_flags(error: DeckError | EvaluationError) -> str:
    """Its message, with each argument of the Python interface named by the flag that gave it."""
    faults = error.faults if isinstance(error, DeckError) else [Fault(None, str(error))]
    lines = []
    for fault in faults:
        place = Place(FLAGS[str(fault.place)]) if str(fault.place) in FLAGS else fault.place
        lines.append(str(Fault(place, _IN_TEXT.sub(lambda found: FLAGS[found[1]], fault.text))))
    return "\n".join(lines)


def print_json(data: Any) -> None:
    from harness.models.printing import divert_at_exit
    from harness.reports.files import to_json

    divert_at_exit()
    sys.stdout.write(to_json(data))
