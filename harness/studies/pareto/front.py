"""Tracing a deck's front, and drawing up what was found."""

import time
from numbers import Integral
from typing import Any

from harness.core.errors import DeckError, Faults
from harness.core.formatting import counted
from harness.models.workers.pool import Crash
from harness.optimize.driver.solve import checked_plan
from harness.problem.formulation import Formulation
from harness.problem.scatter import AT_MEANS
from harness.results.front import Front, FrontPoint, Goal
from harness.results.run import Status
from harness.studies.jobs import Workshop, sense_of, with_strategy
from harness.studies.pareto.search import FrontSearch
from harness.studies.pareto.shared import SharedFrontSearch
from harness.studies.pareto.spacing import best_spread

MOST_POINTS = 500


def trace_front(
    formulation: Formulation, count: int, workshop: Workshop, strategy: Any = None
) -> Front:
    formulation, began = with_strategy(formulation, strategy), time.time()
    _check(formulation, count)
    plan = checked_plan(formulation.deck.strategy, formulation)  # refuse now what every job would
    # Shared surrogates know the black box only at the means.
    is_shared = plan.is_on_surrogates and not formulation.deck.uncertain
    kind = SharedFrontSearch if is_shared else FrontSearch
    search = kind(formulation, count, workshop)
    with workshop.interruptible():
        search.run()
    archive, points = search.archive, []
    if archive.designs:
        chosen = best_spread(archive.scaled(archive.goals), count)
        chosen.sort(key=lambda at: archive.goals[at].tolist())
        points = [archive.designs[at] for at in chosen]
    goals = [Goal(goal.name, goal.unit, sense_of(goal)) for goal in formulation.objectives]
    units = {v.name: formulation.unit_of_name(v.main) for v in formulation.variables}
    units |= {goal.name: goal.unit for goal in goals}
    warnings = [*formulation.notes, *workshop.new_doubts([formulation])]
    warnings += [AT_MEANS] * (bool(formulation.deck.uncertain) and not formulation.targets.is_asked)
    if points and search.crashes:
        warnings.append(f"{counted(len(search.crashes), 'run')} crashed: {search.crashes[0]}")
    status, message = _verdict(points, count, search, workshop.stopped_by)
    return Front(
        *(formulation.deck.title, status, message, goals, points),
        units={name: unit for name, unit in units.items() if unit},
        warnings=warnings,
        evaluations=search.evaluations,
        seconds=time.time() - began,
        stopped_by=workshop.stopped_by,
    )


def _check(formulation: Formulation, count: int) -> None:
    faults, place, goals = Faults(), formulation.deck.place, len(formulation.objectives)
    if not formulation.variables:
        faults.add(place, "the deck has no `variables`, so it has no front. Add some.")
    if not 2 <= goals <= 3:
        remedy = "List them under `minimize` and `maximize`, or for one, use `copes run`."
        remedy = remedy if goals < 2 else "Turn the others into constraints."
        faults.add(place, f"a front needs two or three objectives, not {goals}. {remedy}")
    faults.raise_any()
    if not isinstance(count, Integral) or not goals <= count <= MOST_POINTS:
        remedy = f"Give a number from {goals} to {MOST_POINTS}."
        raise DeckError.at("points", f"{count!r} will not do. {remedy}")


def _verdict(
    points: list[FrontPoint], count: int, search: FrontSearch, stopped_by: str | None
) -> tuple[Status, str]:
    obstacle = search.obstacle
    if isinstance(obstacle, Crash):
        return "failed", f"There is no front. The search crashed: {obstacle.message}"
    if obstacle and obstacle.feasible:
        return "failed", "There is no front: where one objective is best, another has no value."
    if obstacle:
        return obstacle.result.status, f"There is no front. {obstacle.result.message}"
    if not points:
        return "failed", f"The search was stopped by {stopped_by} before it had a point."
    words = [f"The front has {counted(len(points), 'point')}, each with every limit met."]
    if doubtful := sum(point.status != "optimal" for point in points):
        judged = len(points) - doubtful
        words.append("None beats another.")
        words += [f"No design nearby beats the {judged} that are marked optimal."] * bool(judged)
        words.append(
            f"One may beat the {doubtful} that are marked feasible."
            if judged
            else "None was shown to be optimal."
        )
    else:
        words.append("None is beaten by another, or by any design near it.")
    if stopped_by:
        words.append(f"The search was stopped by {stopped_by}, so the front may be unfinished.")
    elif search.is_rationed:
        words.append("It kept to its usual number of calls. With a larger budget, it goes on.")
    elif len(points) == 1:
        words.append("One design is best in all the objectives, so there is nothing to trade.")
    elif len(points) < count:
        words.append("No more were found.")
    return "feasible" if doubtful or stopped_by else "optimal", " ".join(words)
