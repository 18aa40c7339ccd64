"""The deck of a run, with the final design as its start."""

from pathlib import Path
from typing import Any

import numpy as np

from harness.core.errors import DeckError
from harness.core.formatting import number
from harness.core.units.conversion import tidy
from harness.core.units.display import shown_unit, shown_value
from harness.deck.document import Text
from harness.deck.saving import KeyPath, edited
from harness.deck.schema import shape_written, texts_of
from harness.deck.uncertain import targets_set
from harness.problem.formulation import Formulation
from harness.problem.variables import Variable, nested
from harness.reports.files import check_writable, write_text
from harness.results.run import Result


def save_deck(path: Path, formulation: Formulation, result: Result) -> None:
    """What --set gave is written in too, so that the file gives this design by itself."""
    deck, scope = formulation.deck, formulation.scope
    if getattr(deck.analysis, "code", None) is not None:
        cause = "the analysis is a Python object, which a file cannot hold"
        raise DeckError.at(path, f"{cause}. Name it as model.py:name in the deck.")
    check_writable(path)
    changes: dict[KeyPath, Any] = {(key,): text for key, text in targets_set(deck).items()}
    spelled = {scope.resolve(name.text): name.text for name, _ in deck.inputs}
    for name, values in deck.overrides:
        if (main := scope.resolve(name.text)) in scope.settings:
            texts = [text.text for text in texts_of(values)]
            changes["inputs", spelled.get(main, name.text)] = nested(texts, shape_written(values))
    for entry, variable in zip(deck.variables, formulation.variables, strict=True):
        start = _typed(formulation, variable, result.variables[variable.name], entry.start)
        changes["variables", variable.name, "start"] = start
    write_text(path, edited(deck, changes, path.absolute().parent))


def _typed(formulation: Formulation, variable: Variable, value: Any, start: Any) -> Any:
    """To the last digit. With a unit if the start had one, which may be all that gives it one."""
    scope, unit = formulation.scope, formulation.unit_of_name(variable.main)
    typed: list[Text] = texts_of(start)
    has_unit = any(
        (scope.quantity(text.text) or (0, ""))[1] for text in typed if not variable.labels
    )
    suffix = f" {shown_unit(unit)}".rstrip() if has_unit or scope.system == "si" else ""

    def text(element: Any) -> str:
        if isinstance(element, str | bool):
            return number(element)
        shown = element if shown_unit(unit) is unit else tidy(shown_value(element, unit))
        return f"{shown!r}".removesuffix(".0") + suffix

    return nested(map(text, np.array(value, dtype=object).flat), variable.shape)
