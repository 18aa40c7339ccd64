"""The verdict in words."""

from collections.abc import Sequence
from dataclasses import dataclass

from harness.core.formatting import brief, counted, listed, number, with_unit
from harness.core.units import pretty
from harness.optimize.discrete.branch_and_bound import NEIGHBOURS
from harness.optimize.surrogates.stock import APPROXIMATION
from harness.results.run import Remedy, Result, Search
from harness.results.shown import needed_limit, shown_result

_UNSETTLED = ("feasible", "infeasible")
_CLAIMS = {True: "claimed success", False: "admitted failure", None: "made no claim"}
_MOST_NAMED = 6
_ON_GRID = (
    " The template rounds the variables, and no neighbour that it can print was found better."
)
NOTHING_TO_FIT = (
    "The deck has no function or program for `approximate` to model, so SLSQP solved its formulas."
)

NOTHING_TO_EXPLORE = (
    "The deck has no function or program that `explore` can model, so it was solved from several"
    " starts instead."
)
OWN_STARTS = "`explore` chooses its own starts, so the deck's `starts` is not used."


@dataclass(frozen=True)
class Circumstances:
    """What the words need to know of a run, besides its result."""

    #: The variables that run off, and those along which the objective is a flat step.
    runaways: list[str]
    plateau: list[str]
    #: The quantity that is only rounding error.
    lost: str
    #: The counts that are not whole.
    fractions: list[str]
    #: Only whole numbers make the deck infeasible.
    whole_only: bool
    #: Every combination was evaluated.
    best_of_all: bool
    #: The relaxation gave no bounds, and these many nodes would try every combination.
    misled: bool
    nodes_needed: int | None
    other_starts: int
    #: How many of the best designs were asked for.
    wanted: int | None
    #: The user limited the solver's iterations.
    capped: bool
    automatic: bool
    black_box: bool
    #: The design is in a valley whose floor could not be followed.
    in_valley: bool = False
    #: How many constraints the deck has, with those that its analysis imposes.
    constraints: int = 0
    #: A global strategy searched the whole numbers, and ruled none out.
    sampled: bool = False
    #: A template rounds the variables, and no neighbour that it can print is better.
    on_grid: bool = False
    #: The directions in which `verdict: slopes` left the curvature untested, and its calls.
    untested: int = 0
    curvature_calls: int = 0
    #: The limit whose easing helps most, or several that help alike.
    easiest: Sequence[str] = ()
    #: The calls of an exploration, and the wells that it found.
    explored: int = 0
    wells: int = 0


def verdict(result: Result, run: Circumstances) -> str:
    result = shown_result(result)
    value = with_unit(result.objective, result.units.get(result.objective_name, ""))
    name = brief(result.objective_name)
    reached = f"{name} is {value}"
    if result.status == "optimal":
        words = f"Optimal: {reached}, with every limit met. {_assurance(result, run)}"
        words += _ON_GRID * run.on_grid
        if free := result.undetermined:
            words += f" It leaves {_few(free)} undetermined: other values are just as good."
    elif result.status == "unbounded":
        cause = f" as {_growing(run)}" if run.runaways else ""
        words = f"Unbounded: {name} improves without limit{cause}."
        words += " Add a bound or a constraint."
    elif result.status == "infeasible" and result.claim:
        words = f"Infeasible: {_end_point_misses(result, run.fractions)}. {_lost(run)}"
    elif result.status == "infeasible":
        words = f"{_infeasible(result, run)} {_lost(run)}"
    elif not result.objective_name:
        words = "Feasible: this design meets every limit. The deck has no objective to improve."
    elif run.lost:
        words = f"Feasible, but {name} cannot be computed here. {_lost(run)}"
    else:
        words = f"Feasible, but not shown to be optimal: {reached}. {_doubt(result, run)}"
    search = result.search
    if result.stopped_by:
        words += f" The run was stopped by {result.stopped_by}; this is its best design so far."
    elif search and not search.complete and result.status in _UNSETTLED and not result.reached:
        words += " " + _incomplete(search, run)
    words += _exploration(result, run)
    return " ".join([*words.split(), *_claim(result), *_ranking(result, run), *_gap(result)])


def _exploration(result: Result, run: Circumstances) -> str:
    is_open = result.status == "feasible" or (result.status == "optimal" and not run.best_of_all)
    if not (run.explored and result.objective_name and is_open):
        return ""
    found = f"{counted(run.explored, 'call')} found {counted(run.wells, 'well')}"
    return f" Exploring with {found}. A better one may have been missed."


def _end_point_misses(result: Result, fractions: list[str]) -> str:
    broken = [brief(limit.name) for limit in result.constraints if limit.state == "violated"]
    if not broken:
        return f"the solver's end point leaves {listed(fractions) or 'a count'} not whole"
    worst = number(100 * result.history[-1].violation, 2)
    return f"the solver's end point misses the limits of {_few(broken)}, by up to {worst} %"


