"""`strategy: explore`, and the further starts of a black box."""

import numpy as np
import pytest

import harness
from benchmarks.slow.wells import FAMILIES

SQUARE = {"x": {"start": 1.1, "min": -2, "max": 2}, "y": {"start": 0.5, "min": -2, "max": 2}}
#: The roots of the slope of (x² - 1)² + 0.3 x: the deeper well, the hill, and the start's well.
DEEP, _, SHALLOW = np.sort(np.roots([4, 0, -4, 0.3]))


def two_wells(x, y):
    return {"f": 1 + (x**2 - 1) ** 2 + 0.3 * x + (y - 0.3) ** 2, "sum": x + y}


def counting(calls):
    def counted(x, y):
        calls.append((x, y))
        return two_wells(x, y)

    return counted


def loaded(function=two_wells, journal=None, **more):
    deck = {"analysis": function, "variables": SQUARE, "minimize": "f", "strategy": "explore"}
    given = {key: value for key, value in (deck | more).items() if value}
    return harness.load(given, journal=journal, recheck=False)


def explored(name, seed):
    problem, calls = FAMILIES[name](seed), []
    deck = problem.deck(lambda x: calls.append(tuple(x)) or problem.call(x), seed)
    budget = 60 * len(problem.lower)
    result = harness.load(deck).solve("explore", budget={"evaluations": budget})
    assert len(set(calls)) == len(calls) == result.evaluations <= budget
    assert all(x[at] in sizes for x in calls for at, sizes in problem.stock.items())
    return result, result.status in ("optimal", "feasible") and problem.is_near(result.objective)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param("Goldstein-Price", marks=pytest.mark.slow),
        "Islands",
        "Wells in stock sizes",
        "Wells with failed calls",
    ],
)
def test_it_finds_the_best_well_and_claims_only_a_local_optimum(name):
    result, is_best = explored(name, 0)
    assert (is_best, result.status, result.strategy) == (True, "optimal", "explore")
    assert "global" not in result.message
    assert result.proof is None


@pytest.mark.slow
@pytest.mark.parametrize("size", [2, 4])
def test_it_finds_the_best_of_random_wells_in_8_runs_of_10(size):
    assert sum(explored(f"Random wells {size}", seed)[1] for seed in range(20, 30)) >= 8


def test_a_run_that_was_stopped_resumes_on_the_same_path(tmp_path):
    whole, parts, stages = [], [], []
    result = loaded(counting(whole)).solve(budget={"evaluations": 90})
    assert (result.status, result.variables["x"]) == ("optimal", pytest.approx(DEEP, abs=3e-3))
    assert "A better one may have been missed" in result.message

    def resumed(callback=None):
        problem = loaded(counting(parts), tmp_path / "run.db")
        return problem.solve(budget={"evaluations": 90}, callback=callback)

    stopped = resumed(lambda report: stages.append(report.stage) or report.evaluations >= 25)
    assert (stopped.status, stopped.stopped_by) == ("feasible", "the callback")
    assert stopped.objective == min(two_wells(*x)["f"] for x in parts)
    assert (resumed().variables, parts, stages[-1]) == (result.variables, whole, "finished")
    assert "exploring" in stages


def test_it_starts_from_a_samples_calls(tmp_path):
    function = counting(calls := [])
    loaded(function, tmp_path / "run.db", seed=5).sample(40)
    result = loaded(function, tmp_path / "run.db").solve(budget={"evaluations": 12})
    assert len(calls) == len(set(calls)) <= 41 + 12
    assert result.objective <= min(two_wells(*x)["f"] for x in calls[:41])


def test_an_earlier_run_leads_to_a_well_that_no_sample_would_find(tmp_path):
    def needle(x, y):
        return {"f": two_wells(x, y)["f"] - 9 * np.exp(-200 * ((x - 0.2) ** 2 + (y + 1) ** 2))}

    (tmp_path / "runs.csv").write_text("x,y,f\n0.21,-1.01,-5\n1.9,1.9,-50\n")
    problem = loaded(needle, tables={"runs": str(tmp_path / "runs.csv")}, earlier="runs")
    result = problem.solve(budget={"evaluations": 60})
    assert [*result.variables.values()] == pytest.approx([0.2, -1], abs=0.01)


