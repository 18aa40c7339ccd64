"""Arrays of any shape, parts of them, rows and words, and decks without an objective."""

import numpy as np
import pytest
from posing import deck, solve

import harness
from harness import DeckError

FORCE = [[10.0, 4.0], [3.0, 12.0], [1.0, 2.0]]


def members(area):
    return {"weight": area.sum(), "stress": np.array(FORCE) / area[:, None]}


TRUSS = {"analysis": members, "variables": {"area": {"start": 1, "min": 0.01, "size": 3}}}


@pytest.mark.parametrize(
    ("limit", "areas"),
    [(25, [0.4, 0.48, 0.08]), ([25, 4], [1, 3, 0.5]), ([[10], [6], [4]], [1, 2, 0.5])],
)
def test_a_response_by_member_and_load_case(limit, areas):
    result = solve(TRUSS | {"minimize": "weight", "constraints": {"stress": {"max": limit}}})
    assert result.variables["area"] == pytest.approx(areas)
    assert np.shape(result.responses["stress"]) == np.shape(result.constraints[0].value) == (3, 2)


def test_a_violated_array_names_its_element(copes, write_deck):
    path = write_deck(f"""
        inputs: {{force: {FORCE}}}
        variables: {{area: {{min: 0.1, max: 0.45}}}}
        define: {{stress: force / area}}
        minimize: area
        constraints: {{stress: {{max: 25}}}}
    """)
    assert "The worst miss is at stress[1, 1]" in copes("run", path).out
    assert copes("run", path, "--json").json["constraints"][0]["element"] == "stress[1, 1]"
    shown = copes("analyze", path).out
    assert "stress[0, 0]" in shown and "stress[1, 1]" in shown and "stress[2, 0]" not in shown


def test_a_matrix_as_a_variable_and_an_input_of_a_function():
    def shipping(flow, price):
        assert flow.shape == price.shape == (2, 3)
        return {"cost": (flow * price).sum()}

    result = solve(
        {
            "analysis": shipping,
            "inputs": {"price": [[1, 5, 3], [4, 2, 4]]},
            "variables": {"flow": {"start": 1, "min": 0, "size": [2, 3]}},
            "minimize": "cost",
            "constraints": {
                "sum(flow, axis=0)": {"min": [4, 5, 6]},
                "sum(flow, axis=1)": {"max": 8},
            },
        }
    )
    assert np.array(result.variables["flow"]) == pytest.approx(np.array([[4, 0, 4], [0, 5, 2]]))


def test_part_of_a_vector_varies():
    problem = deck("sum((y[1:] - y[:-1])^2)", **{"y[1:-1]": {}})
    result = solve(problem | {"inputs": {"y": [0, 9, 9, 9, 8]}})
    assert result.start == {"y[1:-1]": [9, 9, 9]}
    assert result.responses["y"] == pytest.approx([0, 2, 4, 6, 8])


def test_parts_keep_their_array_s_unit_and_their_own_kinds():
    variables = {"area[0]": {"choices": ["30 mm^2", "50 mm^2"]}, "area[2]": {"min": "1 mm^2"}}
    problem = {"analysis": members, "units": "si", "inputs": {"area": ["1 cm^2"] * 3}}
    problem |= {"variables": variables, "minimize": "weight"}
    result = solve(problem | {"constraints": {"stress": {"max": 25e4}}})
    assert result.responses["area"] == pytest.approx([50e-6, 100e-6, 8e-6])


STOCK = {"stock": {"name": ["a", "b"], "size": [1, 2]}}


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        ({"inputs": {"m": [[1, 2], [3]]}}, "differ in length"),
        ({"variables": {"v[1]": {"start": 1}}}, "as a list under `inputs`"),
        ({"inputs": {"v": [1, 2]}, "variables": {"v[1]": {}, "v[:]": {}}}, "varied twice"),
        (deck("v[x]", x=(1, 0, 1)) | {"inputs": {"v": [1, 2]}}, "Give it `integer: true`"),
        (deck("p.size", p={"choices": "stok"}) | {"tables": STOCK}, "Did you mean 'stock'?"),
        (deck("p.sise", p={"choices": "stock"}) | {"tables": STOCK}, "Did you mean 'size'?"),
        (deck("p", p={"choices": "stock"}) | {"tables": STOCK}, "is a word, not a number"),
        (deck("p.size", p={"choices": "stock", "start": "c"}) | {"tables": STOCK}, "not a choice"),
        (deck("p.size", p={"choices": "stock", "min": 1}) | {"tables": STOCK}, "have no order"),
        (deck("if(m == oak, 1, 2)", m={"choices": ["oak", "ash"]}), "put it in quotes"),
        (deck("if(m == 'oka', 1, 2)", m={"choices": ["oak", "ash"]}), "Did you mean 'oak'?"),
        (deck("p.size", p={"choices": "t"}) | {"tables": {"t": "none.csv"}}, "cannot read"),
    ],
)
def test_one_mistake_gives_one_message(problem, message):
    with pytest.raises(DeckError) as raised:
        harness.load(problem)
    assert message in str(raised.value) and len(raised.value.faults) == 1


