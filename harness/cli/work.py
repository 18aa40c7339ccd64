"""What the commands that call an analysis share: the journal, kept folders and the budget."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from harness.cli.common import Option, json_option, path_option, read_settings, set_option
from harness.cli.outputs import Outputs
from harness.core.errors import DeckError
from harness.deck.shipped import deck_path

if TYPE_CHECKING:
    from harness.api.loading import Draft
    from harness.api.problem import Problem
    from harness.models.journal import Journal

_WORKERS = click.IntRange(1, 256)


def together(*options: Option) -> Option:
    def apply(command: Callable[..., None]) -> Callable[..., None]:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


#: Their values make up a `Work`.
work_options = together(
    set_option,
    json_option,
    path_option("--journal", "FILE", "Record every evaluation here, and resume from it."),
    click.option(
        "--retry-failed", is_flag=True, help="Call again the designs that failed in the journal."
    ),
    click.option(
        "--no-recheck", is_flag=True, help="Do not repeat one call of the journal as a check."
    ),
    click.option(
        "--same-analysis", is_flag=True, help="Keep the journal: an edit has changed no result."
    ),
    path_option("--keep", "FOLDER", "Keep the folder of each program call in here."),
)
#: With those, their values make up a `LongWork`.
long_work_options = together(
    click.option("--max-time", metavar="SECONDS", help="Stop then, with what has been found."),
    click.option("--max-evaluations", metavar="N", help="Stop after this many in all."),
    click.option("--workers", type=_WORKERS, metavar="N", help="Share the work among N processes."),
    click.option("--scheduler", metavar="ADDRESS", help="Share the work over this Dask cluster."),
)


@dataclass
class Work:
    settings: Sequence[str]
    as_json: bool
    journal: Path | None
    retry_failed: bool
    no_recheck: bool
    same_analysis: bool
    keep: Path | None
    #: One for each analysis, by its name and fingerprint.
    _journals: "dict[Any, Journal]" = field(default_factory=dict, init=False)

    def outputs(self, decks: Sequence[str], files: Mapping[str, Path | None]) -> Outputs:
        """Check, before the work starts, the files that the command is to write."""
        if self.retry_failed and self.journal is None:
            cause = "only a journal holds failed calls. Add --journal FILE."
            raise DeckError.at("--retry-failed", cause)
        if self.same_analysis and self.journal is None:
            raise DeckError.at("--same-analysis", "this is said of a journal. Add --journal FILE.")
        stores = {"--journal": self.journal, "--keep": self.keep}
        outputs = Outputs(stores | dict(files), prints_json=self.as_json)
        outputs.spare(map(deck_path, decks), "the deck")
        return outputs

    @contextmanager
    def running(self, outputs: Outputs) -> Iterator[None]:
        """Within this, whatever a solver or an analysis prints goes to standard error."""
        from harness.models.printing import TO_STDERR, divert_at_exit

        if self.as_json:
            divert_at_exit()
        with TO_STDERR:
            yield
        outputs.remarks += self._reuse()

    def open(self, decks: Sequence[str], outputs: Outputs) -> "list[Problem]":
        """No analysis is called until every check has passed."""
        from harness.api.loading import Draft
        from harness.models.loader import keep_folders

        drafts = [Draft(deck, read_settings(self.settings), "--set") for deck in decks]
        for draft in drafts:
            spare_inputs(draft, outputs)
        journals = [self._journal_of(draft, outputs) for draft in drafts]
        if self.keep:
            keep_folders([draft.model for draft in drafts], self.keep, "--keep")
        return [draft.problem(journal) for draft, journal in zip(drafts, journals, strict=True)]

    def _journal_of(self, draft: "Draft", outputs: Outputs) -> "Journal | None":
        """A journal is of one analysis, so a second one gets run-2.db beside run.db."""
        from harness.models.journal import Resuming

        if self.journal is None:
            return None
        resuming = Resuming(self.retry_failed, not self.no_recheck, self.same_analysis)
        known = draft.model.fingerprint()
        analysis = draft.model.name, known.definition, *known.code, *known.named
        if analysis not in self._journals:
            path = self.journal
            if self._journals:
                path = path.with_stem(f"{path.stem}-{len(self._journals) + 1}")
                outputs.spare([path], "the journal of a further analysis")
            if not (journal := draft.journal(path, resuming)):
                return None
            self._journals[analysis] = journal
        return self._journals[analysis]

    def _reuse(self) -> Iterator[str]:
        from harness.core.formatting import counted

        for journal in self._journals.values():
            journal.settle()
            yield from journal.remarks
            if waiting := journal.backlog.records():
                yield (
                    f"Another program has {journal.path.name} locked, so"
                    f" {journal.backlog.folder.name} holds {counted(len(waiting), 'call')}. Keep"
                    " the two together. The next run moves those into the journal."
                )
            if journal.reused:
                reused = f"Reused {counted(len(journal.reused), 'evaluation')}"
                made = f"and made {len(journal.recorded):,} more."
                yield f"{reused} from {journal.path.name}, {made}"


@dataclass
class LongWork(Work):
    """That of a run or a study."""

    max_time: str | None
    max_evaluations: str | None
    workers: int | None
    scheduler: str | None

    @property
    def budget(self) -> dict[str, str]:
        limits = {"time": self.max_time, "evaluations": self.max_evaluations}
        return {key: value for key, value in limits.items() if value is not None}


def spare_inputs(draft: "Draft", outputs: Outputs) -> None:
    """Refuse an output that is a file of the deck's analysis."""
    from harness.deck.document import Text

    if outputs.is_empty:
        return
    outputs.spare(draft.model.files(), "a file of the analysis")
    tables = [table.path for table in draft.deck.tables.values() if table and table.path]
    outputs.spare(tables, "a table of the deck")
    values = [value for _, value in [*draft.deck.inputs, *draft.deck.overrides]]
    words = [value.text for value in values if isinstance(value, Text)]
    named = [folder / word for word in words for folder in (draft.deck.folder, Path())]
    named = [*draft.model.fingerprint().named, *filter(os.path.isfile, named)]
    # A script may quote its journal's name, and a journal refuses any file that is not one.
    outputs.spare(named, "which the analysis names", but="--journal")
