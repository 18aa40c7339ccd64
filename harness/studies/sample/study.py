"""A sample from its designs to its result."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from harness.core.errors import DeckError
from harness.core.formatting import counted
from harness.core.graph.operations import Array, Mask
from harness.core.graph.tape import Failure
from harness.models.blackbox import NOT_RUN
from harness.models.reply import Reply
from harness.models.threads import BLAS_THREADS
from harness.problem.formulating import formulate
from harness.problem.formulation import Formulation
from harness.results.run import plain
from harness.results.sample import Sample, SamplePoint
from harness.studies.jobs import Workshop
from harness.studies.quantities import quantities
from harness.studies.sample import trust
from harness.studies.sample.effects import effects_of
from harness.studies.sample.responses import STAGE, SampledResponses, call_each
from harness.studies.sample.space import SampleSpace

MOST_POINTS = 100_000
#: The default: so many points for each variable, and so many at least.
_POINTS_EACH, _FEWEST_POINTS = 10, 30


def sample(
    formulation: Formulation, count: int | None, show: Sequence[str], workshop: Workshop
) -> Sample:
    """`show` has names or expressions."""
    space, began = SampleSpace(formulation), time.time()
    count = max(_POINTS_EACH * int(space.free.sum()), _FEWEST_POINTS) if count is None else count
    if not isinstance(count, Integral) or isinstance(count, bool) or not 1 <= count <= MOST_POINTS:
        remedy = f"Give a whole number from 1 to {MOST_POINTS:,}."
        raise DeckError.at("points", f"{count!r} will not do. {remedy}")
    if formulation.wiring.knows_names:
        quantities(formulation, formulation.graph, show)  # a slip is refused before any call
    designs, replies = _evaluated(formulation, space.designs(int(count)), workshop)
    warnings = list(formulation.notes_on(formulation.graph, show))
    if formulation.wiring.sample.error:
        # The call at the start failed, so the first that works must show the responses.
        if working := next((reply for reply in replies if not reply.error), None):
            formulation = formulate(formulation.deck, formulation.model, None, working)
        else:
            show = ()
    table = _SampleTable(formulation, SampledResponses(formulation, show), designs, replies)
    found = Sample(
        *(formulation.deck.title, "", list(table.points()), {}, {}, {}, table.units()),
        first_failure=table.first_failure(),
        warnings=[*warnings, *table.warnings()],
        evaluations=workshop.allowance.meter.evaluations,
    )
    if not table.failed.all() and table.shown:
        with workshop.interruptible(), BLAS_THREADS.single(), np.errstate(all="ignore"):
            found = _with_effects(found, table, space, workshop)
    found = replace(found, stopped_by=workshop.stopped_by, seconds=time.time() - began)
    return replace(found, message=_message(found, int(count), table, space))


def _evaluated(
    formulation: Formulation, designs: Array, workshop: Workshop
) -> tuple[Array, list[Reply]]:
    """The designs that the study is not stopped before, and a black box's reply to each."""
    if formulation.wiring.box:
        replies = call_each(formulation, designs, workshop)
        finished = [reply is not NOT_RUN for reply in replies]
        return designs[finished], [reply for reply in replies if reply is not NOT_RUN]
    allowance, paid = workshop.allowance, 0
    with workshop.interruptible():
        workshop.progress(STAGE, 0, len(designs))
        allowance.spend(affordable := int(min(len(designs), allowance.meter.evaluations_left)))
        if (paid := affordable) < len(designs):
            allowance.check()
    return designs[:paid], [Reply()] * paid


