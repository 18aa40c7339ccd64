"""The tables of a comparison, for the terminal and the page."""

import statistics

from harness.core.formatting import number, with_unit
from harness.reports.study_tables import WIDTH, heading, numbered, room_for
from harness.reports.tables import ReportTable
from harness.results.comparison import NEARLY_MET, SAME, Comparison, Contest, Entry

#: Relative distances below this are the solvers' tolerances.
_NO_DISTANCE = 1e-9


def designs(contest: Contest, width: int = WIDTH) -> ReportTable:
    """Where each strategy ended, from the deck's start."""
    results = {entry.strategy: entry.result for entry in contest.entries if entry.result}
    if not results:
        return ReportTable([])
    first, limits = next(iter(results.values())), numbered(results.values())
    names = list(first.variables)[: room_for(width, 2)]
    headings = [heading(name, first.units.get(name, "")) for name in names]
    goal = heading(contest.objective_name, contest.unit)
    table = ReportTable(["Strategy", *headings, goal, "Active", "Violated"])
    starts = [*(first.start[name] for name in names), first.start_objective]
    table.rows.append(["(start)", *map(number, starts), "", ""])
    for strategy, result in results.items():
        values = [*(result.variables[name] for name in names), result.objective]
        table.rows.append([strategy, *map(number, values), *limits.states(result)])
    table.note = limits.note(variable=len(first.variables) - len(names))
    return table


def efforts(contest: Contest) -> ReportTable:
    """What each strategy spent from the deck's start, and how often it reached the best."""
    table = ReportTable(
        ["Strategy", ">From best", ">Worst miss", ">Evaluations", ">Iterations", ">Seconds"]
    )
    table.headers += [">Success", "Its claim", "Verdict"]
    for entry in contest.entries:
        trial, spent = entry.trials[0], [""] * 5
        if entry.result:
            missed = trial.violation if trial.status == "infeasible" else None
            spent = [_distance(trial.distance), f"{number(100 * missed, 2)} %" if missed else ""]
            spent += [f"{trial.evaluations:,}", f"{trial.iterations:,}", f"{trial.seconds:.2f}"]
        claim = {True: "converged", False: "gave up", None: ""}[trial.claimed]
        table.rows.append([entry.strategy, *spent, _successes(entry), claim, trial.status])
    table.note = "No strategy found a feasible design."
    if contest.best is not None:
        best = with_unit(contest.best, contest.unit)
        table.note = f"Success is a feasible design within {100 * SAME:g} % of the best, {best}."
        if any(entry.result and entry.result.claim for entry in contest.entries):
            table.note += f" A bare solver may miss a limit by {100 * NEARLY_MET:g} % and succeed."
        if (starts := len(contest.entries[0].trials)) > 1:
            table.note += f" It counts {starts} starts; the other columns are from the deck's own."
    return table


def _distance(share: float | None) -> str:
    if share is None:
        return "-"
    return f"{number(100 * share if share > _NO_DISTANCE else 0, 2)} %"


def _successes(entry: Entry) -> str:
    ran = [trial.success for trial in entry.trials if trial.ran]
    return f"{sum(ran)} of {len(ran)}" if ran else ""


def mishaps(contest: Contest) -> list[str]:
    """Why strategies were unavailable or crashed."""
    found = []
    for entry in contest.entries:
        if broken := [t for t in entry.trials if t.status in ("unavailable", "crashed")]:
            found.append(f"{entry.strategy}: {broken[0].message}")
    return found


def totals(comparison: Comparison) -> ReportTable:
    """Each strategy over all decks and starts."""
    table = ReportTable(
        ["Strategy", ">Runs", ">Claimed", ">Optimal", ">Success", ">Median evaluations", ">Seconds"]
    )
    for at, strategy in enumerate(comparison.strategies):
        ran = [t for contest in comparison.decks for t in contest.entries[at].trials if t.ran]
        counts = [len(ran), sum(t.status == "optimal" for t in ran), sum(t.success for t in ran)]
        spent = [trial.evaluations for trial in ran if trial.success]
        median = number(statistics.median(spent)) if spent else "-"
        seconds = f"{sum(trial.seconds for trial in ran):.2f}"
        claims = [trial.claimed for trial in ran if trial.claimed is not None]
        runs, *ends = (f"{count:,}" for count in counts)
        table.rows.append(
            [strategy, runs, f"{sum(claims):,}" * bool(claims), *ends, median, seconds]
        )
    table.note = "Over all decks and starts. The median is of the runs that succeeded."
    return table
