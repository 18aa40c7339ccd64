"""A fit's errors, against the closed forms of linear regression and against simulation."""

import numpy as np
import pytest
from scipy import stats

import harness

X = np.linspace(0, 4, 12)
NOISE = np.random.default_rng(3).standard_normal(12)
Y = 2 + 0.5 * X + 0.1 * NOISE
LINE = np.c_[np.ones(12), X]
BOTH = pytest.mark.parametrize("as_function", [False, True], ids=["formulas", "function"])


def fitted(model, variables, to=Y, *, as_function=False, sd=None, **more):
    deck = {"inputs": {"x": X}, "fit": {model: {"to": to, "sd": sd}}}
    if as_function:

        def analysis(**given):
            return {"model": eval(model, {"x": X, "exp": np.exp}, given)}

        deck = {"analysis": analysis, "fit": {"model": {"to": to, "sd": sd}}}
    variables = {n: v if isinstance(v, dict) else {"start": v} for n, v in variables.items()}
    return harness.load({**deck, "variables": variables, "starts": 1, **more}).solve()


def regression(columns, y, sd=None):
    """The coefficients and their covariance."""
    weights = 1 / np.broadcast_to(1.0 if sd is None else sd, len(y))
    inverse = np.linalg.inv((columns.T * weights**2) @ columns)
    found = inverse @ (columns.T * weights**2) @ y
    variance = np.sum((y - columns @ found) ** 2) / (len(y) - len(found))
    return found, inverse * (variance if sd is None else 1)


def warned(result, words):
    return any(words in warning for warning in result.warnings)


@BOTH
def test_a_line_has_the_errors_of_linear_regression(as_function):
    result = fitted("a + b * x", {"a": 0, "b": 0}, as_function=as_function)
    line, fit = stats.linregress(X, Y), result.fit
    half = stats.t.ppf(0.975, 10) * line.stderr
    assert (result.status, result.warnings, fit.scatter) == ("optimal", [], "estimated")
    assert fit.standard_errors == pytest.approx({"a": line.intercept_stderr, "b": line.stderr})
    assert fit.intervals["b"] == pytest.approx([line.slope - half, line.slope + half], rel=1e-5)
    assert fit.correlation["a"]["b"] == pytest.approx(-X.mean() / np.sqrt((X**2).mean()))
    assert fit.residual_sd == pytest.approx(np.std(Y - line.intercept - line.slope * X, ddof=2))
    assert fit.degrees_of_freedom == 10


@BOTH
def test_with_sd_the_errors_rest_on_it(as_function):
    sd = np.linspace(0.08, 0.2, 12)
    result = fitted("p[0] + p[1] * x", {"p": [1, 1]}, sd=sd, as_function=as_function)
    (found, covariance), fit = regression(LINE, Y, sd), result.fit
    errors = np.sqrt(np.diag(covariance))
    assert fit.standard_errors["p"] == pytest.approx(errors)
    assert fit.intervals["p"][1] == pytest.approx(found[1] + 1.959964 * errors[1] * np.r_[-1, 1])
    assert fit.reduced_chi_square == pytest.approx(np.sum(((Y - LINE @ found) / sd) ** 2) / 10)
    assert (fit.scatter, list(fit.correlation), result.warnings) == ("given", ["p[0]", "p[1]"], [])


@pytest.mark.parametrize(("sd", "words"), [(0.01, "is too small"), (3, "is too large")])
def test_an_sd_that_the_residuals_belie_is_warned_of(sd, words):
    assert warned(fitted("a + b * x", {"a": 0, "b": 0}, sd=sd), f"`sd` {words}")


def test_intervals_cover_the_truth_95_times_in_100():
    """With 3 degrees of freedom, the normal quantile in place of Student's would cover 86."""
    x, covered = np.linspace(0, 4, 5), []
    for noise in np.random.default_rng(0).standard_normal((200, 5)):
        deck = {
            "inputs": {"x": x},
            "variables": {"a": {"start": 3}, "k": {"start": 0.5}},
            "fit": {"a * exp(-k * x)": {"to": 3 * np.exp(-0.5 * x) + 0.03 * noise}},
            "starts": 1,
        }
        ends = harness.load(deck).solve().fit.intervals
        covered.append([ends["a"][0] < 3 < ends["a"][1], ends["k"][0] < 0.5 < ends["k"][1]])
    least, most = stats.binom.interval(0.999, 200, 0.95)
    assert all(least <= count <= most for count in np.sum(covered, axis=0))


@BOTH
def test_what_the_readings_cannot_tell_apart_has_no_error(as_function):
    starts = {"a": 1, "b": 1, "c": 2, "idle": 1}
    result = fitted("a + b * c * x + 0 * idle", starts, as_function=as_function)
    fit, error = result.fit, stats.linregress(X, Y).intercept_stderr
    assert (result.status, sorted(result.undetermined)) == ("optimal", ["b", "c", "idle"])
    assert (fit.undetermined, fit.degrees_of_freedom) == ([["b", "c"], ["idle"]], 10)
    assert fit.standard_errors == {
        "a": pytest.approx(error, 1e-4),
        **dict.fromkeys(list(starts)[1:]),
    }
    assert warned(result, "b, c only in combination")


