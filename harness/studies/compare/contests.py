"""Running every strategy on every deck from every start."""

import dataclasses
import itertools
import re
import statistics
from collections.abc import Iterable, Mapping
from typing import Any

from harness.core.errors import DeckError
from harness.core.formatting import counted
from harness.deck.reader import read_strategy
from harness.deck.schema import Deck, StrategyChoice
from harness.models.workers.pool import Crash
from harness.optimize.driver.design import seeded_designs
from harness.optimize.driver.plan import plan_for
from harness.optimize.driver.solve import repeatably
from harness.problem.formulation import Formulation, require_goal
from harness.results.comparison import NEARLY_MET, SAME, Comparison, Contest, Entry, Trial
from harness.results.run import Result
from harness.strategies import find_strategy
from harness.studies.jobs import Job, JobOutcome, Solved, Workshop, sense_of, with_values

MOST_TRIALS = 20_000
#: A best objective below this share of the way down from the starts is a rounded zero.
_ZERO = 1e-6


def compare(
    problems: Mapping[str, Formulation], asked: Iterable[Any], seeded: int, workshop: Workshop
) -> Comparison:
    """`problems` are by label. If no strategy is `asked` for, the installed local ones are."""
    choices = [read_strategy(each, "strategies") for each in asked]
    strategies = {each.label: each for each in choices or map(StrategyChoice, _installed())}
    total = len(problems) * len(strategies) * (seeded + 1)
    _check(problems, strategies, total)
    outcomes: list[JobOutcome] = [None] * total
    with workshop.interruptible():
        jobs = []
        for formulation in problems.values():
            decks = _starts(formulation, seeded, workshop)
            for choice in strategies.values():
                own = formulation.deck.strategy_for(choice)
                jobs += [Job.of(formulation, dataclasses.replace(d, strategy=own)) for d in decks]
        outcomes = workshop.solve_all("comparing", jobs)
    ended = iter(outcomes)
    contests = [
        _contest(
            label,
            problem,
            {strategy: [next(ended) for _ in range(seeded + 1)] for strategy in strategies},
        )
        for label, problem in problems.items()
    ]
    formulations = list(problems.values())
    warnings = [warning for each in formulations for warning in each.wiring.warnings]
    warnings = list(dict.fromkeys(warnings + workshop.new_doubts(formulations)))
    return Comparison(list(strategies), seeded + 1, contests, workshop.stopped_by, warnings)


def _installed() -> list[str]:
    return [strategy.name for strategy in plan_for(StrategyChoice("auto")).local]


def _check(
    problems: Mapping[str, Formulation], strategies: Mapping[str, StrategyChoice], total: int
) -> None:
    for problem in problems.values():
        require_goal(problem)
    for choice in strategies.values():
        # One that is not installed is a row of the table, and no mistake.
        if not (kind := find_strategy(choice.name)) or kind.is_installed():
            plan_for(choice)
    if total > MOST_TRIALS:
        cause = f"this makes {counted(total, 'run')}, and the limit is {MOST_TRIALS:,}"
        raise DeckError.at("starts", f"{cause}. Use fewer starts, or fewer decks.")


def _starts(formulation: Formulation, seeded: int, workshop: Workshop) -> list[Deck]:
    deck = dataclasses.replace(formulation.deck, starts=1)
    with workshop.calling(formulation), repeatably(formulation):
        designs = seeded_designs(formulation, seeded)
    return [deck, *(with_values(formulation, deck, design) for design in designs)]


def _contest(
    label: str, formulation: Formulation, outcomes: dict[str, list[JobOutcome]]
) -> Contest:
    goal = formulation.objectives[0]
    solved = [each for row in outcomes.values() for each in row if isinstance(each, Solved)]
    best, size = _best([each for each in solved if each.feasible], solved, goal.sign)
    near, scale = _best(list(filter(_counts, solved)), solved, goal.sign)
    # A hair's miss of a limit gains a hair, which sets no standard. A better basin does.
    if near is not None and (
        best is None or abs(best - near) > max(SAME * abs(near), scale - abs(near))
    ):
        best, size = near, scale
    entries = []
    for strategy, row in outcomes.items():
        trials = [_trial(start, outcome, best, size) for start, outcome in enumerate(row)]
        # A run that the study's own end cut short has not failed.
        whole = [not (isinstance(each, Solved) and each.cut_short) for each in row]
        ran = [trial.success for trial in itertools.compress(trials, whole) if trial.ran]
        first = row[0].result if isinstance(row[0], Solved) else None
        entries.append(Entry(strategy, first, trials, sum(ran) / len(ran) if ran else None))
    title = formulation.deck.title
    return Contest(label, title, goal.name, sense_of(goal), goal.unit, best, entries)


def _best(among: list[Solved], solved: list[Solved], sign: float) -> tuple[float | None, float]:
    """The best objective, and the size that distances from it are relative to."""
    reached = [each.result.objective for each in among if each.result.objective is not None]
    if not reached:
        return None, 0.0
    best = min(reached, key=lambda objective: sign * objective)
    starts = (each.result.start_objective for each in solved)
    drops = [abs(start - best) for start in starts if start is not None]
    return best, max(abs(best), _ZERO * statistics.median(drops or [0.0])) or 1.0


def _trial(start: int, outcome: JobOutcome, best: float | None, size: float) -> Trial:
    if outcome is None:
        return Trial(start, "not run", "The study was stopped first.")
    if isinstance(outcome, Crash):
        message = re.sub(r"^strategies: ", "", outcome.message, flags=re.MULTILINE)
        return Trial(start, "unavailable" if outcome.refused else "crashed", message)
    result, distance = outcome.result, None
    if _counts(outcome) and best is not None and result.objective is not None:
        distance = abs(result.objective - best) / size
    success = distance is not None and distance <= SAME
    return Trial(
        *(start, result.status, result.message, result.objective, distance),
        success=success,
        evaluations=result.evaluations,
        iterations=result.iterations,
        seconds=result.seconds,
        variables=result.variables,
        claimed=result.claim.success if result.claim else None,
        violation=result.history[-1].violation if result.history else None,
        solved_after=_solved_after(result, best or 0.0, size) if success else None,
    )


def _counts(solved: Solved) -> bool:
    """Whether its design is feasible, or as nearly so as a bare solver can be asked to come."""
    result = solved.result
    misses = any(limit.state == "violated" for limit in result.constraints)
    is_near = bool(result.claim and misses and result.history[-1].violation <= NEARLY_MET)
    return solved.feasible or is_near


def _solved_after(result: Result, best: float, size: float) -> int:
    good = [
        step.violation <= NEARLY_MET and abs(step.objective - best) <= SAME * size
        for step in result.history
    ]
    if result.search:  # whose earlier steps may have fractions, so only its last ones count
        good = [all(good[at:]) for at in range(len(good))]
    steps = itertools.compress(result.history, good)
    return next((step.evaluations for step in steps), result.evaluations)
