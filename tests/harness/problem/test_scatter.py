"""Reading `uncertain` and its targets, and the tolerance analysis that shows what was read."""

import json
import math

import numpy as np
import pytest
from scipy import stats

import harness

BAR = {
    "inputs": {"load": 100, "zero": 0},
    "variables": {"area": {"start": 5, "min": 1}, "metal": {"choices": ["steel", "brass"]}},
    "define": {"stress": "load / area + zero"},
    "minimize": "if(metal == 'steel', area, 2 * area)",
    "constraints": {"stress": {"max": 25}},
    "uncertain": {"load": {"sd": 10}},
}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"uncertain": {"load": {"sd": -1}}}, "0 or more"),
        ({"uncertain": {"load": {"sd": "1 - area"}}}, "is -4 at the start"),
        ({"uncertain": {"load": {}}}, "Give it `sd` or `tolerance`"),
        ({"uncertain": {"load": {"sd": 1, "tolerance": 3}}}, "Keep one"),
        ({"uncertain": {"load": {"sd": [1, 2]}}}, "its sd is a vector of 2"),
        ({"uncertain": {"load": {"sd": "2 mm"}}}, "no unit"),
        ({"uncertain": {"load": {"sd": 1, "distribution": "gaussian"}}}, "Did you mean 'normal'"),
        ({"uncertain": {"zero": {"sd": 1, "distribution": "lognormal"}}}, "lies above zero"),
        ({"uncertain": {"zero": {"sd": "5 %"}}}, "no scatter at all"),
        ({"uncertain": {"metal": {"sd": 1}}}, "is a word"),
        ({"uncertain": {"stress": {"sd": 1}}}, "is computed"),
        ({"uncertain": {"laod": {"sd": 1}}}, "Did you mean 'load'"),
        ({"reliability": 99}, "Write 0.99, or 99 %"),
        ({"reliability": 1}, "worst_case"),
        ({"reliability": "load"}, "100 is no probability"),
        ({"yield": "worst_case"}, "no worst case"),
        ({"uncertain": {}, "reliability": 0.9}, "nothing is uncertain"),
        ({"uncertain": {}, "minimize": "sd(area)"}, "nothing is uncertain"),
        ({"constraints": {"stress": {"equals": 9, "reliability": 0.9}}}, "never exactly equal"),
        ({"constraints": {}, "reliability": 0.9}, "no constraint has"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(changes, words):
    with pytest.raises(harness.DeckError, match=words):
        harness.load(BAR | changes)


def heated(system, sd):
    limits = {"oil": {"max": "84 degC"}, "sd(oil)": {"max": "3 degC"}}
    inputs = {"oil": "80 degC", "swing": "2 delta_degC", "wall": "2 degC"}
    return {
        "units": system,
        "inputs": inputs,
        "constraints": limits,
        "uncertain": {"oil": {"sd": sd}},
    }


@pytest.mark.parametrize("system", ["si", "metric", "inch"])
@pytest.mark.parametrize("sd", ["2 degC", "3.6 degF", "swing"])
def test_the_spread_of_a_temperature_is_a_difference(system, sd):
    oil, spread = harness.load(heated(system, sd)).snapshot().constraints
    assert oil.reliability == pytest.approx(stats.norm.cdf(2), abs=0.001)
    assert spread.value / spread.max == pytest.approx(2 / 3, rel=0.001)


@pytest.mark.parametrize("sd", ["5 %", "wall"])
def test_a_spread_that_depends_on_the_zero_of_a_scale_is_refused(sd):
    with pytest.raises(harness.DeckError, match="zero"):
        harness.load(heated("si", sd))


def test_a_tolerance_is_three_sd_or_the_whole_range():
    laws = {"a": "normal", "b": "uniform", "c": "triangular"}
    scatter = {name: {"tolerance": "±60 um", "distribution": law} for name, law in laws.items()}
    problem = {"units": "metric", "inputs": dict.fromkeys(laws, "1 in"), "uncertain": scatter}
    found = harness.load(problem | {"constraints": {"a + b + c": {"max": 77}}}).snapshot()
    sds = 0.06 / np.sqrt([9, 3, 6])
    assert [each.sd for each in found.uncertainty.inputs] == pytest.approx(sds)
    shares = dict(zip(laws, sds**2 / (sds @ sds), strict=True))
    assert found.constraints[0].contributions == pytest.approx(shares, abs=0.005)


@pytest.mark.parametrize("seed", range(4))
def test_the_reliability_of_a_random_plane_is_within_its_error(seed):
    random = np.random.default_rng(seed)
    means, sds, slopes = random.uniform(0.5, 2, (3, 2 + 3 * seed))
    index = random.uniform(1, 5)
    limit = slopes @ means + index * np.linalg.norm(slopes * sds)
    problem = {
        "inputs": {"x": means.tolist(), "slopes": slopes.tolist()},
        "uncertain": {"x": {"sd": sds.tolist()}},
        "constraints": {"slopes @ x": {"max": float(limit)}},
    }
    found, chance = harness.load(problem).snapshot(), stats.norm.sf(index)
    assert abs(1 - found.yield_ - chance) < 2 * found.yield_error < 0.1 * chance


def test_a_link_carries_the_scatter_of_what_it_follows():
    problem = {
        "inputs": {"a": 1},
        "links": {"b": "2 * a"},
        "uncertain": {"a": {"sd": 2}, "b": {"sd": 3}},
        "define": {"spread": "sd(b)", "square": "expected(b^2)"},
    }
    values = harness.load(problem).analyze()
    assert (values["spread"], values["square"]) == pytest.approx((5, 29), rel=0.002)


def test_the_commands_show_the_analysis_and_what_was_read(tmp_path, copes):
    deck, page = tmp_path / "bar.yaml", tmp_path / "bar.html"
    deck.write_text(json.dumps(BAR | {"reliability": "99.9 %"}))

    def run(*words):
        return copes(words[0], deck, *words[1:]).out

    found = json.loads(run("analyze", "--json", "--report", page))
    [limit], [histogram] = found["constraints"], found["uncertainty"]["histograms"]
    assert found["yield"] == limit["reliability"] == pytest.approx(stats.norm.cdf(2.5), abs=2e-4)
    assert (limit["state"], limit["reliability_target"]) == ("violated", 0.999)
    assert limit["sd"] == pytest.approx(2, rel=0.002)
    assert histogram["max"] == 25 and math.isclose(sum(histogram["shares"]), 0.999, abs_tol=1e-3)
    assert "Histograms" in page.read_text("utf-8") and "<svg" in page.read_text("utf-8")
    assert "violated" not in run("analyze", "--set", "reliability=0.99")
    read = {
        (each["role"], each["key"]): each["value"]
        for each in json.loads(run("check", "--json"))["values"]
    }
    assert (read["uncertain", "sd"], read["target", "reliability"]) == (10, 0.999)


@pytest.mark.parametrize("count", [40, 3000])
def test_scatter_passes_through_long_arrays(count):
    """The first is written out element by element, and the second stays whole."""
    times = np.linspace(0, 1, count)
    problem = {
        "inputs": {"times": times.tolist(), "start": 0, "rate": 0},
        "variables": {"gain": {"start": 1, "min": 0.1, "max": 9}},
        "maximize": "gain",
        "uncertain": {"start": {"sd": 0.3}, "rate": {"sd": 0.8}},
        "constraints": {"mean(gain * times * rate + gain * start)": {"max": 1}},
        "reliability": 0.99,
        "define": {"spread": "sd(mean(times * rate + start))"},
    }
    if count > 100:
        found = harness.load(problem).snapshot()
        assert found.yield_ == pytest.approx(stats.norm.cdf(2), abs=5e-4)
    else:
        found = harness.load(problem).solve()
        assert found.objective == pytest.approx(2 / stats.norm.ppf(0.99), rel=0.005)
    assert found.responses["spread"] == pytest.approx(0.5, rel=0.002)


def test_a_long_array_may_be_uncertain():
    problem = {"inputs": {"parts": [1] * 36}, "uncertain": {"parts": {"sd": "10 %"}}}
    found = harness.load(problem | {"constraints": {"sum(parts)": {"max": 37.2}}}).snapshot()
    assert found.yield_ == pytest.approx(stats.norm.cdf(2), abs=5e-4)


def test_a_choice_among_uncertain_values_keeps_their_scatter():
    class Rod(harness.Analysis):
        metal = harness.Option(default="steel", choices=("steel", "brass"))
        steel = harness.Input()
        brass = harness.Input()

        @harness.response()
        def strength(self):
            return self.steel if self.metal == "steel" else self.brass

    problem = {
        "analysis": Rod,
        "inputs": {"steel": 9, "brass": 5},
        "variables": {"metal": {"start": "brass", "choices": ["steel", "brass"]}},
        "uncertain": {"steel": {"sd": 1}, "brass": {"sd": 2}},
        "define": {
            "own": "sd(strength)",
            "listed": "sd([steel, brass][if(metal == 'brass', 1, 0)])",
        },
    }
    values = harness.load(problem).analyze()
    assert (values["own"], values["listed"]) == pytest.approx((2, 2), rel=0.002)
