"""A given input that reaches no response is reported, and no other is."""

import numpy as np
import pytest

import harness
from harness import Analysis, Input, Option, check, figure, limit, maths, response, sheet


class Shaft(Analysis):
    diameter = Input("mm", default=20)
    span = Input("mm", default=100)
    offset = Input("", default=0)
    overhang = Input("mm", default=5)
    finish = Option(default="ground", choices=["ground", "turned"])
    paint = Option(default="red", choices=["red", "blue"])
    hollow = Option(default=False)
    bore = Input("mm", default=5)
    target = Input(default=2)
    knee = Input(default=3)
    hottest = Input(default=80)
    thinnest = Input("mm", default=1)
    label = Input(default=1)
    scale = Input(default=1)
    spare = Input(default=1)
    price = Input(default=1)

    @Input()
    def cost(self):
        return self.price * self.diameter

    @Input()
    def surface_factor(self):
        return 0.9 if self.finish == "ground" else 0.8

    @response()
    def strength(self):
        return self.surface_factor * (self.diameter**3 - (self.bore**3 if self.hollow else 0))

    @response()
    def sag(self):
        return self.offset * self.span**3 if self.given("offset") else 0.0

    @response()
    def droop(self):
        return maths.where(-self.offset, 0.0, self.overhang * self.offset)

    @response()
    def root(self):
        return maths.root(lambda x: x * x - self.target, 0, 10)

    @response()
    def read_off(self):
        return maths.interp(self.diameter, [0, 50], [0, self.knee])

    @limit("mm", min="thinnest")
    def wall(self):
        return self.diameter / 2

    @check
    def _is_cool(self):
        return self.hottest - 20

    @sheet
    def _data(self):
        return [["What", "Value"], ["Label", "{label}"]]

    @property
    def _size(self):
        return self.scale

    @figure()
    def _sketch(self, axes):
        axes.plot([0, self._size])


def warned(**deck):
    warnings = harness.load(deck).snapshot().warnings
    return {words.split()[0]: words for words in warnings if "has no effect" in words}


@pytest.mark.parametrize(
    "inputs",
    [
        {"target": 3, "knee": 4},  # folded into a root's equation, and into a table
        {"hottest": 90, "thinnest": 2, "label": 7, "scale": 2, "price": 3},
        {"finish": "turned", "hollow": True, "bore": 3},
        {"offset": 0.1, "span": 200, "overhang": 3},
    ],
)
@pytest.mark.parametrize("units", ["metric", "inch", "si"])
def test_what_is_used_in_any_way_is_not_reported(inputs, units):
    assert warned(analysis=Shaft, units=units, inputs=inputs) == {}


@pytest.mark.parametrize(
    ("inputs", "name", "cause"),
    [
        ({"spare": 2}, "spare", "no response depends on it"),
        ({"paint": "blue"}, "paint", "no response depends on it"),
        ({"bore": 3}, "bore", "hollow"),
        ({"span": 600}, "span", "gives no offset"),
        ({"finish": "turned", "surface_factor": 0.7}, "finish", "gives surface_factor itself"),
        ({"offset": 0, "overhang": 9}, "overhang", "droop does not depend on it"),
    ],
)
def test_what_is_not_is_reported_with_its_cause(inputs, name, cause):
    found = warned(analysis=Shaft, inputs=inputs)
    assert list(found) == [name] and cause in found[name]


def test_a_branch_that_a_variable_can_reach_counts():
    variables = {"offset": {"start": 0, "min": 0, "max": 1}}
    assert warned(analysis=Shaft, inputs={"overhang": 9}, variables=variables) == {}


def test_so_does_one_that_a_sweep_reaches_or_an_expression_that_it_shows():
    problem = harness.load({"analysis": Shaft, "inputs": {"offset": 0, "overhang": 9, "spare": 2}})
    assert len(problem.sweep({"diameter": [1, 2]}).warnings) == 2
    assert problem.sweep({"offset": [0, 1]}, show="droop * spare").warnings == []


def test_the_decks_own_formulas_count():
    inputs = {"spare": 2, "span": 50, "bore": 30}
    deck = {"variables": {"diameter": {"min": 1, "max": "bore"}}, "define": {"twice": "2 * span"}}
    assert warned(analysis=Shaft, inputs=inputs, links={"target": "spare"}, **deck) == {}


def test_what_only_sets_an_idle_input_is_idle_too():
    found = warned(analysis=Shaft, inputs={"bore": 2}, links={"spare": "bore / 1"})
    assert set(found) == {"bore", "spare"} and "only sets spare" in found["bore"]


def test_rows_words_and_parts_of_arrays(write_deck):
    deck = {
        "tables": {"pipes": str(write_deck("name,bore\na,1\nb,2\n", "pipes.csv"))},
        "inputs": {"loads": [1, 2], "kind": "steel"},
        "variables": {"pipe": {"choices": "pipes"}, "loads[0]": {"min": 0, "max": 1}},
        "minimize": "pipe.bore * sum(loads) * if(kind == 'steel', 2, 1)",
    }
    assert warned(**deck) == {}
    assert set(warned(**deck | {"minimize": "sum(loads)", "inputs": {"loads": [1, 2]}})) == {"pipe"}


def test_a_black_box_may_use_all_that_it_is_passed():
    assert warned(analysis=lambda a, b: {"y": a}, inputs={"a": 1, "b": 2}) == {}


def test_in_algebra_they_are_those_that_change_nothing():
    random = np.random.default_rng(2)
    for _ in range(15):
        names = [f"a{at}" for at in range(6)]
        sums = [" + ".join(random.choice(names, 2)) for _ in range(3)]
        deck = {"inputs": dict.fromkeys(names, 1), "define": {"y": sums[0]}, "minimize": sums[1]}
        problem = harness.load(deck | {"constraints": {sums[2]: {"max": 9}}})
        still = {n for n in names if problem.analyze({n: 2})[" + ".join(sums)] == 6}
        assert {words.split()[0] for words in problem.snapshot().warnings} == still


def test_a_gears_shaft_plays_no_part_without_an_offset(copes, write_deck):
    deck = write_deck("""
        analysis: cylindrical
        units: metric
        inputs: {rating: iso, module: 2, pinion.teeth: 19, gear.teeth: 40, power: 5 kW,
                 pinion.speed: 900, shaft_diameter: 15, bearing_span: 400}
        variables: {face_width: {min: 20, max: 30}}
        minimize: face_width
    """)
    for command in ("run", "analyze", "check"):
        found = [w for w in copes(command, deck, "--json").json["warnings"] if "no effect" in w]
        assert [words.split()[0] for words in found] == ["shaft_diameter", "bearing_span"]
        assert all(words.endswith("gives no pinion_offset.") for words in found)
    assert "no effect" not in copes("check", deck, "--set", "pinion_offset=0.2").out
