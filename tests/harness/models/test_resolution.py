"""A template's format is the resolution of its inputs."""

import itertools
import json
import math

import numpy as np
import pytest

import harness
from harness.models.program import ExternalProgram
from harness.models.reply import Reply
from harness.models.resolution import Formats, Resolution


@pytest.mark.parametrize("form", ["10.4f", ".0f", "f", ".3e", "15.8E", "8.3g", "g", ".3", ".>9.1%"])
def test_rounding_is_that_of_the_format(form):
    resolution, random = Resolution.of(form), np.random.default_rng(0)
    for value in (random.normal(size=50) * 10.0 ** random.integers(-4, 4, 50)).tolist():
        text = format(value, form).lstrip(".").replace("%", "e-2")
        assert resolution.rounded(value) == float(text)


def test_the_steps_of_significant_figures_change_at_a_power_of_ten():
    three = Resolution.of(".3g")
    assert [three.beside(10.0, side) for side in (-1, 1)] == [9.99, 10.1]
    assert [three.beside(-10.0, side) for side in (-1, 1)] == [-10.1, -9.99]
    assert Resolution.of("12") == Resolution.of("5d") == Resolution()


@pytest.fixture
def program(tmp_path, monkeypatch):
    """Makes an `analysis` whose program is a function of the numbers in its input file."""

    def analysis(template, function):
        def call(self, inputs):
            numbers = tuple(map(float, self.templates[""].filled(inputs).split()))
            analysis.given.append(numbers)
            return Reply.of(function(*numbers), "the program")

        monkeypatch.setattr(ExternalProgram, "__call__", call)
        (tmp_path / "input.template").write_text(template)
        return {"command": ["python"], "template": str(tmp_path / "input.template")}

    analysis.given = []
    return analysis


def bar(program, template="{b:10.4f}", **more):
    return {
        "analysis": program(template, lambda b, *_: {"stress": 0.0153 / b**2}),
        "variables": {"b": {"start": 0.02, "min": 0.005, "max": 0.05}},
        "minimize": "b",
        "constraints": {"stress": {"max": 100}},
        **more,
    }


def two_bars(program, template, loads=(2.0, 3.3), **limits):
    def responses(a, b):
        return {"mass": a + b, "sag": loads[0] / a + loads[1] / b}

    return {
        "analysis": program(template, responses),
        "variables": {"x": {"start": 4, "min": 0.2, "max": 10, "size": 2}},
        "minimize": "mass",
        "constraints": {"sag": {"max": 3}, **limits},
    }


def test_the_answer_is_the_design_that_ran(program):
    result = harness.load(bar(program)).solve()
    assert (result.status, result.variables, result.objective) == ("optimal", {"b": 0.0124}, 0.0124)
    assert (0.0124,) in program.given and len(set(program.given)) == len(program.given) <= 12
    assert "template rounds" in result.message and not result.warnings
    [stress], exact = result.constraints, math.sqrt(0.0153 / 100)
    assert stress.margin == pytest.approx(100 - 0.0153 / 0.0124**2)
    assert abs(stress.sensitivity + exact / 200) <= stress.sensitivity_error < exact / 2000


def test_a_name_with_two_formats_takes_the_values_that_both_print(program):
    result = harness.load(bar(program, "{b:.6f} {b:.1e}")).solve()
    assert result.variables == {"b": 0.013}
    assert all(fine == coarse for fine, coarse in program.given)


def test_bounds_in_other_units_are_drawn_in_to_the_grid(program):
    variables = {"b": {"start": "20.04 mm", "min": "13.01 mm", "max": "35 mm"}}
    result = harness.load(bar(program, units="si", variables=variables)).solve()
    assert (result.status, result.variables) == ("optimal", {"b": 0.0131})
    assert (result.start, result.bounds[0].max) == ({"b": 0.02}, 0.035)


