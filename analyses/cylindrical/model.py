"""The whole analysis: the mesh, its two members and its design rules."""

from typing import Any

from analyses.cylindrical.agma_mesh import AgmaMesh
from analyses.cylindrical.contact import Contact
from analyses.cylindrical.contact_figures import ContactFigures
from analyses.cylindrical.data_sheet import DataSheet, RatingBasis, hand_option
from analyses.cylindrical.figures import CylindricalFigures
from analyses.cylindrical.friction import Friction
from analyses.cylindrical.gear import PairMember
from analyses.cylindrical.iso_mesh import IsoMeshNames
from analyses.cylindrical.loaded_contact import LoadedContact
from analyses.cylindrical.modifications import Modifications
from analyses.cylindrical.rack import (
    OF_ROUND_GEAR,
    OF_ROUND_PAIR,
    GearOrRack,
    RackNames,
    RackOption,
    round_only,
)
from analyses.cylindrical.rating import Rating
from analyses.cylindrical.relief_figures import ReliefFigures
from analyses.cylindrical.rules import PairRules
from analyses.cylindrical.scuffing import CylindricalScuffing
from analyses.gearing.duty import Duty, in_steps
from analyses.gearing.pair import Driven


class CylindricalMesh(
    RatingBasis,
    CylindricalScuffing,
    LoadedContact,
    Modifications,
    Friction,
    Rating,
    IsoMeshNames,
    AgmaMesh,
    Contact,
    Duty,
    CylindricalFigures,
    ReliefFigures,
    ContactFigures,
):
    """What two gears have together. A subclass says what its `pinion` and its `gear` are."""


class _AnyGear(GearOrRack, Driven, PairMember):
    """The driven member, with all the names of a round one."""


_RoundGear: Any = round_only(_AnyGear, OF_ROUND_GEAR)
_RoundPair: Any = round_only(CylindricalMesh, OF_ROUND_PAIR)


class HandedPinion(PairMember):
    """The driving member."""

    speed = in_steps(PairMember.speed)
    hand = hand_option()


class Gear(_RoundGear, _AnyGear):  # type: ignore[misc]  # the base is made at import
    """The driven member."""


class Cylindrical(_RoundPair, RackNames, RackOption, CylindricalMesh, DataSheet, PairRules):  # type: ignore[misc]
    """Spur and helical gears, external or internal, with any shift, rated by AGMA or ISO."""

    torque = in_steps(CylindricalMesh.torque, signed=True)
    power = in_steps(CylindricalMesh.power, signed=True)

    pinion = HandedPinion()
    gear = Gear()
