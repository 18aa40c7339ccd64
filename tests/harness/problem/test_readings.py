"""A deck's `fit`: its units, its mistakes, and the commands that take it as any other deck."""

import numpy as np
import pytest
from scipy import special, stats

import harness
from harness import maths

MINUTES, CELSIUS = np.array([0.0, 1, 2, 3, 5]), np.array([20.1, 22.0, 23.8, 26.1, 30.0])
DECK = """
units: {units}
tables: {{data: data.csv}}
variables:
  first: {{start: 15 degC}}
  rise: {{start: 5 delta_degC}}
fit:
  first + rise * data.time / data.time[1]: {fit}
"""


@pytest.fixture
def warming(write_deck):
    rows = "".join(f"{t},{c},0.2\n" for t, c in zip(MINUTES, CELSIUS, strict=True))
    write_deck(f"time [min],temperature [degC],sd [degC]\n{rows}", "data.csv")
    return lambda fit, units="si": write_deck(DECK.format(units=units, fit=fit))


@pytest.mark.parametrize("sd", ["0.2 degC", "0.2 K", "0.36 degF", "data.sd"])
@pytest.mark.parametrize("to", ["data.temperature", [f"{c * 1.8 + 32:g} degF" for c in CELSIUS]])
def test_readings_are_temperatures_and_their_sd_a_difference(warming, to, sd):
    result = harness.load(warming(f"{{to: {to}, sd: {sd}}}")).solve()
    assert result.variables["first"] == pytest.approx(np.polyfit(MINUTES, CELSIUS, 1)[1] + 273.15)
    assert result.fit.standard_errors["rise"] == pytest.approx(0.2 / MINUTES.std() / 5**0.5)
    assert result.warnings == []


@pytest.mark.parametrize(("units", "degree"), [("metric", 1), ("inch", 1.8)])
def test_errors_are_in_the_deck_s_units(warming, units, degree):
    result = harness.load(warming("{to: data.temperature, sd: 0.2 degC}", units)).solve()
    assert result.fit.standard_errors["rise"] == pytest.approx(
        degree * 0.2 / MINUTES.std() / 5**0.5
    )


def test_the_terminal_and_the_page_show_typed_units(warming, copes, tmp_path):
    deck, page = warming("{to: data.temperature, over: data.time}"), tmp_path / "fit.html"
    shown, line = copes("run", deck, "--report", page).out, stats.linregress(MINUTES, CELSIUS)
    low = line.intercept - stats.t.ppf(0.975, 3) * line.intercept_stderr
    html = page.read_text("utf-8")
    assert all(
        f"{line.intercept_stderr:.3g}" in text and f"{low:.6g}" in text for text in (shown, html)
    )
    assert "data.time (min)" in html
    assert "left out" not in html


@pytest.mark.parametrize(
    ("fit", "words"),
    [
        ("{sd: 1 K}", "has no readings. Give them as `to`"),
        ("{to: data.temperature}\nminimize: first", "Keep one of the two"),
        ("{to: [300, 301]}", "a vector of 5, but `to` is a vector of 2"),
        ("{to: [300]}", "but `to` is"),
        ("{to: data.temperature, sd: [1, 2]}", "but `sd` is"),
        ("{to: data.temperature, over: [1, 2]}", "but `over` is"),
        ("{to: data.temperature, sd: 0 K}", "`sd` is 0. Give a number above 0"),
        ("{to: data.temperature, sd: [1, 1, -1, 1, 1]}", "element 2 of `sd` is -1"),
        ("{to: data.temperature, sd: rise}", "follows the variables"),
        ("{to: data.temperature, sd: 2 %}", "does not say of what"),
        ("{to: data.temperature, sd: 0.01 * data.temperature}", "whose zero is a choice"),
        ("{to: data.temperature, sd: 1 mm}", "is a length"),
        ("{to: data.time}", "is a time"),
        ("{to: [1 K, 2, 3, 4, 5]}", "only some of these values have a unit"),
        ("{to: [1, 2, nan, 4, 5]}", "a value is missing"),
        ("{to: data.level}", "has no column 'level'"),
        ("{to: data.temperature, sd: 1 K}\n  rise: {to: 2 K}", "has no `sd`, though another has"),
        ("{to: data.temperature}\n  data.time: {to: 2 s}", "are in different units"),
    ],
)
def test_a_mistake_is_named_at_its_line(warming, fit, words):
    with pytest.raises(harness.DeckError, match=r"deck.yaml:[78]: ") as error:
        harness.load(warming(fit))
    assert words in str(error.value)


def test_a_fit_is_analyzed_swept_saved_and_exported(warming, copes, tmp_path):
    deck, saved = warming("{to: data.temperature, sd: 0.2 K}"), tmp_path / "saved.yaml"

    def total(rise):
        return pytest.approx(np.sum((15 + rise * MINUTES - CELSIUS) ** 2) / 0.04)

    assert copes("analyze", deck, "--json").json["objectives"] == {"sum_of_squares": total(5)}
    sweep = harness.load(deck).sweep({"rise": [2, 3]})
    assert list(sweep.objective.values) == [total(2), total(3)]
    found = copes("run", deck, "--json", "--save", saved).json
    assert harness.load(saved).solve().start_objective == pytest.approx(found["objective"])
    pyo = pytest.importorskip("pyomo.environ")
    assert pyo.value(harness.load(deck).to_pyomo().objective) == total(5)


def test_check_shows_the_readings_and_calls_no_analysis(write_deck, copes):
    write_deck("def model(k):\n    raise SystemExit('called')\n", "code.py")
    fit = "fit: {'level[1:]': {to: [1 cm, 2 cm], sd: 1 mm}}"
    deck = write_deck(f"analysis: code.py:model\nunits: si\nvariables: {{k: {{start: 1}}}}\n{fit}")
    read = {each["key"]: each["value"] for each in copes("check", deck, "--json").json["values"]}
    assert read == {"start": 1, "to": [0.01, 0.02], "sd": 0.001}


def test_other_decks_have_no_fit():
    result = harness.load({"variables": {"x": {"start": 0}}, "minimize": "(x - 1)^2"}).solve()
    assert result.to_dict()["fit"] is None


def test_erf_and_lgamma_take_numbers_and_arrays():
    assert (maths.erf(0.5), maths.lgamma(5.0)) == pytest.approx((0.5204998778, np.log(24)))
    assert maths.lgamma(np.array([0.5, -0.5])) == pytest.approx(np.log(np.r_[1, 2] * np.pi**0.5))
    deck = {"variables": {"x": {"start": 3, "min": 0.1}}, "minimize": "lgamma(x)"}
    assert special.digamma(harness.load(deck).solve().variables["x"]) == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize("function", ["erf", "lgamma"])
def test_erf_and_lgamma_refuse_a_length_and_an_export(function):
    deck = {"variables": {"x": {"start": 2}}, "minimize": f"{function}(x)"}
    with pytest.raises(harness.DeckError, match=rf"gives {function}\(\) a length"):
        harness.load({**deck, "units": "si", "variables": {"x": {"start": "2 m"}}})
    pytest.importorskip("pyomo")
    with pytest.raises(harness.DeckError, match="has no form in a Pyomo model"):
        harness.load(deck).to_pyomo()
