"""Where SciPy's solvers have a lock, a limit or a rounding of their own."""

import threading

import numpy as np
import pytest
from scipy import optimize

import harness


def test_an_analysis_that_itself_uses_cobyqa():
    def f(x):
        options = {"maxfev": 8}
        inner = optimize.minimize(lambda t: (t[0] - x) ** 2, [0], method="COBYQA", options=options)
        return {"y": 1 + (x - 0.5) ** 2 + 0 * inner.fun}

    deck = {"analysis": f, "variables": {"x": {"start": 2, "min": 0, "max": 3}}, "minimize": "y"}
    found = []
    run = threading.Thread(target=lambda: found.append(harness.load(deck).solve("cobyqa")))
    run.daemon = True
    run.start()
    run.join(60)
    assert found[0].variables["x"] == pytest.approx(0.5, abs=1e-2)


def test_cobyqa_s_own_limit_on_calls_gives_way_to_the_iterations(monkeypatch):
    # SciPy's is 500 calls for each variable. A lower one shows the same in less time.
    monkeypatch.setattr("harness.strategies.cobyqa._OWN_CALLS", 10)
    variables = {"a": {"start": -1.2}, "b": {"start": 1}}
    problem = harness.load({"variables": variables, "minimize": "100*(b - a^2)^2 + (1 - a)^2"})
    assert "evaluations" in problem.solve("cobyqa:bare=true").claim.message
    assert "iterations" in problem.solve("cobyqa:bare=true,max_iterations=40").claim.message


@pytest.mark.parametrize("upper", [25.400001, 25.4 + 1e-12, float(np.nextafter(25.4, 26))])
@pytest.mark.parametrize("at_upper", [True, False])
def test_evolution_from_an_end_of_a_narrow_range(upper, at_upper):
    narrow = {"start": upper if at_upper else 25.4, "min": 25.4, "max": upper}
    deck = {"variables": {"d": narrow, "x": {"min": 0, "max": 3}}, "minimize": "d + (x - 1)^2"}
    result = harness.load(deck).solve("evolution:max_iterations=3")
    assert result.objective == pytest.approx(25.4)
