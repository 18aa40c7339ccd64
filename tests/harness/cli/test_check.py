"""`copes check` shows what was read, and calls no analysis."""

import pytest
from pytest import approx

import harness
from harness.api.loading import Draft
from harness.core.errors import Place
from harness.deck.schema import LeftOut
from harness.reports.reading.gathering import reading_of
from harness.reports.reading.showing import passages

PIPES = "name,bore [in],mass (lb/ft)\n<b>A</b>,3/8,0.5\n[red]B,1,2\nC,2,3\nD,3,4\nE,4,5\nF,5,6\n"
DECK = """
    units: si
    tables: {pipes: pipes.csv}
    inputs: {load: 2 kN, air: 20 °C, rise: 9 delta_degF, spans: [1 ft, 2 ft], spare: 3}
    variables:
      wall: {min: 1 mm, max: 0.5 in}
      bolt: {choices: [8 mm, 10 mm], start: 8 mm}
      pipe: {choices: pipes, start: C}
    minimize: pipe.mass * sum(spans)
    constraints:
      load / (wall * pipe.bore): {max: 10 ksi}
      air + rise: {max: 80 °C}
      wall: {max: bolt}
"""
FUNCTION = """
    from pathlib import Path

    def beam(depth, load):
        Path(__file__).with_name("called").touch()
        return {"stress": [load / depth, 1], "mass": depth}
"""
BLACK_BOX = """
    units: metric
    inputs: {load: 2 kN}
    variables: {depth: {min: 1 cm, max: 5 cm}}
    define: {worst: "max(stress)", tip: "stress[1]"}
    minimize: mass
    constraints:
      stress[0]: {max: 0.2 GPa}
      worst + tip: {max: 300}
"""


@pytest.fixture
def deck(write_deck):
    write_deck(PIPES, "pipes.csv")
    return write_deck(DECK)


def by_key(found):
    return {(each["name"], each["role"], each["key"]): each for each in found["values"]}


def test_each_value_is_shown_as_typed_and_as_read(copes, deck):
    ran = copes("check", deck, "--json", "--set", "load=1 lbf", "--set", "wall=0.1 in")
    found, stress = by_key(ran.json), "load / (wall * pipe.bore)"
    expected = {
        ("load", "input", ""): ("1 lbf", approx(4.4482216), "N", "force"),
        ("air", "input", ""): ("20 °C", approx(293.15), "K", "temperature"),
        ("rise", "input", ""): ("9 delta_degF", approx(5), "K", "temperature difference"),
        ("spans", "input", ""): (["1 ft", "2 ft"], approx([0.3048, 0.6096]), "m", "length"),
        ("wall", "variable", "start"): ("0.1 in", approx(0.00254), "m", "length"),
        ("wall", "variable", "max"): ("0.5 in", approx(0.0127), "m", "length"),
        ("bolt", "variable", "choices"): (["8 mm", "10 mm"], approx([0.008, 0.01]), "m", "length"),
        ("pipe", "variable", "start"): ("C", "C", "", "row of pipes"),
        (stress, "limit", "max"): ("10 ksi", approx(68.947573e6), "Pa", "stress or pressure"),
        ("air + rise", "limit", "max"): ("80 °C", approx(353.15), "K", "temperature"),
        ("wall", "limit", "max"): ("bolt", None, "m", "length"),
    }
    for key, row in expected.items():
        assert tuple(found[key][field] for field in ("typed", "value", "unit", "kind")) == row
    assert (ran.code, ran.json["unchecked"]) == (0, None)
    assert [warning.split()[0] for warning in ran.json["warnings"]] == ["spare"]


def test_a_table_is_shown_with_its_units_and_first_rows(copes, deck):
    [table] = copes("check", deck, "--json").json["tables"]
    assert (table["rows"], table["lines"]) == (6, [2, 3, 4, 5, 6])
    bore = table["columns"][1]
    assert (bore["typed_unit"], bore["unit"], bore["kind"]) == ("in", "m", "length")
    assert (bore["typed"][0], bore["range"]) == ("3/8", approx([0.009525, 0.127]))
    shown = copes("check", deck).out
    assert all(words in shown for words in ("3/8 → 0.009525", "<b>A</b>", "[red]B", "6 rows"))


