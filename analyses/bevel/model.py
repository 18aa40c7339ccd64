"""The whole analysis: the pair, its two members and its design rules."""

from typing import Any

from analyses.bevel.blank import OppositeShift
from analyses.bevel.data_sheet import ConeSheet
from analyses.bevel.figures import ConeDrawings
from analyses.bevel.forces import BearingForces, MeshForces
from analyses.bevel.iso_gear import IsoConeGear
from analyses.bevel.iso_mesh import ConeRating
from analyses.bevel.rules import ConeRules
from analyses.bevel.scuffing import ConeScuffing
from analyses.bevel.teeth import ConeTeeth
from analyses.bevel.virtual import VirtualMesh
from analyses.cylindrical.gear import USUAL_CLASS, RatedMetal
from analyses.cylindrical.iso_gear import IsoMeshedNames
from analyses.cylindrical.iso_material import IsoGearNames
from analyses.cylindrical.strength import Strength
from analyses.gearing.duty import in_steps
from analyses.gearing.pair import Drive, Driven
from harness import Input, Number, Option


class ConeMember(IsoMeshedNames, IsoGearNames, Strength, RatedMetal, BearingForces, ConeTeeth):
    """A pinion or a gear, complete."""

    iso = IsoConeGear()

    @property
    def method(self) -> Any:
        return self.iso

    @Input("", default=USUAL_CLASS, at_least=2, at_most=11, source="ISO 17485")
    def accuracy_class(self) -> Number:
        """ISO's accuracy grade, on which lower is better. If only one gear's is given, it holds for
        both."""
        return self.as_peer("accuracy_class", USUAL_CLASS)


class ConePinion(ConeMember):
    """The driving member."""

    speed = in_steps(ConeMember.speed)
    hand = Option(
        "The hand of the spiral, for the data sheet. The gear has the other.",
        default="left",
        choices=("right", "left"),
    )


class ConeGear(OppositeShift, Driven, ConeMember):
    """The driven member."""


class Bevel(ConeScuffing, ConeRating, MeshForces, VirtualMesh, ConeDrawings, ConeSheet):
    """Straight, zerol and spiral bevel gears at any shaft angle, by ISO 23509 and ISO 10300."""

    torque = in_steps(Drive.torque, signed=True)
    power = in_steps(Drive.power, signed=True)

    pinion = ConePinion()
    gear = ConeGear()
    rules = ConeRules()