class _SampleTable:
    """The values at the designs, with a row for each."""

    def __init__(
        self,
        formulation: Formulation,
        responses: SampledResponses,
        designs: Array,
        replies: list[Reply],
    ) -> None:
        self.formulation, self.responses, self.designs = formulation, responses, designs
        self._replies, self.given = replies, responses.given(replies)
        self.values = responses.values(designs, self.given)
        gaps, asked = np.isnan(self.values), responses.is_asked
        self._needed = asked if asked.any() else self._faulty(gaps)
        #: By name, the columns of those that were asked for or that have a value somewhere.
        self.shown = {
            name: at
            for at, (name, *_) in enumerate(responses.quantities)
            if self._needed[at] or not gaps[:, at].all()
        }
        unknown, self._broken = responses.limits(designs, self.given)
        errors = np.array([bool(reply.error) for reply in replies], bool)
        self.failed: Mask = unknown | errors | gaps[:, self._needed].any(axis=1)

    def _faulty(self, gaps: Mask) -> Mask:
        """The quantities that lack a value, other than where a formula does not apply."""
        faulty = np.array(gaps.any(axis=0) & ~gaps.all(axis=0))
        for at in np.flatnonzero(faulty).tolist():
            row = int(gaps[:, at].argmax())
            faulty[at] = not self._failure(row, [at]).excusable
        return faulty

    def _failure(self, row: int, columns: Iterable[int]) -> Failure:
        return self.responses.failure(self.designs[row], self._replies[row], columns)

    def first_failure(self) -> str | None:
        if not self.failed.any():
            return None
        row = int(self.failed.argmax())
        return self._replies[row].error or str(self._failure(row, *self._needed.nonzero()))

    def points(self) -> Iterator[SamplePoint]:
        variables, met = self.formulation.variables, "feasible" if self._broken else "done"
        ends = np.cumsum([len(variable.start) for variable in variables])
        columns = self.values[:, list(self.shown.values())]
        cells = np.where(np.isnan(columns), np.array(None), columns).tolist()
        for row, design in enumerate(self.designs):
            parts = zip(variables, np.split(design, ends), strict=False)
            violated = [name for name, where in self._broken.items() if where[row]]
            status: Any = "failed" if self.failed[row] else "infeasible" if violated else met
            yield SamplePoint(
                {variable.name: variable.plain(part.tolist()) for variable, part in parts},
                dict(zip(self.shown, cells[row], strict=True)),
                *(status, violated),
            )

    def units(self) -> dict[str, str]:
        formulation = self.formulation
        units = {v.name: formulation.unit_of_name(v.main) for v in formulation.variables}
        units |= {name: self.responses.quantities[at][1] for name, at in self.shown.items()}
        return {name: unit for name, unit in units.items() if unit}

    def warnings(self) -> Iterator[str]:
        points = counted(len(self.designs), "point")
        for warning, count in self.responses.warnings(self.designs, self.given).items():
            yield f"At {count:,} of {points}: {warning}"


def _with_effects(
    found: Sample, table: _SampleTable, space: SampleSpace, workshop: Workshop
) -> Sample:
    sources = table.responses, table.designs, table.given
    effects = effects_of(table.formulation, space, *sources, workshop)
    names = [name for name, is_free in zip(space.names, space.free, strict=True) if is_free]
    rows, is_stopped = table.shown, bool(workshop.stopped_by)
    objections = {
        name: trust.objection(table.values[:, at], effects, at, is_stopped=is_stopped)
        for name, at in rows.items()
    }
    untrusted = {name: reason for name, reason in objections.items() if reason}
    rows = {name: at for name, at in rows.items() if np.isfinite(effects.indices[at]).all()}
    return replace(
        found,
        effects={
            n: dict(zip(names, plain(effects.indices[at]), strict=True)) for n, at in rows.items()
        },
        surrogate_error={name: float(effects.surrogate_errors[at]) for name, at in rows.items()},
        untrusted=untrusted,
        warnings=[*found.warnings, *trust.as_warnings(untrusted)],
    )


def _message(found: Sample, count: int, table: _SampleTable, space: SampleSpace) -> str:
    states = [point.status for point in found.points]
    tally = [
        f"{states.count(s):,} {s}" for s in ("feasible", "infeasible", "failed") if s in states
    ]
    words = [f"Sampled {counted(len(states), 'point')}{': ' * bool(tally)}{', '.join(tally)}."]
    if found.stopped_by:
        words.append(f"The sample was stopped by {found.stopped_by}.")
    elif len(states) < count or len(states) == space.size:
        words.append("The deck allows no others.")
    if found.first_failure:
        words.append(f"The first failure: {found.first_failure.rstrip('.')}.")
    if not found.effects:
        words.append("No effects were found. They need a response that is no variable itself.")
        words.append("It must have values at enough points.")
    elif not table.responses.picks:
        words.append("The effects are those of the formulas themselves.")
    elif len(states) == space.size:
        words.append("The effects need no surrogate.")
    else:
        words.append("The effects are those of surrogates that were fitted to the points.")
    if doubted := len(found.untrusted):
        every = doubted == len(table.shown)
        words.append(
            "They cannot be trusted."
            if every
            else f"Those on {counted(doubted, 'response')} cannot be trusted."
        )
    return " ".join(words)
