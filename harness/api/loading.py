"""From a deck to a Problem."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from harness.api.problem import Problem
from harness.core.errors import DeckError, Faults
from harness.core.graph.node import without_collection
from harness.deck.reader import DeckSource, read_deck, read_overrides
from harness.deck.shipped import deck_path
from harness.models.journal import Journal, Resuming
from harness.models.loader import Model, keep_folders, load_model
from harness.models.reply import Reply
from harness.problem.formulating import formulate
from harness.problem.formulation import Formulation
from harness.problem.wiring import UNCALLED


def load(
    deck: DeckSource,
    *,
    set: Mapping[str, Any] | None = None,
    journal: str | os.PathLike[str] | None = None,
    retry_failed: bool = False,
    keep: str | os.PathLike[str] | None = None,
    recheck: bool = True,
    same_analysis: bool = False,
) -> Problem:
    """Read a deck: a file, the name of a shipped deck, or a mapping of the same shape.

    `set` replaces inputs' values and variables' starts. With `journal`, every evaluation is
    recorded in that file, and those already there are not repeated, except failed ones under
    `retry_failed`. One recorded call is made again to see that the analysis has not changed,
    unless `recheck` is false. `same_analysis` keeps a journal after an edit that changes no result.
    With `keep`, the folder of each call of a program is kept in that folder.
    A function or a program is called once here, at the start, to learn its responses. Bad input
    raises DeckError.
    """
    if retry_failed and journal is None:
        raise DeckError.at("retry_failed", "only a journal holds failed calls. Give `journal` too.")
    if same_analysis and journal is None:
        raise DeckError.at("same_analysis", "this is said of a journal. Give `journal` too.")
    resuming = Resuming(retry_failed, recheck, same_analysis)
    draft = Draft(deck, set or {}, "set")
    if keep is not None:
        keep_folders([draft.model], Path(keep), "keep")
    return draft.problem(None if journal is None else draft.journal(Path(journal), resuming))


class Draft:
    """A deck and its analysis, before the first call. Messages call the overrides `source`."""

    def __init__(self, deck: DeckSource, overrides: Mapping[str, Any], source: str) -> None:
        self._faults = Faults()
        self.deck = read_deck(deck_path(deck) if isinstance(deck, str) else deck, self._faults)
        self.deck.overrides = read_overrides(overrides, source)
        self.model = load_model(self.deck.analysis, self.deck.folder, self._faults)

    def journal(self, path: Path, resuming: Resuming) -> Journal | None:
        """None for a deck with mistakes, which `problem` reports."""
        if self._faults.found:
            return None
        name, fingerprint = self.model.name or "algebra", self.model.fingerprint()
        return Journal(path, name, fingerprint, resuming)

    def problem(self, journal: Journal | None) -> Problem:
        manifest, model = None, self.model.with_journal(journal)
        if self.model.code and self.model.code.file:
            from harness.models.workers.copies import Manifest

            # Its file may be edited before workers read it, as happens beside a notebook.
            manifest = Manifest.of(model)
        formulation = self._formulated(model)
        if journal:
            journal.settle()
            for warning in journal.warnings:
                formulation.wiring.warn(warning)
        return Problem(formulation, manifest)

    def checked(self) -> Formulation:
        """With every check that needs no call. It can be shown, but not solved."""
        formulation = self._formulated(self.model, UNCALLED)
        self._strategy_faults().raise_any()
        return formulation

    def _formulated(self, model: Model, sample: Reply | None = None) -> Formulation:
        try:
            with without_collection():
                return formulate(self.deck, model, self._faults, sample)
        except DeckError as error:
            # Solving would find the strategy's mistakes, but only on the user's next try.
            raise DeckError(*error.faults, *self._strategy_faults().found) from None

    def _strategy_faults(self) -> Faults:
        from harness.optimize.driver.plan import plan_for

        faults = Faults()
        with faults.at(None):
            plan_for(self.deck.strategy)
        return faults
