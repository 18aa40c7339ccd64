import dataclasses
import math
import pickle
from collections import namedtuple
from types import SimpleNamespace

import numpy as np
import pytest

import harness
from harness import Analysis, DeckError, EvaluationError, Input, check, response

VARIABLES = {"x": {"start": 3, "min": 0.5, "max": 5}}
DECK = "analysis: model.py:f\nvariables: {x: {start: 3, min: 0.5, max: 5}}\nminimize: y\n"


def problem(analysis, **more):
    return harness.load({"analysis": analysis, "variables": VARIABLES, "minimize": "y", **more})


@dataclasses.dataclass
class Outputs:
    y: float


@pytest.mark.parametrize(
    "wrap",
    [
        lambda y: {"y": np.float32(y), "note": "text is passed over"},
        Outputs,
        namedtuple("Outputs", "y"),
        lambda y: SimpleNamespace(y=y),
    ],
)
def test_responses_may_come_in_any_named_form(wrap):
    assert problem(lambda x: wrap(x * x)).analyze()["y"] == 9


def test_vectors_words_counts_and_nested_responses():
    def f(x, h, metal, layers, coated=False, table=(10, 20)):
        assert isinstance(h, np.ndarray)
        y = x + {"steel": 100}[metal] + sum(range(layers)) + coated + table[1]
        return {"y": y, "root": {"stress": list(2 * h)}}

    inputs = {"h": [1, 2], "metal": "steel", "layers": 4, "coated": True}
    values = problem(f, inputs=inputs).analyze()
    assert values["y"] == 3 + 100 + 6 + 1 + 20
    assert list(values["root.stress"]) == [2, 4]


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (None, "gave nothing"),
        (1.5, "gave a float"),
        ({"y": "1.5"}, "not a real number"),
        ({"y": 1j}, "not a real number"),
        ({"y": [[1], [2, 3]]}, "an array of them"),
        ({"y": []}, "an array of them"),
        ({"y": math.nan}, "NaN"),
    ],
)
def test_a_wrong_answer_is_a_failure_with_its_reason(answer, reason):
    with pytest.raises(EvaluationError, match=reason):
        problem(lambda x: answer).analyze()["y"]


def test_math_abs_and_branches_are_differentiated_within_bounds():
    seen = []

    def f(x):
        seen.append(x)
        return {"y": abs(math.log(x / 8)) if x > 1 else 9 - x}

    result = problem(f).solve()
    assert (result.status, result.variables["x"]) == ("optimal", 5)
    assert min(seen) >= 0.5 and max(seen) <= 5
    limited = problem(f, constraints={"x": {"max": 4}}).solve()
    assert limited.constraints[0].sensitivity == pytest.approx(-1 / 4, rel=1e-6)


def test_a_noisy_code_is_solved_with_a_larger_step():
    def f(x):
        return {"y": math.cosh(x - 2) + 1e-5 * math.sin(1e9 * x)}

    assert problem(f, difference_step=0.01).solve().variables["x"] == pytest.approx(2, abs=0.02)


class WithMath(Analysis):
    x = Input()

    @response()
    def y(self):
        return (math.sqrt(self.x) - 1.5) ** 2

    @check
    def large_enough(self):
        """The fit holds above 4."""
        return self.x - 4


class Swallowing(WithMath):
    @response()
    def y(self):
        try:
            root = math.sqrt(self.x)
        except Exception:
            root = 0
        return (root - 1.5) ** 2


class Choosy(WithMath):
    @response()
    def y(self):
        return (self.x - 2.25) ** 2 if isinstance(self.x, float) else self.x


@pytest.mark.parametrize("analysis", [WithMath, Swallowing, Choosy])
def test_a_class_that_does_not_take_symbols_is_called_with_numbers(analysis):
    result = problem(analysis).solve()
    assert result.status == "optimal"
    assert result.variables["x"] == pytest.approx(2.25, abs=1e-4)
    assert "The fit holds above 4." in result.warnings


CLASS = "from harness import *\nclass f(Analysis):\n    x = Input()\n"


