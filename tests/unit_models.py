"""Analyses and decks for the tests of units."""

import pytest

import harness
from harness import Analysis, Input, response


class Chip(Analysis):
    power = Input("W", "Dissipated.")
    air = Input("degC", "Around it.", default=25)
    resistance = Input("K/W", "To the air.", default=2)

    @response("degC")
    def junction(self):
        """The hottest spot."""
        return self.air + self.power * self.resistance

    @response("K")
    def rise(self):
        """Over the air."""
        return self.power * self.resistance

    @response("delta_degC")
    def warming(self):
        """Declared as the manual asks."""
        return self.power * self.resistance

    @response("degC")
    def heating(self):
        """Declared carelessly."""
        return self.power * self.resistance


class Oscillator(Analysis):
    mass = Input("kg", "Carried.")
    stiffness = Input("N/mm", "Of the spring.", default=10)

    @response("1/s")
    def omega(self):
        """The natural angular frequency."""
        return (1000 * self.stiffness / self.mass) ** 0.5


def radiator(plate, sink):
    return {"area": 100 / (5.67e-8 * (plate**4 - sink**4))}


def chip(power, air, resistance):
    return {"junction": air + power * resistance, "out": power * resistance}


def designing(system, objective, variable, inputs=None, define=None, limits=None, **keys):
    """A deck with one variable, written "name: start, min, max". A leading - maximizes."""
    name, values = variable.split(": ")
    goal = {"maximize": objective[1:]} if objective[0] == "-" else {"minimize": objective}
    entry = dict(zip(("start", "min", "max"), values.split(", "), strict=True))
    parts = {"units": system, "inputs": inputs, "define": define, "constraints": limits}
    return {"variables": {name: entry}, **goal, **keys} | {k: v for k, v in parts.items() if v}


def optimum(deck):
    """Of a deck that must be solved without a warning, but for shared inputs that it leaves out."""
    problem = harness.load(deck)
    result = problem.solve()
    assert (result.status, result.warnings) == ("optimal", problem._formulation.idle_inputs)
    return result.objective


def refusal(deck):
    with pytest.raises(harness.DeckError) as raised:
        harness.load(deck)
    return str(raised.value)


def notes(deck):
    """But for those on the inputs that a formula leaves out, since decks here share theirs."""
    found = harness.load(deck)._formulation
    return " ".join(note for note in found.notes if note not in found.idle_inputs)
