"""The sun with one planet, and that planet with the ring, both as seen from the carrier."""

from typing import Any

from analyses.cylindrical.geometry import Geometry
from analyses.cylindrical.iso_mesh import IsoMesh
from analyses.cylindrical.model import CylindricalMesh
from analyses.cylindrical.scuffing import CylindricalHeat
from analyses.planetary.figures import member_fill
from analyses.planetary.members import MeshedPlanet
from analyses.planetary.shared import FromStage, IsoFromStage
from harness import Input, Number, Part, limit, maths, response

#: The least K_Hβ that is estimated: that of the NREL 5 MW gearbox, whose flanks are ground to suit.
LEAST_FACE_LOAD_FACTOR = 1.15
#: In modules: how far from tight a drawing's fixed shifts may be, as they often hold the backlash.
_SHIFT_FOR_BACKLASH = 0.1


def _the_stages(name: str) -> Any:
    """A name that only the stage has."""
    return property(lambda mesh: getattr(mesh.parent, name))


class PlanetaryIso(IsoFromStage, IsoMesh):
    """Both meshes have the same load on their reference circles, and the larger of their K_v."""

    @property
    def mesh_load_factor(self) -> Number:
        return self.parent.parent.mesh_load_factor

    @Input("kg/mm", above=0, fixed_unit=True, source="ISO 6336-1")
    def reduced_mass(self) -> Number:
        """m_red, per unit of face width, on the line of action. By default, that of plain disks.
        The planets share the mass of the sun or the ring, and one that is held does not move."""
        mesh, stage = self.parent, self.parent.parent
        planet = stage.planet.iso.mass()
        if stage.held == mesh.central:
            return planet
        central = getattr(stage, mesh.central).iso.mass()
        return planet * central / (stage.planets * planet + central)

    @property
    def _both(self) -> list[IsoMesh]:
        return [mesh.iso for mesh in self.parent.parent.meshes]

    def dynamic_factor(self) -> Number:
        return maths.maximum(*map(IsoMesh.dynamic_factor, self._both))

    def dynamic_factor_at(self, line_load: Number) -> Number:
        return maths.maximum(*(IsoMesh.dynamic_factor_at(iso, line_load) for iso in self._both))

    def face_factor_of(self, mean_load: Number, stiffness: Number, initial: Number) -> Number:
        estimate = super().face_factor_of(mean_load, stiffness, initial)
        return maths.maximum(estimate, LEAST_FACE_LOAD_FACTOR)


class PlanetaryHeat(CylindricalHeat):
    """Speeds are as seen from the carrier. The sun's and the ring's teeth meet every planet."""

    @property
    def mates(self) -> Number:
        return self.parent.parent.planets

    @property
    def mesh_load_factor(self) -> Number:
        return self.parent.parent.mesh_load_factor

    @property
    def pinion_drives(self) -> int:
        """As seen from the carrier, the power runs from the sun to the ring, or back."""
        stage = self.parent.parent
        return 1 if (stage.held == "sun") == stage.speed_increaser else -1


class _MeshByIso(Part, when=("rating", "iso")):
    iso: Any = PlanetaryIso()