@pytest.mark.parametrize(
    ("source", "code", "message"),
    [
        ("def f(x):\n    return {'y': x / 0}", 1, "model.py, line 2: ZeroDivisionError"),
        ("import statistics\ndef f(x):\n    statistics.mean([])", 1, "model.py, line 3: Stat"),
        ("def f(x):\n    raise SystemExit(3)", 1, "model.py, line 2: SystemExit"),
        (CLASS + "    @response()\n    def y(s): return s.z", 1, "model.py, line 5: Attribute"),
        ("import math\ndef f(x)\n", 2, "model.py, line 2: SyntaxError"),
        ("import no_such_module", 2, "model.py, line 1: ModuleNotFoundError"),
        ("def ff(x): pass", 2, "Did you mean 'ff'"),
        ("def f(x, span): pass", 2, "needs 'span'"),
        ("def f(x, /): pass", 2, "only by position"),
        ("class f: pass", 2, "Derive it from harness.Analysis"),
        (CLASS + "    @response\n    def y(s): pass", 2, "Write @response()"),
        (CLASS + "    z = Input(2.5)", 2, "Input(default=2.5)"),
        (CLASS + "    def __init__(self, a): pass", 2, "needs no __init__"),
    ],
)
def test_a_mistake_in_the_code_is_named(copes, write_deck, source, code, message):
    write_deck(source, "model.py")
    done = copes("run", write_deck(DECK))
    assert done.code == code
    assert message in done.out + done.err


def test_a_failure_at_the_start_is_not_hidden_by_an_index():
    with pytest.raises(DeckError, match="ZeroDivisionError"):
        problem(lambda x: {"y": [x / 0]}, minimize="y[0]")


def test_nothing_that_the_code_prints_gets_into_the_json(copes, write_deck):
    source = """
        import ctypes, os
        print("loading")
        def f(x):
            print("python")
            os.write(1, b"descriptor")
            ctypes.CDLL(None).puts(b"compiled")
            return {"y": x}
    """
    write_deck(source, "model.py")
    done = copes("analyze", write_deck(DECK), "--json")
    assert done.json["responses"]["y"] == 3
    assert all(word in done.err for word in ("loading", "python", "descriptor", "compiled"))


def test_each_folder_has_its_own_helpers(tmp_path):
    for factor in (2, 30):
        folder = tmp_path / str(factor)
        folder.mkdir()
        (folder / "helper.py").write_text(f"FACTOR = {factor}")
        (folder / "model.py").write_text(
            "def f(x):\n    import helper\n    return {'y': helper.FACTOR * x}"
        )
        (folder / "deck.yaml").write_text(DECK)
        copied = pickle.loads(pickle.dumps(harness.load(folder / "deck.yaml")))
        assert copied.analyze()["y"] == 3 * factor


def test_another_package_provides_an_analysis_by_entry_point(tmp_path, monkeypatch):
    (tmp_path / "plates.py").write_text("def plate(x): return {'y': x + 1}")
    record = tmp_path / "plates-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: plates\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[copes.analyses]\nplate = plates:plate\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert problem("plate").analyze()["y"] == 4


@pytest.mark.parametrize(
    ("written", "passed"),
    [("6061-T6", "6061-T6"), ("data/t.csv", "data/t.csv"), ("1e-3", 1e-3), ("2/pi", 2 / math.pi)],
)
def test_an_input_that_is_no_number_is_passed_as_text(written, passed):
    calls = []
    harness.load({"analysis": lambda a: calls.append(a) or {"b": 1}, "inputs": {"a": written}})
    assert calls == [passed]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (lambda pd: np.ma.masked, np.nan),
        (lambda pd: np.ma.array(3, mask=True), np.nan),
        (lambda pd: np.ma.array([1, 2], mask=[0, 1]), [1, np.nan]),
        (lambda pd: np.ma.array([1, 2], mask=[0, 0]), [1, 2]),
        (lambda pd: [[1, np.ma.masked], np.ma.masked_less([3, 4], 4)], [[1, np.nan], [np.nan, 4]]),
        (lambda pd: pd.NA, np.nan),
        (lambda pd: (1, pd.NA), [1, np.nan]),
        (lambda pd: pd.Series([1, None], dtype="Int64"), [1, np.nan]),
        (lambda pd: pd.Series([True, None], dtype="boolean"), [1, np.nan]),
    ],
)
def test_a_masked_value_is_nan(given, expected):
    value = given(pytest.importorskip("pandas"))
    deck = {"analysis": lambda x: {"y": value}, "inputs": {"x": 1}}
    np.testing.assert_equal(harness.load(deck).analyze({"x": [2]})["y"][0], expected)


def test_a_masked_value_is_no_optimum():
    def root(x):
        return {"y": np.ma.sqrt(x) + (x - 1) ** 2 + 1}

    deck = {"analysis": root, "variables": {"x": {"start": -1, "min": -2, "max": 2}}}
    result = harness.load(deck | {"minimize": "y"}).solve()
    assert result.status == "failed" or result.variables["x"] >= 0
