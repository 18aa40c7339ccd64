"""The whole analysis: the mesh, its two members and its design rules."""

from analyses.cylindrical.agma_mesh import AgmaMesh
from analyses.cylindrical.contact import Contact
from analyses.cylindrical.data_sheet import DataSheet
from analyses.cylindrical.figures import CylindricalFigures
from analyses.cylindrical.friction import Friction
from analyses.cylindrical.gear import PairMember
from analyses.cylindrical.iso_mesh import IsoMeshNames
from analyses.cylindrical.modifications import Modifications
from analyses.cylindrical.rating import Rating
from analyses.cylindrical.rules import PairRules
from analyses.gearing.duty import Duty
from analyses.gearing.pair import Driven


class CylindricalMesh(
    Modifications, Friction, Rating, IsoMeshNames, AgmaMesh, Contact, Duty, CylindricalFigures
):
    """What two gears have together. A subclass says what its `pinion` and its `gear` are."""


class Gear(Driven, PairMember):
    """The driven member."""


class Cylindrical(CylindricalMesh, DataSheet, PairRules):
    """Spur and helical gears, external or internal, with any shift, rated by AGMA or ISO."""

    pinion = PairMember()
    gear = Gear()
