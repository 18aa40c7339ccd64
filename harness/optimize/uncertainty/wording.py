"""The verdict on reliability, in words. Each takes a result as it is shown."""

from harness.core.formatting import brief, counted, listed, number, probability, with_unit
from harness.optimize.uncertainty.model import YIELD
from harness.problem.scatter import WORST_CASE
from harness.results.run import LimitState, Result
from harness.results.uncertainty import Uncertainty

_MOST_NAMED = 3
_WORTH = "The scatter most worth reducing is that of"


def reached(result: Result) -> str:
    value = with_unit(result.objective, result.units.get(result.objective_name, ""))
    return f"{brief(result.objective_name)} is {value}"


def _least_reliable(limits: list[LimitState]) -> list[LimitState]:
    scattering = [each for each in limits if each.sd or each.reliability_error]
    return sorted(scattering, key=lambda each: each.reliability or 0.0)[:_MOST_NAMED]


def _figure(limit: LimitState) -> str:
    return f"{probability(limit.reliability, limit.reliability_error)} for {brief(limit.name)}"


def _yield(result: Result) -> str:
    return f"The yield is {probability(result.yield_, result.yield_error)}."


def at_means(result: Result) -> str:
    """For a deck that asks for no reliability."""
    if not (limits := _least_reliable(result.constraints)):
        return ""
    return (
        "The limits hold only at the means: with the scatter, the reliability is"
        f" {listed(list(map(_figure, limits)))}. {_yield(result)} To ask for more, add"
        " `reliability` or `yield`."
    )


def confirmed(result: Result, scatter: Uncertainty) -> str:
    asked = [each for each in result.constraints if isinstance(each.reliability_target, float)]
    figures = list(map(_figure, _least_reliable(asked)))
    if scatter.yield_target:
        figures.append(f"a yield of {probability(result.yield_, result.yield_error)}")
    words = f"An independent sample confirmed each reliability: {listed(figures)}." * bool(figures)
    if boxed := [c.name for c in result.constraints if c.reliability_target == WORST_CASE]:
        which = listed(list(map(brief, boxed))) if len(boxed) <= _MOST_NAMED else "these limits"
        words += f" A search within the tolerances found no point that breaks {which}."
    if calls := scatter.surrogate_calls:
        words += f" That rests on a surrogate, fitted to {counted(calls, 'call')}."
    return words


def price(result: Result, scatter: Uncertainty) -> str:
    unit, words = result.units.get(result.objective_name, ""), ""
    if (cost := scatter.cost) is not None and (nominal := scatter.nominal_objective) is not None:
        share = f" ({number(100 * cost / abs(nominal), 3)} %)" if cost < 10 * abs(nominal) else ""
        words = f"Reliability costs {with_unit(cost, unit, 4)}{share} against the optimum at the"
        words += f" means, {with_unit(nominal, unit)}."
        words = words if cost > 1e-7 * abs(nominal) else "Reliability costs nothing here."
    best = max(scatter.inputs, key=lambda each: each.worth or 0.0)
    if (best.worth or 0.0) > 1e-7 * abs(result.objective or 0.0):
        gain = with_unit(best.worth, unit, 3)
        return f"{words} {_WORTH} {best.name}: a tenth less gains {gain}."
    return f"{words} {largest_share(result)}" if scatter.cost else words


def largest_share(result: Result) -> str:
    limits = [each for each in _least_reliable(result.constraints) if each.contributions]
    if not limits or not (shares := limits[0].contributions):
        return ""
    name = max(shares, key=shares.__getitem__)
    return (
        f"{_WORTH} {name}, which makes"
        f" {100 * shares[name]:.0f} % of the variance of {brief(limits[0].name)}."
    )


def shortfalls(result: Result, scatter: Uncertainty, names: list[str]) -> str:
    """What each of these requirements reaches, beside its target."""
    found = []
    for limit in result.constraints:
        if limit.name in names and limit.reliability_target == WORST_CASE:
            past = limit.worst_margin and with_unit(-limit.worst_margin, limit.unit, 3)
            how = f"passes its limit by {past}" if past else "cannot be computed"
            found.append(f"{brief(limit.name)} {how} at its worst point")
        elif limit.name in names and limit.reliability_target:
            target = number(limit.reliability_target, 12)
            found.append(f"the reliability is {_figure(limit)}, against {target}")
    if YIELD in names and scatter.yield_target:
        figure = probability(result.yield_, result.yield_error)
        found.append(f"the yield is {figure}, against {number(scatter.yield_target, 12)}")
    return "; ".join(found[: 2 * _MOST_NAMED])


def surrogate_doubt(names: list[str], *, is_stopped: bool) -> str:
    cause = "The work was stopped" if is_stopped else "The calls ran out"
    return (
        f"{cause} before fresh calls bore out the surrogate for {listed(list(map(brief, names)))},"
        " so the figures that rest on it are not confirmed."
    ) + " A larger `budget: {evaluations: ...}` allows more." * (not is_stopped)


def slack_doubt(share: float) -> str:
    return (
        "The design is more reliable than was asked, because the samples are too coarse to come"
        f" nearer. That costs about {number(100 * share, 2)} % of the objective."
    )


def moment_doubt(names: list[str]) -> str:
    return (
        f"A larger sample differs by over 0.5 % on {listed(names)}: its expected() or sd() rests on"
        " rare outcomes. Bound the distribution, or limit that quantity with a `reliability`."
    )
