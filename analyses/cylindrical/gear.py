"""A gear has two halves: what it is by itself, and what it has in one mesh.

The member of a pair joins them in one part. A planet is one gear by itself, in two meshes.
"""

from typing import Any

import numpy as np

from analyses.cylindrical.agma_gear import AgmaGear, AgmaGearNames, AgmaMeshedNames
from analyses.cylindrical.bending import Bending
from analyses.cylindrical.flanks import Flanks
from analyses.cylindrical.gauging import Gauging
from analyses.cylindrical.iso_gear import IsoGear, IsoMeshedNames
from analyses.cylindrical.iso_material import IsoBody, IsoGearNames
from analyses.cylindrical.modifications import Relief
from analyses.cylindrical.strength import Strength
from analyses.cylindrical.teeth import FULL_BACKUP
from analyses.gearing.parts import Facet
from analyses.iso6336 import root
from analyses.materials import Metal
from harness import Input, Number, maths

_BOTH = "AGMA 2001 or ISO 6336"
USUAL_CLASS = 8
_TRACE = 1e-9


class Rated(Facet):
    """Either half of a gear. Its `agma` and `iso` have the same methods."""

    agma = AgmaGear()

    @property
    def method(self) -> Any:
        return self.iso if self.mesh.by_iso else self.agma


class RatedMetal(Metal, Facet):
    """The material and its life factors, on a gear of any kind."""

    @property
    def peers(self) -> tuple[Any, ...]:
        """The gears whose accuracy and finish it takes if it has none of its own, nearest first."""
        return (self.mate,)

    @property
    def loaded_cycles(self) -> Number:
        """Without the idle steps'. A trace is left, so that too great a static load is a damage."""
        signs = self.mesh.torque_signs
        return self.cycles * abs(signs) + _TRACE if np.ndim(signs * self.cycles) else self.cycles

    def peer_given(self, name: str) -> Any:
        return next((peer for peer in self.peers if peer.given(name)), None)

    def as_peer(self, name: str, default: float) -> Number:
        return getattr(peer, name) if (peer := self.peer_given(name)) else default

    @Input("", above=0, source=_BOTH)
    def bending_life_factor(self) -> Number:
        """Y_N, or ISO's Y_NT. By default it follows from the cycles, all steps' together."""
        return self.method.bending_life_factor(self.mesh.over_duty(self.loaded_cycles))

    @Input("", above=0, source=_BOTH)
    def pitting_life_factor(self) -> Number:
        """Z_N, or ISO's Z_NT. By default it follows from the cycles, all steps' together."""
        return self.method.pitting_life_factor(self.mesh.over_duty(self.loaded_cycles))


class GearByItself(IsoGearNames, AgmaGearNames, RatedMetal, Gauging, Rated):
    """The form, the accuracy and the material. Its `mesh` gives the module and the angles."""

    @Input("", default=USUAL_CLASS, at_least=1, at_most=11, source="ISO 1328-1:2013")
    def accuracy_class(self) -> Number:
        """ISO's flank tolerance class, on which lower is better. If only one gear's is given, it
        holds for both. Under AGMA's rating it stands in for the quality."""
        if peer := self.peer_given("accuracy_class"):
            return peer.accuracy_class
        if not self.mesh.by_iso:
            return self.unavailable("AGMA's quality holds")
        if self.mesh.given("quality"):
            return self.unavailable(
                "quality is AGMA's old scale, where higher is better, and ISO's rating needs its"
                " own class, where lower is better"
            )
        return USUAL_CLASS

    @Input("", above=0, source="AGMA 2001, annex B, or ISO 6336-3")
    def rim_factor(self) -> Number:
        """K_B, or ISO's Y_B, on the bending stress. By default 1, or what a given rim thickness
        calls for."""
        if not self.given("rim_thickness"):
            return 1.0
        if self.side < 0 and self.mesh.by_iso:
            return root.ring_rim_factor(self.in_modules(self.rim_thickness))
        backup = self.rim_thickness / self.whole_depth
        reason = "the rim is thinner than half a tooth's depth; give rim_factor"
        backup = maths.provided(backup, backup - 0.5, reason)
        return maths.where(backup - FULL_BACKUP, 1, 1.6 * maths.log(2.242 / backup))


class GearInMesh(IsoMeshedNames, AgmaMeshedNames, Strength, Bending, Relief, Flanks, Rated):
    """The working flank, the room against the mate, the stresses and the safety factors."""


class IsoMember(IsoGear, IsoBody):
    """ISO's factors of both halves."""


class PairMember(GearInMesh, GearByItself, when=("rating", "iso")):
    """A gear that has one mate."""

    iso = IsoMember()