class StageMesh(FromStage, _MeshByIso, CylindricalMesh):
    """Its parent is the stage. Its `pinion` and its `gear` are the stage's members."""

    #: The name of the planet's mate.
    central: str

    alternatives = ()

    planet = MeshedPlanet()
    scuffing = PlanetaryHeat()

    module = _the_stages("module")
    diametral_pitch = _the_stages("diametral_pitch")
    pressure_angle = _the_stages("pressure_angle")
    helix_angle = _the_stages("helix_angle")
    double_helical = _the_stages("double_helical")
    face_width = _the_stages("face_width")
    shorten_tips = _the_stages("shorten_tips")
    rating = _the_stages("rating")
    design_rules = _the_stages("design_rules")
    design_hours = _the_stages("design_hours")
    design_turns = _the_stages("design_turns")
    separate_cases = _the_stages("separate_cases")
    is_duty_cycle = _the_stages("is_duty_cycle")

    # The stage has these for all its gears together.
    weight: Any = None
    _outlines: Any = None
    _whole_gears: Any = None
    _life_assumed: Any = None
    _steps_assumed: Any = None
    _reversal_assumed: Any = None
    _backlash_assumed: Any = None
    _accuracy_assumed: Any = None
    _film_assumed: Any = None
    _oil_assumed: Any = None
    _shifts_inferred: Any = None

    def given(self, name: str) -> bool:
        return bool(self.parent.given(name)) if name == "face_width" else super().given(name)

    def fill_of(self, index: int, teeth: float) -> dict[str, Any]:
        is_planet = (self.pinion, self.gear)[index] is self.planet
        return member_fill("planet" if is_planet else self.central, teeth)

    @property
    def filling_member(self) -> Any:
        stage = self.parent
        if stage.mesh_filled_by(stage.planet) is self:
            return self.planet
        central = getattr(stage, self.central)
        return central if stage.mesh_filled_by(central) else None

    @property
    def driving_sense(self) -> int:
        return self.scuffing.pinion_drives

    @property
    def input_speed(self) -> Number:
        return self.parent.speed * self.pinion.turns_on_carrier

    @property
    def torque_share(self) -> Number:
        """The pinion's torque in this one mesh, over the input's."""
        stage = self.parent
        return stage.sun_torque_share / stage.planets * self.pinion.teeth / stage.sun.teeth

    @response("lbf*in")
    def torque(self) -> Number:
        """Torque on this mesh's pinion, if the planets share the load evenly."""
        return self.parent.torque * self.torque_share

    @property
    def load_torque(self) -> Number:
        return self.parent.load_torque * self.torque_share

    @property
    def torque_signs(self) -> Number:
        return self.parent.torque_signs

    @response("hp")
    def power(self) -> Number:
        """Power that rolls through this one mesh, if the planets share the load evenly."""
        return self.power_at(self.torque)

    @response("")
    def gear_ratio(self) -> Number:
        """Gear teeth over pinion teeth: the planet's over the sun's, or the ring's over the
        planet's."""
        return self.gear.teeth / self.pinion.teeth

    @response("")
    def load_factor(self) -> Number:
        """K_o K_γ K_v K_m, or ISO's K_A K_γ K_v K_Hβ K_Hα."""
        factor = CylindricalMesh.load_factor.formula(self)
        return factor if self.by_iso else factor * self.parent.mesh_load_factor

    @response("lbf*in")
    def rated_torque(self) -> Number:
        """The torque at the stage's input at which this mesh's lowest safety factor is 1."""
        return CylindricalMesh.rated_torque.formula(self)

    @response("hp")
    def rated_power(self) -> Number:
        """The rated torque at the input's speed."""
        return self.parent.power_at(self.rated_torque)

    @response("Mrev")
    def life(self) -> Number:
        """Millions of turns of the stage's input until this mesh pits or breaks."""
        return CylindricalMesh.life.formula(self)

    @response("", source="Ohlendorf")
    def loss_factor(self) -> Number:
        """H_V: the share of this mesh's power that is lost, per unit of friction."""
        parts = (length / self.base_pitch for length in (self.approach_length, self.recess_length))
        sliding = 1 - self.contact_ratio + sum(part**2 for part in parts)
        per_teeth = 1 / self.pinion.teeth + self.sign / self.gear.teeth
        return maths.pi * per_teeth * sliding / maths.cos(self.psi_b)

    @response("%", source="Ohlendorf")
    def sliding_loss(self) -> Number:
        """The share of this mesh's power that is lost to sliding."""
        return 100 * self.friction * self.loss_factor

    @limit("", min=-1e-9, max=1e-9, slack=_SHIFT_FOR_BACKLASH)
    def common_center_distance(self) -> Number:
        """The teeth and shifts must suit the center distance that both meshes have: the
        tight_shift_sum less the shift_sum."""
        if self.filling_member or not self.given("center_distance"):
            return self.unavailable("it is met by a shift, or by the center distance itself")
        return self.tight_shift_sum - self.shift_sum


class SunMesh(StageMesh):
    central = "sun"
    internal: Any = False

    @property
    def pinion(self) -> Any:
        return self.parent.sun

    @property
    def gear(self) -> Any:
        return self.planet

    def given(self, name: str) -> bool:
        return bool(self.parent.given(name)) if name == "center_distance" else super().given(name)

    @response("in")
    def center_distance(self) -> Number:
        """The stage's."""
        if self.given("center_distance"):
            return self.parent.center_distance
        return Geometry.center_distance.formula(self)


class RingMesh(StageMesh):
    central = "ring"
    internal: Any = True

    @property
    def pinion(self) -> Any:
        return self.planet

    @property
    def gear(self) -> Any:
        return self.parent.ring

    @response("in")
    def center_distance(self) -> Number:
        """The stage's."""
        return self.parent.center_distance