def test_workers_get_batches(monkeypatch):
    from harness.optimize.surrogates.atlas import Atlas

    sizes, call = [], Atlas.call
    monkeypatch.setattr(Atlas, "call", lambda self, x: sizes.append(len(x)) or call(self, x))
    result = loaded().solve(budget={"evaluations": 100}, workers=2)
    assert (result.status, result.variables["x"]) == ("optimal", pytest.approx(DEEP, abs=3e-3))
    assert min(sizes[:-1]) >= 2


def test_an_equality_and_a_greatest_value():
    limits = {"sum": {"equals": -0.7}}
    result = loaded(minimize=None, maximize="-f", constraints=limits).solve()
    # On that line y - 0.3 is -1 - x, which adds 2 (1 + x) to the slope.
    best = min(np.roots([4, 0, -2, 2.3]), key=lambda root: abs(root.imag)).real
    assert (result.status, result.variables["x"]) == ("optimal", pytest.approx(best, abs=3e-3))


def test_with_no_objective_it_ends_at_the_first_feasible_design():
    result = loaded(minimize=None, constraints={"f": {"max": 0.8}}).solve()
    assert (result.status, result.reached, result.evaluations < 50) == ("feasible", True, True)


def test_words_and_whole_numbers_alone_end_with_the_best_of_an_enumeration():
    def cost(metal, n):
        return {"f": {"tin": 1, "zinc": 0.5}[metal] + np.cos(2.0 * n) + n / 9}

    variables = {"metal": {"choices": ["tin", "zinc"]}, "n": {"min": 1, "max": 9, "integer": True}}
    result = loaded(cost, variables=variables).solve()
    best = min(cost("zinc", n)["f"] for n in range(1, 10))
    assert (result.status, result.objective, result.evaluations <= 18) == ("optimal", best, True)


@pytest.mark.parametrize("budget", [1, 2, 9])
def test_a_tiny_budget_is_kept_and_claims_nothing(budget):
    result = loaded(counting(calls := [])).solve(budget={"evaluations": budget})
    assert (result.status, len(calls), bool(result.stopped_by)) == ("feasible", budget, True)


def test_a_code_that_always_fails_and_limits_that_cannot_hold():
    assert loaded(lambda x, y: 1 / 0).solve(budget={"evaluations": 40}).status == "failed"
    impossible = loaded(constraints={"f": {"max": 0.5}}).solve(budget={"evaluations": 50})
    assert impossible.status == "infeasible"


def test_formulas_are_solved_from_several_starts():
    formula = "1 + (x**2 - 1)**2 + 0.3 * x + (y - 0.3)**2"
    result = loaded(None, minimize=formula).solve()
    assert [each.variables["x"] for each in result.optima] == pytest.approx([DEEP, SHALLOW])
    assert "several starts" in result.warnings[0]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"variables": SQUARE | {"y": {"start": 1}}}, "Give a `min` and a `max` to 'y'"),
        ({"strategy": {"name": "explore", "bare": True}}, "cannot run `bare`"),
        ({"strategy": {"name": "explore", "popsize": 3}}, "explore has no option 'popsize'"),
    ],
)
def test_what_it_cannot_do_is_refused(more, words):
    with pytest.raises(harness.DeckError, match=words):
        loaded(**more).solve()


@pytest.mark.parametrize("workers", [None, pytest.param(2, marks=pytest.mark.slow)])
def test_further_starts_stop_in_a_known_well_and_still_find_each(workers):
    alone = loaded(strategy="auto").solve().evaluations
    result = loaded(strategy="auto", starts=9).solve(workers=workers)
    found = [each.variables["x"] for each in result.optima]
    assert found == pytest.approx([DEEP, SHALLOW], abs=3e-3)
    assert sum(each.starts for each in result.optima) == 9
    assert result.evaluations < 0.75 * 9 * alone
