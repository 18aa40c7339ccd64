"""People read the units that they typed, and programs read SI."""

import re

import pytest

#: The stress is 4 in * 1000 lbf / h^2 / 1 in, so 4 ksi needs h = 1 in, which weighs 1 lb.
BAR = """
    units: si
    inputs: {load: 1000 lbf, arm: 4 in, width: 1 in, density: 0.25 lb/in^3, air: 68 °F}
    variables:
      h: {start: 2 in, min: 0.5 in, max: 3 in}
    define:
      stress: load * arm / (width * h^2)
      mass: density * width * h * arm
    minimize: mass
    constraints:
      stress: {max: 4 ksi}
      mass: {max: 2.5 lb}
"""


def has_row(text, *cells):
    return re.search(r"\s+".join(map(re.escape, cells)), text)


def test_a_run(copes, write_deck, tmp_path):
    out = copes("run", write_deck(BAR), "--report", tmp_path / "run.html").out
    assert has_row(out, "h", "2", "1", "in", "0.5", "3")
    assert has_row(out, "stress", "4", "ksi", "4")
    # The mass goes as the limit to the power -1/2.
    assert has_row(out, "-0.125", "lb per ksi")
    page = (tmp_path / "run.html").read_text("utf-8")
    for text in (out, page):
        assert "mass is 1 lb" in text
    assert "°F" in page
    in_si = r"<svg.*?</svg>|<h2>What was read</h2>.*?</section>"
    assert "0.0254" not in re.sub(in_si, "", page, flags=re.DOTALL)


def test_the_json_is_in_si(copes, write_deck):
    result = copes("run", write_deck(BAR), "--json").json
    assert result["variables"]["h"] == pytest.approx(0.0254)
    assert result["objective"] == pytest.approx(0.45359237)
    assert result["responses"]["air"] == pytest.approx(293.15)
    assert [result["units"][name] for name in ("h", "mass", "air")] == ["m", "kg", "K"]


def test_a_value_from_the_command_line_is_shown_as_typed(copes, write_deck):
    out = copes("analyze", write_deck(BAR), "--set", "air=30 °C").out
    assert has_row(out, "air", "30", "°C")
    assert has_row(out, "stress", "1", "ksi")


def test_sweeps(copes, write_deck):
    out = copes("sweep", write_deck(BAR), "--over", "h=25.4 mm:50.8 mm:2").out
    assert has_row(out, "h (mm)", "mass (lb)", "stress (ksi)")
    assert has_row(out, "50.8", "2", "1")
    out = copes("sweep", write_deck(BAR), "--over", "stress.max=1 ksi:4 ksi:2", "--optimize").out
    assert has_row(out, "stress.max (ksi)", "mass (lb)", "h (in)")
    assert has_row(out, "1", "2", "2")


def test_a_front(copes, write_deck):
    deck = write_deck(BAR.replace("minimize: mass", "minimize: [mass, stress]"))
    out = copes("pareto", deck, "--points", 3).out
    assert has_row(out, "mass (lb)", "stress (ksi)", "h (in)")
    assert has_row(out, "2.5", "0.64", "2.5")
