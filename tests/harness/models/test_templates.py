import numpy as np
import pytest

from harness import DeckError
from harness.models.patterns import compile_pattern, pick
from harness.models.templates import TemplateError, fill, placeholders

INPUTS = {"x": 1234.5, "n": 7.0, "h": [1.5, 2.5], "metal": "steel"}


def picked(pattern, text):
    return pick({"y": compile_pattern(pattern)}, text)


@pytest.mark.parametrize(
    ("template", "text"),
    [
        ("{x} {metal}", "1234.5 steel"),
        ("{x:12.4E}{n:3d}", "  1.2345E+03  7"),
        ("{h} / {h[1]:5.2f}", "1.5 2.5 /  2.50"),
        ('{"a": {"b":{x}}} {{x}} {color: red}', '{"a": {"b":1234.5}} {x} {color: red}'),
    ],
)
def test_fills_a_template(template, text):
    assert set(placeholders(template)) <= set(INPUTS)
    assert fill(template, INPUTS) == text


@pytest.mark.parametrize(
    ("template", "message"),
    [
        ("{x:6.2f}", "too wide"),
        ("{x:5d}", "not whole"),
        ("{h[2]}", "no such"),
        ("{metal:f}", "suit"),
    ],
)
def test_a_value_that_does_not_fit_is_not_written(template, message):
    with pytest.raises(TemplateError, match=message):
        fill(template, INPUTS)


@pytest.mark.parametrize("template", ["{x:F10.3}", "{x:999999999f}", "no names"])
def test_a_bad_template_is_refused(template):
    with pytest.raises(DeckError, match="template"):
        placeholders(template)


@pytest.mark.parametrize(
    ("pattern", "text", "value"),
    [
        ("STRESS", "STRESS = 1.0D+03 PSI", 1000),
        ("STRESS", "STRESS: -.5d-1, next", -0.05),
        ("STRESS", "STRESS 0.25-101", 0.25e-101),
        ("STRESS", "STRESS 1\nSTRESS 2.\n", 2),
        (r"^(\S+) PSI$", "12 PSI\r\n", 12),
        (r"ROW(.*)", "ROW 1.5D+00-2.5D+00, 3", [1.5, -2.5, 3]),
    ],
)
def test_picks_numbers(pattern, text, value):
    assert picked(pattern, text).values == {"y": value}


@pytest.mark.parametrize("text", ["Y ********", "Y NaN", "Y 1,234.5", "Y 1.5.2", "Y\n3", "Z 3"])
def test_garbled_output_is_never_a_number(text):
    reply = picked("Y", text)
    assert not reply.values
    assert "'y'" in reply.error


def test_any_float_survives_fortrans_notation():
    random = np.random.default_rng(5)
    for value in (random.normal(size=200) * 10.0 ** random.integers(-200, 200, 200)).tolist():
        text = fill("Y={x:25.17E}", {"x": value}).replace("E", "D")
        assert picked("Y", text).values["y"] == value
