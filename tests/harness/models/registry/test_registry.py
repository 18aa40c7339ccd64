import math

import pytest

import harness
from harness import Analysis, DeckError, Input, Option, Part, check, response
from harness.models.registry import discovery
from harness.models.registry.catalog import registry_of


class Wheel(Part):
    radius = Input("in", "Radius.", above=0)

    @response("in")
    def travel(self):
        """Distance rolled.

        Not part of the meaning.
        """
        return math.tau * self.radius * self.parent.turns

    @check
    def small(self):
        """Larger than any tested."""
        return 10 - self.radius


class Cart(Analysis):
    """Two wheels."""

    alternatives = [("turns", "angle")]
    aliases = {"R(1)": "front.radius"}
    locations = ("N", "R(1)")

    front, rear = Wheel(), Wheel()
    braked = Option("Whether it drags.", default=False)

    @Input("", alias="N")
    def turns(self):
        return self.angle / 360

    @Input("deg")
    def angle(self):
        return self.turns * 360

    @response("lbf")
    def drag(self):
        return 5.0 if self.braked else self.unavailable("nothing drags")


def cart(inputs, **keys):
    return harness.load({"analysis": Cart, "inputs": inputs, **keys}).analyze()


def test_names_are_flattened():
    registry = registry_of(Cart, "cart")
    assert registry.summary == "Two wheels."
    assert registry.quantities["rear.travel"].meaning == "Distance rolled."
    assert registry.locations == {"turns": 1, "front.radius": 2}
    assert registry.aliases_of("turns") == ["N"]


@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        ("truns", "Did you mean 'turns'"),
        ("n", "Did you mean 'N'"),
        ("radius", "'front.radius' or 'rear.radius'"),
        ("front", "is a part.*'front.radius'"),
        ("zzz", "`copes list cart`"),
    ],
)
def test_an_unknown_name_gets_a_remedy(name, remedy):
    with pytest.raises(DeckError, match=remedy):
        registry_of(Cart, "cart").resolve(name)


def test_either_alternative_gives_the_other():
    assert cart({"N": 2})["angle"] == 720
    assert cart({"angle": 180, "R(1)": 1})["front.travel"] == pytest.approx(math.pi)


def test_only_what_is_asked_for_needs_its_inputs():
    values = cart({"turns": 1, "front.radius": 11})
    assert "front.travel" in values
    assert "rear.travel" not in values
    assert values.warnings == ["front: Larger than any tested."]
    with pytest.raises(DeckError, match=r"'rear\.radius' has no value"):
        values["rear.travel"]


def test_an_option_decides_what_is_available():
    assert cart({"braked": "yes"})["drag"] == 5
    with pytest.raises(DeckError, match="'drag' is not available: nothing drags"):
        cart({}, minimize="drag")


def test_a_linked_input_out_of_range_fails_with_the_reason():
    values = cart({"turns": 1}, links={"front.radius": "turns - 1"})
    assert str(values.failures["front.travel"]) == "front.radius must be above 0 in"


def test_an_alias_of_nothing_is_the_authors_mistake():
    class Typo(Cart):
        aliases = {"R(1)": "front.raduis"}

    with pytest.raises(DeckError, match=r"Typo lists 'front\.raduis'.*'front\.radius'"):
        harness.load({"analysis": Typo})


def test_built_in_analyses_are_found_by_entry_point():
    assert issubclass(discovery.find("spur"), Analysis)
    with pytest.raises(DeckError, match="Did you mean 'spur'"):
        discovery.find("SPUR")