@pytest.mark.parametrize(("seed", "places", "strategy"), [(0, 1, "auto"), (1, 2, "slsqp")])
def test_no_neighbour_is_better_and_the_accuracy_holds(program, seed, places, strategy):
    loads = np.random.default_rng(seed).uniform(1, 5, 2)
    result = harness.load(two_bars(program, f"{{x:.{places}f}}", loads)).solve(strategy)
    x = np.array(result.variables["x"])
    assert result.status == "optimal" and (loads / x).sum() <= 3
    assert tuple(x) in program.given and len(set(program.given)) == len(program.given)
    for move in itertools.product((-1, 0, 1), repeat=2):
        other = x + np.array(move) / 10**places
        assert (loads / other).sum() > 3 or other.sum() > result.objective - 1e-12
    assert result.objective * (1 - result.accuracy) <= np.sqrt(loads).sum() ** 2 / 3


def test_an_element_that_is_not_rounded_takes_up_the_slack(program):
    result = harness.load(two_bars(program, "{x[0]:.0f} {x[1]}")).solve("slsqp")
    assert result.status == "optimal"
    assert result.variables["x"] == [2.0, pytest.approx(3.3 / (3 - 2 / 2), rel=1e-5)]


def test_a_stopped_run_gives_a_design_that_ran(program):
    result = harness.load(two_bars(program, "{x:.2e}")).solve(budget={"evaluations": 5})
    assert result.stopped_by and tuple(result.variables["x"]) in program.given


def test_a_fine_format_costs_no_call_and_its_design_is_exact(program, monkeypatch):
    deck = two_bars(program, "{x:.10e}", **{"x[0] - 1.77 * x[1]": {"min": 0}})
    result = harness.load(deck).solve()
    a, b = result.variables["x"]
    assert result.status == "optimal" and (a, b) in program.given and not result.warnings
    assert result.constraints[1].value == a - 1.77 * b
    monkeypatch.setattr("harness.models.loader.formats_of", lambda _: Formats())
    assert result.evaluations <= harness.load(deck).solve().evaluations


def test_a_fine_format_does_not_break_a_limit_on_a_small_difference(program):
    limits = {"stress": {"max": 200}, "b - 0.01": {"min": 1.00000034e-5}}
    deck = bar(program, "{b:.9e}", constraints=limits)
    result = harness.load(deck).solve("slsqp")
    assert result.variables == {"b": 0.01001000001} and result.status == "optimal"


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"inputs": {"t": 0.1234}}, "0.12 for 0.1234, which is 2.8 % off"),
        ({"links": {"t": "b / 0.162074554"}}, "0.12 for 0.1234, which is 2.8 % off"),
        (
            {"variables": {"b": {"start": 0.02}, "t": {"choices": [0.125]}}},
            "0.12 for 0.125, which is 4 % off",
        ),
    ],
)
def test_a_rounding_that_cannot_be_avoided_warns(program, more, words):
    problem = harness.load(bar(program, "{b} {t:.2f}", **more))
    [warning] = problem.solve(budget={"evaluations": 2}).warnings
    assert "{t:.2f} rounds to steps of 0.01" in warning and words in warning


@pytest.mark.parametrize("form", [".4f", ".10e"])
def test_a_journal_has_what_the_program_got_and_resumes(program, tmp_path, form):
    deck, path = bar(program, f"{{b:{form}}}"), tmp_path / "calls.db"
    problem = harness.load(deck, journal=path)
    first, given = problem.solve(), list(program.given)
    model = problem._formulation.model
    assert [(json.loads(key)["b"],) for key in model.journal.calls()] == given
    assert harness.load(deck, journal=path, recheck=False).solve().variables == first.variables
    assert program.given == given


def test_a_journal_of_unrounded_inputs_is_reused(program, tmp_path, monkeypatch):
    deck, path = bar(program, variables={"b": {"start": 0.012351}}), tmp_path / "calls.db"
    with monkeypatch.context() as patch:
        patch.setattr("harness.models.loader.formats_of", lambda _: Formats())
        assert harness.load(deck, journal=path).analyze()["b"] == 0.012351
    assert harness.load(deck, journal=path, recheck=False).analyze()["b"] == 0.0124
    assert program.given == [(0.0124,)]