def _claim(result: Result) -> list[str]:
    if (claim := result.claim) is None:
        return []
    said = _CLAIMS[claim.success]
    return [f"{result.strategy} ran bare, and {said}{f': {claim.message}' * bool(claim.message)}."]


def _ranking(result: Result, run: Circumstances) -> list[str]:
    count, wanted = len(result.candidates), run.wanted
    if not wanted or wanted < 2 or not count:
        return []
    if not result.candidates_complete:
        return [f"The list of {counted(count, 'design')} is not complete: better ones may exist."]
    if count < wanted:
        others = "no other is feasible" if run.best_of_all else "no other was found feasible"
        return [f"The list is complete with {counted(count, 'design')}: {others}."]
    return [f"The list of the best {count:,} is complete."]


def _few(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return listed([*names[:_MOST_NAMED], f"{more:,} more"] if more > 1 else names)


def _growing(run: Circumstances) -> str:
    return f"{_few(run.runaways)} {'runs' if len(run.runaways) == 1 else 'run'} off without limit"


def _assurance(result: Result, run: Circumstances) -> str:
    search = result.search
    if result.proof and result.proof.proven:
        return "The optimum is proven global by SCIP."
    if search and run.best_of_all:
        return f"It is the best of all {counted(search.combinations or 0, 'combination')}."
    if search and search.method == APPROXIMATION:
        return (
            f"No design one step from it is better. {_tried(search)};"
            " the others are ruled out only by models of the analysis."
        )
    if search:
        return f"The search by {search.method} was complete; it rests on local optima."
    if len(result.optima) > 1:
        return f"It is the best of {len(result.optima)} local optima that the starts reached."
    within = f" by more than {number(100 * (result.accuracy or 0), 2)} %"
    words = f"No design nearby is better{within * bool(run.black_box and result.accuracy)}:"
    words += " it is a local optimum."
    others = f" {counted(run.other_starts, 'other start')} found none better."
    return words + others * bool(run.other_starts)


def _lost(run: Circumstances) -> str:
    if not run.lost:
        return ""
    return (
        f"At this design {run.lost} is only rounding error, as 0/0 is, so its value means nothing."
        " Rewrite that formula for this case, or keep the design clear of it."
    )


def _doubt(result: Result, run: Circumstances) -> str:
    search = result.search
    if result.stopped_by or (search and not search.complete):
        return ""
    if run.untested:
        return (
            "No slope leads to a better design. The curvature was not tested in"
            f" {counted(run.untested, 'direction')}, so it may be on a saddle, or in a valley that"
            " falls further. Without `verdict=slopes`, that test takes about"
            f" {run.curvature_calls:,} calls."
        )
    if run.runaways:
        return f"It improves by ever less as {_growing(run)}. Add a bound."
    if run.plateau:
        return (
            f"The objective did not change with {_few(run.plateau)} near this design, so it has no"
            " slope to follow. Start where it does change, or if it steps with stock sizes, give"
            " those as `choices`."
        )
    if run.in_valley:
        return (
            "The design is in a narrow valley, whose floor may fall further. Start nearer to the"
            " sizes that you expect, or choose variables that do not offset each other."
        )
    if result.claim:
        return "Without `bare`, the harness would go on from here."
    if run.capped:
        return "The solver stopped short. Raise `max_iterations`, or leave it out."
    if result.failed_evaluations:
        return (
            "The search may have run into designs that cannot be evaluated. Keep it clear of them"
            " with a bound or a constraint."
        )
    cause = "noise or a jump in the analysis" if run.black_box else "a jump or a sharp corner"
    remedies = [] if run.automatic else ["strategy `auto`"]
    remedies.append("another start" if run.other_starts else "`starts: 10`")
    return f"The search stalled, perhaps at {cause}. Try {' or '.join(remedies)}."


def _tried(search: Search) -> str:
    of = f" of {search.combinations:,}" if search.combinations else ""
    return f"{search.nodes:,}{of} combinations were tried"


def _incomplete(search: Search, run: Circumstances) -> str:
    if search.method == APPROXIMATION:
        words = f"{_tried(search)}, the most promising by models of the analysis."
        if run.misled:
            return f"{words} The models promise no better, but cannot rule out the others."
        return f"{words} Others may still be better. Raise `budget: {{nodes: ...}}` to go on."
    if run.sampled:
        return f"The search by {search.method} rules no design out. Strategy `auto` may show more."
    words = f"The search by {search.method} was not complete"
    if not run.misled:
        words += f" after {counted(search.nodes, 'node')}."
        return words + " Raise `budget: {nodes: ...}`, or narrow the ranges."
    if search.method == NEIGHBOURS:
        words += ": words and steps give it no bound by which to rule designs out."
    else:
        words += ": with fractions allowed, the problem has several optima or no slope to follow."
    if run.nodes_needed:
        nodes = run.nodes_needed + search.nodes
        return f"{words} `budget: {{nodes: {nodes}}}` tries every combination."
    return words + " Narrow the ranges, so that every combination can be tried."


def _infeasible(result: Result, run: Circumstances) -> str:
    kind = "design in whole numbers and choices" if run.whole_only else "design"
    words = f"Infeasible: no {kind} was found that meets every limit."
    complete = bool(result.search and result.search.complete)
    all_tried = complete and run.best_of_all and not result.stopped_by
    proven = bool(result.proof and result.proof.proven)
    if result.conflict:
        # SCIP's proof is of all the constraints together, and not of any fewer.
        is_shown = all_tried or (proven and len(result.conflict) == run.constraints)
        words += " " + _conflict(result.conflict, is_shown=is_shown)
    elif run.fractions and complete:
        makes = "makes" if all_tried else "was found that makes"
        words += f" None {makes} {listed(run.fractions)} whole."
        words += " Change the links or widen the ranges."
    if worst := [c.element for c in result.constraints if c.state == "violated" and c.element]:
        words += f" The worst miss is at {_few(list(map(brief, worst)))}."
    if imposed := [c.name for c in result.constraints if c.imposed and c.name in result.conflict]:
        words += f" The analysis itself imposes {listed(imposed)}."
    if enough := [_remedy(remedy) for remedy in result.remedies if remedy.suffices]:
        words += f" It would be feasible with {', or with '.join(enough)}."
    elif result.remedies:
        words += " More than one limit " + ("must move." if all_tried else "may have to move.")
    words += _easiest(result, run.easiest)
    if result.search and result.search.method == APPROXIMATION and complete:
        words += f" {_tried(result.search)} in the search; the others are ruled out only by models."
    is_local = result.conflict and not (all_tried or proven)
    return words + " The search was local, so it may have missed a feasible design." * bool(
        is_local
    )


def _easiest(result: Result, names: Sequence[str]) -> str:
    if not names:
        return ""
    easing = "E" + listed([f"easing {brief(name)}" for name in names])[1:]
    if len(names) > 1:
        return f" {easing} help alike: they need the same relative change."
    is_alone = [remedy.name for remedy in result.remedies if remedy.suffices] == list(names)
    why = (
        "no other was found to be enough alone"
        if is_alone
        else "it needs the least relative change"
    )
    return f" {easing} helps most: {why}."


def _conflict(names: list[str], *, is_shown: bool) -> str:
    limits, is_one = listed(list(map(brief, names))), len(names) == 1
    if is_shown:
        cannot = "cannot be met within the variables' bounds" if is_one else "cannot hold together"
        return f"{limits} {cannot}."
    return f"None was found that meets {limits}{', even alone' if is_one else ' together'}."


def _remedy(remedy: Remedy) -> str:
    limit = "target" if remedy.side == "equals" else remedy.side
    needed = f"{needed_limit(remedy)} {pretty(remedy.unit)}".rstrip()
    return f"the {limit} of {brief(remedy.name)} at {needed} instead of {number(remedy.limit, 12)}"


def _gap(result: Result) -> list[str]:
    proof = result.proof
    if proof is None or (proof.proven and result.status == "optimal"):
        return []
    if proof.proven:
        return ["SCIP proved that there is none."]
    if proof.bound is None:
        return ["SCIP found no bound on the objective, so the gap is infinite."]
    bound = number(proof.bound)
    if proof.gap is not None and proof.gap > 100:
        return [f"SCIP's bound on all designs, {bound}, leaves a gap too wide to help."]
    gap = "open" if proof.gap is None else f"{number(100 * proof.gap, 3)} %"
    return [f"SCIP's bound on all designs is {bound}, so the gap is {gap}."]


def wrong_slope(response: str, by: str, given: float, measured: float) -> str:
    return (
        f"The given gradient of {response} by {by} is wrong: it is {number(given)} where"
        f" differences give {number(measured)}. Differences were used instead. Mend the gradient."
    )


def dear_curvature(calls: int, strategy: str) -> str:
    return (
        f"The test of curvature took {calls:,} calls, more than the search did. The strategy"
        f" `{strategy}:verdict=slopes` spares them, and ends `feasible` with a note of what it has"
        " not shown."
    )


def kinks(responses: list[str]) -> str:
    return (
        f"{listed(responses)} {'has' if len(responses) == 1 else 'have'} kinks or jumps, which cost"
        " many calls. If that is the greatest or least of several values, return them all as a"
        " list, and limit the list or take its `max` in the deck."
    )


def failure(reason: str, inputs: dict[str, object]) -> str:
    given = ", ".join(f"{name} = {number(value)}" for name, value in inputs.items())
    return (
        f"Failed: the start cannot be evaluated. {reason.rstrip('.')}. The inputs there are"
        f" {given}. Mend the analysis or the inputs, or move the start."
    )


def other_start(reason: str) -> str:
    return (
        f"The deck's start cannot be evaluated. {reason.rstrip('.')}. The search began at another"
        " design within the bounds, which the result gives as its start."
    )