@pytest.mark.parametrize(
    ("count", "expected"),
    [
        (2, [["line 10", "Sum", "odd 0"], ["line 11", "Sum", "odd 1"]]),
        (400, [["lines 10, 12, 14, 16, 18, 20 and 194 more", "Sum, ...", "odd 0"]]),
    ],
)
def test_rows_left_out_are_listed_or_gathered_by_reason(deck, count, expected):
    formulation = Draft(deck, {}, "set").checked()
    table = formulation.deck.tables["pipes"]
    table.header = [1, 2]
    table.left_out = [LeftOut(Place("f", 10 + at), "Sum", f"odd {at % 2}") for at in range(count)]
    *_, passage = passages(reading_of(formulation))
    assert passage.opening.endswith(f"{count} left out. The header is lines 1 and 2.")
    rows = passage.tables[-1].rows
    assert (len(rows), rows[: len(expected)]) == (2, expected)


@pytest.mark.parametrize(
    "analysis", ["beam.py:beam", "{command: [python, -c, \"open(r'FOLDER/called', 'w')\"]}"]
)
def test_no_function_or_program_is_called(copes, write_deck, tmp_path, analysis):
    write_deck(FUNCTION, "beam.py")
    deck = write_deck(f"{BLACK_BOX}    analysis: {analysis.replace('FOLDER', str(tmp_path))}\n")
    ran, shown = copes("check", deck, "--json"), copes("check", deck)
    assert (ran.code, ran.json["warnings"]) == (0, [])
    assert sorted(ran.json["unchecked"]) == ["mass", "stress"]
    limit = by_key(ran.json)["stress[0]", "limit", "max"]
    assert (limit["value"], limit["unit"]) == (approx(200), "MPa")
    assert "could not be checked" in shown.out
    faulty = copes("check", deck, "--set", "depth=2 kg")
    assert (faulty.code, len(faulty.err.splitlines())) == (2, 1)
    assert not (tmp_path / "called").exists()
    copes("analyze", deck)
    assert (tmp_path / "called").exists()


def test_a_class_is_given_no_numbers(copes, write_deck, tmp_path):
    code = """
        import math
        from pathlib import Path
        from harness import Analysis, Input, response

        class Traced(Analysis):
            x = Input()

            @response()
            def y(self):
                if isinstance(self.x, int | float):
                    Path(__file__).with_name("called").touch()
                return [self.x, self.more()]

            def more(self):
                return 1

        class Untraced(Traced):
            def more(self):
                return math.sqrt(self.x)
    """
    write_deck(code, "model.py")
    for name in ("Traced", "Untraced"):
        deck = f"analysis: model.py:{name}\nvariables: {{x: {{start: 1}}}}\nminimize: y[1]"
        assert copes("check", write_deck(deck)).code == 0
    assert not (tmp_path / "called").exists()


@pytest.mark.parametrize(
    "text",
    [
        "inputs: {x: 1}\nminimize: y\nconstraints: {x: {min: 2, max: 1}}",
        "variables: {x: {start: 1}}\nminimize: x^2\nstrategy: slsqq",
        "analysis: {command: [cat]}\ninputs: {v: [1, 2]}\nvariables: {x: {}}\nminimize: y + v[0]",
        "analysis: {command: [cat]}\ninputs: {v: [1, 2]}\ndefine: {w: 'v[2]'}",
    ],
)
def test_a_faulty_deck_gets_the_messages_of_a_run(copes, write_deck, text):
    checked, run = (copes(command, write_deck(text)) for command in ("check", "run"))
    assert (checked.code, checked.out, checked.err) == (2, "", run.err)


def test_the_page_of_a_run_has_the_same_section(deck, tmp_path):
    harness.load(deck).solve(budget={"evaluations": 1}).report(tmp_path / "run.html")
    section = (tmp_path / "run.html").read_text("utf-8").partition("<h2>What was read</h2>")[2]
    section = section.partition("</section>")[0]
    assert all(words in section for words in ("9 delta_degF", "3/8 → 0.009525", "&lt;b&gt;A"))
    assert "<b>" not in section