def test_a_word_is_compared_in_formulas():
    problem = deck("if(wood == 'Ash' or wood == 'elm', 1, 2) + x", x=(1, 0, 1))
    problem["variables"]["wood"] = {"choices": ["oak", "ash", "elm"]}
    assert [each.objective for each in solve(problem, best=3).candidates] == [1, 1, 2]


def test_a_row_s_value_is_its_first_cell_and_rows_that_share_one_are_told_apart():
    table = {"bore": [50, 50, 80], "wall": [3.2, 4, 5], "maker": ["x", "y", "z"]}
    problem = deck("pipe * pipe.wall", {"pipe.wall": {"min": 3.5}}, pipe={"choices": "pipes"})
    result = solve(problem | {"tables": {"pipes": table}}, best=3)
    assert [each.variables["pipe"] for each in result.candidates] == ["50 / 4", 80]
    assert result.cells == {"pipe.bore": 50, "pipe.wall": 4, "pipe.maker": "y"}


def test_a_row_sets_the_inputs_of_a_class_that_its_columns_name():
    table = {"part": ["A", "B", "C"], "teeth": [20, 30, 40], "face_width [mm]": [25.4, 50.8, 12.7]}
    problem = deck("pinion.face_width", {"pinion.teeth": {"max": 35}}, pinion={"choices": "stock"})
    result = solve(problem | {"analysis": "spur", "tables": {"stock": table}})
    assert (result.variables, result.objective) == ({"pinion": "A"}, 1)


def test_without_an_objective_a_feasible_design_is_the_answer(copes, write_deck, tmp_path):
    text = "variables: {x: {start: 9}, n: {min: 0, max: 9, integer: true}}\nconstraints:\n"
    path = write_deck(text + "  x^2 + n: {equals: 7}\n  n: {min: 4}")
    ran = copes("run", path, "--json", "--best", 9, "--report", tmp_path / "run.html")
    found = ran.json["variables"]
    assert (ran.code, ran.json["status"], ran.json["objective"]) == (0, "feasible", None)
    assert found["x"] ** 2 + found["n"] == pytest.approx(7)
    assert sorted(each["variables"]["n"] for each in ran.json["candidates"]) == [4, 5, 6, 7]
    ran = copes("run", write_deck(text + "  x^2 + n: {max: -1}"))
    assert ran.code == 1 and "Infeasible" in ran.out


def test_a_journal_with_whole_vectors_as_floats_is_still_used(write_deck, tmp_path):
    write_deck(
        "def total(n):\n    return {'y': float(n.sum()), 'kind': n.dtype.kind == 'i'}", "m.py"
    )
    text = "analysis: m.py:total\nvariables: {n: {start: [1, 2], integer: %s}}"
    for integer, journal, arrived_whole in [("no", "a", 0), ("yes", "a", 0), ("yes", "b", 1)]:
        problem = harness.load(write_deck(text % integer), journal=tmp_path / f"{journal}.db")
        assert problem.analyze()["kind"] == arrived_whole


def test_a_program_is_given_a_word_a_cell_and_a_matrix(write_deck):
    write_deck("{pipe} {pipe.bore}\n{m}\n{m[1, 0]}\n", "in.template")
    script = "import sys\nw = sys.stdin.read().split()\nassert w[0] in 'ab' and len(w) == 7\n"
    write_deck(script + "print('y =', float(w[1]) * float(w[6]))", "run.py")
    path = write_deck("""
        analysis:
          command: [python, run.py]
          template: in.template
          patterns: {y: 'y = (\\S+)'}
        tables: {pipes: {name: [a, b], bore: [7, 5]}}
        inputs: {m: [[1, 2], [3, 4]]}
        variables: {pipe: {choices: pipes}}
        minimize: y
    """)
    result = harness.load(path).solve()
    assert (result.variables, result.objective, result.evaluations) == ({"pipe": "b"}, 15, 2)


@pytest.mark.slow
def test_the_studies_carry_rows_and_words(copes, write_deck):
    text = """
        tables: {t: {name: [a, b, c], cost: [1, 2, 4], gain: [1, 3, 2]}}
        inputs: {need: 1}
        variables: {r: {choices: t}, w: {choices: [on, off]}, x: {min: 0, max: 1}}
        define: {cost: "r.cost + x + if(w == 'on', 0, 9)", gain: r.gain * (1 + x)}
        constraints: {gain: {min: need}}
        minimize: cost
    """
    swept = copes("sweep", write_deck(text), "--over", "need=1:5:2", "--optimize", "--json").json
    assert [point["variables"]["r"] for point in swept["points"]] == ["a", "b"]
    assert copes("sweep", write_deck(text), "--over", "x=0:1:3").code == 0
    front = copes("pareto", write_deck(text + "    maximize: gain"), "--points", 5, "--json").json
    assert {(p["variables"]["r"], p["variables"]["w"]) for p in front["points"]} == {
        ("a", "on"),
        ("b", "on"),
    }
