"""Writes docs/names.md from the registries."""

import functools
import re
from pathlib import Path

from harness.cli.common import open_registry
from harness.models.registry.discovery import installed
from harness.reports.names import name_tables

PAGE = Path(__file__).parents[1] / "docs" / "names.md"
INTRODUCTION = """\
# Names

Every quantity of the built-in analyses. `python -m tests.names_page` writes this page from their
registries; `copes list ANALYSIS` prints the same, and `copes explain ANALYSIS NAME` adds a
quantity's source and what it depends on.

A second unit is that of a metric deck. An input whose default is *needed* must be given if the deck
uses it, and one that is *computed* may be overridden. What `pinion.` has, `gear.` has too.
"""
TWO_STAGE = """\
`stage1.` and `stage2.` each have the names of `cylindrical`, and those that are listed here for the
first. All shafts have the names of `shaft1.`, and `bearing_b.` has those of `bearing_a.`.
"""
PLANETARY = """\
Its members and meshes also have [the names of `cylindrical`](planetary.md#names), which are not
repeated here.
"""


def _row(cells):
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _is_repeated(row, rows):
    """A row that says what the pinion's does, or the first shaft's, stage's or bearing's; or a
    stage's that `cylindrical` has."""
    name = row[0]
    twin = [re.sub(r"\bgear\.", "pinion.", name, count=1), *row[1:]]
    if name.removeprefix("stage1.") in _cylindricals() and name.startswith("stage1."):
        return True
    return re.match(r"(stage|shaft)[2-9]|.*bearing_b\.", name) or (twin[0] != name and twin in rows)


@functools.cache
def _cylindricals():
    return open_registry("cylindrical").quantities


def _is_cylindricals(row):
    """A row of a planetary stage's member or mesh, whose name a pair has too."""
    part, _, name = row[0].removeprefix("rules.").partition(".")
    if part.endswith("_mesh"):
        name = name.replace("planet.", "pinion.")
    elif part in ("sun", "planet", "ring"):
        name = f"pinion.{name}"
    else:
        return False
    return ("rules." * row[0].startswith("rules.") + name) in _cylindricals()


def page():
    lines = [INTRODUCTION]
    for name, point in installed().items():
        if point.module.startswith("analyses."):
            registry = open_registry(name)
            lines += [f"## {name}\n", registry.summary + "\n"]
            if "stage1." in registry.parts:
                lines.append(TWO_STAGE)
            if "sun." in registry.parts:
                lines.append(PLANETARY)
            for table in name_tables(registry):
                rows = [row for row in table.rows if not _is_repeated(row, table.rows)]
                rows = [row for row in rows if not _is_cylindricals(row)]
                used = [at for at in range(len(table.headers)) if any(row[at] for row in rows)]
                lines.append(_row(table.headers[at].lstrip(">") for at in used))
                lines.append("|---" * len(used) + "|")
                lines += [_row([f"`{row[0]}`", *(row[at] for at in used[1:])]) for row in rows]
                lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
