"""What a cylindrical pair gives to the rating of scuffing, under either rating of its strength."""

from typing import Any

from analyses.cylindrical.mesh_heat import MeshHeat, ScuffingNames
from analyses.gearing.metric import MICROMETERS
from analyses.iso6336 import scuffing
from harness import Number, maths


class CylindricalHeat(MeshHeat):
    """Whatever comes in twos is of the smaller gear, and then of the larger."""

    def _by_size(self, pinions: Number, gears: Number) -> tuple[Number, Number]:
        mesh = self.parent
        if mesh.internal:
            return pinions, gears
        larger = mesh.gear_ratio - 1
        return maths.where(larger, pinions, gears), maths.where(larger, gears, pinions)

    @property
    def path(self) -> Any:
        mesh = self.parent
        own, other = self._by_size(mesh.pinion.pitch_point, mesh.gear.pitch_point)
        to_tips = self._by_size(mesh.recess_length, mesh.approach_length)
        return self.path_between(own, to_tips, ratio=other / own, overlap=mesh.axial_contact_ratio)

    @property
    def working_angle(self) -> Number:
        return self.parent.phi_w

    @property
    def load_width(self) -> Number:
        return self.parent.face_width

    @property
    def accuracy_class(self) -> Number:
        mesh = self.parent
        if not mesh.by_iso:
            return mesh.like_accuracy_class
        return maths.maximum(mesh.pinion.accuracy_class, mesh.gear.accuracy_class)

    @property
    def helical_factor(self) -> Number:
        return scuffing.helical_load_factor(self.parent.total_contact_ratio)

    @property
    def mesh_load_factor(self) -> Number:
        return self.parent.iso.mesh_load_factor if self.parent.by_iso else 1.0

    def _deflections(self) -> tuple[Number, Number]:
        """C_eff, and the deflection along the line of action of all the teeth in mesh."""
        mesh = self.parent
        load = self.nominal_load * mesh.overload_factor * self.mesh_load_factor
        if mesh.by_iso:
            single, whole = mesh.iso.single_stiffness, mesh.iso.mesh_stiffness
        else:
            single, whole = mesh.iso._stiffnesses_at(load)
        return load / mesh.if_helical(whole, single), load / (whole * maths.cos(mesh.phi_t))

    def _reliefs(self) -> tuple[Number, Number] | None:
        """The methods assume a relief that reaches at least halfway to single contact. A shorter
        one counts for its share of that."""
        mesh = self.parent
        members = mesh.pinion, mesh.gear
        claimed = mesh.by_iso and mesh.iso.optimum_profile
        if not (claimed or any(member.states("tip_relief") for member in members)):
            return None
        halfway = maths.maximum(mesh.contact_ratio - 1, 1e-9) * mesh.base_pitch / 2
        pinions, gears = (
            member.tip_relief * MICROMETERS * maths.minimum(member.relief_length / halfway, 1)
            for member in members
        )
        return self._by_size(pinions, gears)

    @property
    def relief_fullness(self) -> list[Number] | None:
        """C_a / C_eff, up to 1. None for teeth without relief."""
        if (reliefs := self._reliefs()) is None:
            return None
        suited = self._deflections()[0]
        return [maths.minimum(relief / suited, 1) for relief in reliefs]

    @property
    def relief_shortfall(self) -> list[Number]:
        deflection = self._deflections()[1]
        return [maths.maximum(deflection - relief, 0) for relief in self._reliefs() or (0, 0)]


class CylindricalScuffing(ScuffingNames):
    scuffing: Any = CylindricalHeat()