@BOTH
def test_a_bound_that_holds_takes_the_interval_away(as_function):
    result = fitted("a + b * x", {"a": 1, "b": {"start": 0, "max": 0.4}}, as_function=as_function)
    assert (result.status, result.variables["b"]) == ("optimal", 0.4)
    assert result.fit.standard_errors == {"a": pytest.approx(stats.sem(Y - 0.4 * X)), "b": None}
    slope = 2 * (result.variables["a"] + 0.4 * X - Y) @ X
    assert result.bounds[1].sensitivity == pytest.approx(slope, rel=1e-3)
    assert warned(result, "A bound holds b")


@pytest.mark.parametrize("is_bound", [True, False])
def test_a_limit_within_an_interval_makes_it_invalid(is_bound):
    line = stats.linregress(X, Y)
    for errors, invalid in [(2, ["b"]), (2.5, [])]:  # Student's t is 2.23
        limit = {"max": line.slope + errors * line.stderr}
        b, more = ({"start": 0, **limit}, {}) if is_bound else (0, {"constraints": {"b": limit}})
        result = fitted("a + b * x", {"a": 1, "b": b}, **more)
        assert (result.fit.invalid_intervals, warned(result, "not valid")) == (
            invalid,
            bool(invalid),
        )


@BOTH
@pytest.mark.parametrize("kind", ["equals", "max"])
def test_a_constraint_that_holds_leaves_one_variable_fewer(as_function, kind):
    limit = {"a + b": {kind: 2}}
    result = fitted("a + b * x", {"a": 0, "b": 0}, as_function=as_function, constraints=limit)
    _, [[variance]] = regression(np.c_[X - 1], Y - 2)
    assert result.fit.standard_errors == pytest.approx(dict.fromkeys("ab", variance**0.5), 1e-4)
    assert (result.fit.degrees_of_freedom, warned(result, "not valid")) == (11, kind == "max")


@BOTH
@pytest.mark.parametrize("power", [{"integer": True, "min": 1, "max": 4}, {"choices": [1, 2, 3]}])
def test_errors_are_conditional_on_a_whole_number(as_function, power):
    y = 1 + 0.7 * X**2 + 0.1 * NOISE
    result = fitted("a + b * x**n", {"a": 0, "b": 1, "n": power}, y, as_function=as_function)
    errors = np.sqrt(np.diag(regression(LINE**2, y)[1]))
    assert (result.status, result.variables["n"]) == ("optimal", 2)
    assert result.fit.standard_errors == pytest.approx({"a": errors[0], "b": errors[1]}, 1e-4)
    assert warned(result, "hold for the chosen n")


def test_a_word_chooses_the_model():
    variables = {"a": 1, "b": 1, "shape": {"choices": ["square", "line"]}}
    result = fitted("a + b * if(shape == 'line', x, x^2)", variables)
    assert result.variables["shape"] == "line"
    assert result.fit.standard_errors["b"] == pytest.approx(stats.linregress(X, Y).stderr)


def two_sets(second, first_sd=None, second_sd=None):
    fit = {"a + b * x": {"to": Y, "sd": first_sd}, "b * x": {"to": second, "sd": second_sd}}
    variables = {"a": {"start": 1}, "b": {"start": 1}}
    return harness.load({"inputs": {"x": X}, "variables": variables, "fit": fit}).solve()


def test_sets_are_weighed_by_their_sds():
    second = 0.5 * X + 2 * NOISE[::-1]
    result, columns = two_sets(second, 0.1, 2), np.r_[LINE, LINE * [0, 1]]
    found, covariance = regression(columns, np.r_[Y, second], np.repeat([0.1, 2], 12))
    assert list(result.variables.values()) == pytest.approx(found)
    assert list(result.fit.standard_errors.values()) == pytest.approx(np.diag(covariance) ** 0.5)
    assert (result.fit.residual_sd, [each.readings for each in result.fit.sets]) == (None, [12, 12])


def test_sets_without_sd_are_not_weighed_in_silence():
    assert warned(two_sets(0.5 * X + 2 * NOISE[::-1]), "But b * x scatters")
    assert warned(two_sets(0.5 * X + 0.1 * NOISE[::-1]), "If their units differ")


def test_no_errors_without_an_optimum_or_without_degrees_of_freedom():
    stopped = fitted(
        "a * exp(b * x)", {"a": 9, "b": 1}, as_function=True, budget={"evaluations": 7}
    )
    assert (stopped.status, stopped.evaluations) == ("feasible", 7)
    exact = fitted("a + b * x[:2]", {"a": 0, "b": 0}, Y[:2], sd=0.1)
    assert (exact.fit.degrees_of_freedom, warned(exact, "no degrees of freedom")) == (0, True)
    for fit in (stopped.fit, exact.fit):
        assert fit.standard_errors == fit.intervals == {"a": None, "b": None}


@pytest.mark.parametrize("strategy", ["slsqp", "approximate", {"name": "slsqp", "bare": True}])
def test_a_named_strategy_searches_and_gets_the_same_errors(strategy):
    result = fitted("a + b * x", {"a": 1, "b": 1}, as_function=True, strategy=strategy)
    assert result.strategy in str(strategy)
    assert result.fit.standard_errors["b"] == pytest.approx(stats.linregress(X, Y).stderr, 1e-4)
