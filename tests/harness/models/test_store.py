"""One store of calls for each analysis: whatever is asked of a problem, no call is made twice."""

from types import SimpleNamespace

import pytest
from watching import lines_of

import harness
from harness.models import store
from harness.models.blackbox import BlackBox
from harness.models.reply import Reply

DECK = """
    analysis: model.py:f
    variables: {x: {start: 0.5, min: -1, max: 3}, y: {start: 0.5, min: -1, max: 3}}
    minimize: %s
"""


@pytest.fixture
def load(write_deck, tmp_path):
    model = f"""
        def f(x, y):
            with open({str(tmp_path / "calls")!r}, "a") as log:
                log.write(f"{{x!r}},{{y!r}}\\n")
            return {{"a": (x - 1) ** 2 + y**2 + 1, "b": x**2 + (y - 2) ** 2 + 1}}
    """
    write_deck(model, "model.py")
    return lambda objectives: harness.load(write_deck(DECK % objectives))


@pytest.mark.parametrize("workers", [None, 2])
def test_a_front_repeats_no_call_and_counts_those_that_it_made(load, tmp_path, workers):
    front = load("[a, b]").pareto(3, strategy="slsqp", workers=workers)
    calls = lines_of(tmp_path / "calls")
    assert len(calls) == len(set(calls)) == front.evaluations
    # The front joins the two minima, at (1, 0) and (0, 2).
    for point in front.points:
        assert 2 * point.variables["x"] + point.variables["y"] == pytest.approx(2, abs=0.01)


def test_studies_and_runs_of_one_problem_share_their_calls(load, tmp_path):
    problem = load("a")
    problem.sweep({"x": [0, 1]}, optimize=True)
    harness.compare(problem, ["slsqp", "auto"], starts=1)
    problem.sweep({"x": [0, 0.5, 1]})
    assert problem.solve().objective == pytest.approx(1)
    calls = lines_of(tmp_path / "calls")
    assert len(calls) == len(set(calls))


def test_a_strategy_is_charged_for_the_calls_that_another_made_before_it(load):
    def spent(*strategies):
        return harness.compare(load("a"), strategies).decks[0].entries[-1].trials[0].evaluations

    assert spent("slsqp", "auto") == spent("auto")


def test_a_run_starts_from_the_calls_of_a_study(load):
    alone, problem = load("a").solve(), load("a")
    harness.compare(problem, "auto")
    assert problem.solve("approximate:tolerance=1e-6").evaluations <= alone.evaluations


def test_a_call_that_a_dead_worker_began_is_not_awaited_for_ever(monkeypatch):
    clock, calls = [0.0], store.CallStore()
    monkeypatch.setattr(store.time, "monotonic", lambda: clock[0])
    calls.take("first", 60, "one", False)
    clock[0] = 10
    calls.enter("first", Reply({"y": 1.0}))
    assert calls.take("second", 60, "one", False) == 0
    clock[0] = 29
    assert calls.take("second", 60, "another", False) > 0
    clock[0] = 32  # past twice the longest call, and a second
    assert calls.take("second", 60, "another", False) == 0


def test_a_call_that_ctrl_c_cut_short_is_not_awaited_by_the_next_study(load, monkeypatch):
    def awaited(_):
        raise AssertionError("it waits for a call that nobody is making")

    problem = load("a")
    monkeypatch.setattr(store.time, "monotonic", lambda: 0.0)
    problem._formulation.model.calls.take('{"x": 2.0, "y": 0.5}', 60, "a worker", False)
    monkeypatch.setattr(store.time, "sleep", awaited)
    assert problem.sweep({"x": [2]}).objective.values.tolist() == [2.25]


def test_a_batch_that_is_larger_than_the_memory_is_kept_whole(monkeypatch):
    def runner(inputs):
        made.append(inputs)
        return Reply({"y": 1.0})

    monkeypatch.setattr(store, "_MEMORY", 0)
    runner.timeout, made, cases = 60, [], [{"x": x} for x in range(700)]
    box = BlackBox(runner, store.CallStore(), print)
    box.call(cases)
    for case in cases:
        box.call([case])
    assert made == cases


def test_a_strategy_is_charged_for_the_time_of_those_calls_too(monkeypatch):
    clock = [0.0]

    def an_hour_each(x):
        clock[0] += 3600
        return {"y": (x - 1) ** 2 + 1}

    monkeypatch.setattr(store, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    deck = {"analysis": an_hour_each, "variables": {"x": {"start": 3}}, "minimize": "y"}
    second = harness.compare(deck, ["slsqp", "slsqp:max_iterations=99"]).decks[0].entries[1]
    # The wall clock stands all but still, so whole hours are those of the first strategy's calls.
    assert 1 <= second.result.seconds // 3600 < second.result.evaluations
