"""The whole stage: its members and meshes, what makes them fit together, and its totals."""

import copy
from typing import Any, ClassVar

from analyses.cylindrical.geometry import Geometry, design_rules_option
from analyses.cylindrical.iso_film import film_defaults
from analyses.cylindrical.measured import shifts_in_words
from analyses.cylindrical.mesh_heat import LowestScuffing, oil_defaults
from analyses.cylindrical.rating import rating_option
from analyses.cylindrical.rules import ClearanceRule, GearRules, MeshRules, RuleNumbers, ToothRules
from analyses.gearing.metric import GRAVITY
from analyses.gearing.pair import SIZE_ALTERNATIVES, Drive
from analyses.gearing.steel import interpolate
from analyses.planetary.figures import StageFigures
from analyses.planetary.members import Planet, Ring, Sun
from analyses.planetary.meshes import LEAST_FACE_LOAD_FACTOR, RingMesh, SunMesh
from analyses.planetary.motion import Motion, StageDuty
from analyses.planetary.shared import ForBothMeshes
from harness import Input, Number, Part, assumption, check, limit, maths, response

#: K_γ against the number of planets, as used for wind turbines. Two planets take that of three.
_MESH_LOAD_FACTORS = [(3, 1.10), (4, 1.25), (5, 1.35), (6, 1.44), (7, 1.47)]


class _SunMeshRules(MeshRules):
    planet = ClearanceRule()


class _RingMeshRules(_SunMeshRules):
    # These are the same in both meshes.
    face_modules: Any = None
    axial_contact_ratio: Any = None


class StageRules(RuleNumbers):
    """Those of `cylindrical` for each gear and each mesh, and one for the planets' spacing."""

    sun = GearRules()
    planet = ToothRules()
    ring = GearRules()
    sun_mesh = _SunMeshRules()
    ring_mesh = _RingMeshRules()

    min_planet_gap = Input("", "In normal modules.", default=1, source="A rule of thumb")

    @limit("", min="min_planet_gap", slack=1e-6)
    def planet_gap(self) -> Number:
        """Oil and errors need room between the planets' tips. In normal modules."""
        return self.subject.planet.in_modules(self.subject.planet_gap)


class _UnderRules(Part, when=("design_rules", True)):
    rules = StageRules()


class Planetary(_UnderRules, StageFigures, LowestScuffing, ForBothMeshes, StageDuty, Motion):
    """A planetary stage, spur or helical, with any member held, rated by AGMA or ISO."""

    alternatives: ClassVar[Any] = [SIZE_ALTERNATIVES[0], *Drive.alternatives]
    aliases: ClassVar[Any] = {"iso.mesh_load_factor": "mesh_load_factor"}

    sun = Sun()
    planet = Planet()
    ring = Ring()
    sun_mesh = SunMesh()
    ring_mesh = RingMesh()

    planets = Input("", "Number of planets, equally spaced.", default=3, at_least=2, whole=True)
    module = copy.copy(Geometry.module)
    diametral_pitch = copy.copy(Geometry.diametral_pitch)
    pressure_angle = copy.copy(Geometry.pressure_angle)
    helix_angle = copy.copy(Geometry.helix_angle)
    double_helical = copy.copy(Geometry.double_helical)
    face_width = copy.copy(Geometry.face_width)
    shorten_tips = copy.copy(Geometry.shorten_tips)
    rating = rating_option()
    design_rules = design_rules_option()

    @property
    def meshes(self) -> tuple[Any, Any]:
        return self.sun_mesh, self.ring_mesh

    scuffed_parts = meshes

    @Input("in", above=0)
    def center_distance(self) -> Number:
        """From the sun's axis to a planet's. By default, that at which the shifted sun and planet
        would have no backlash before thinning."""
        return self.sun_mesh.center_distance

    def mesh_filled_by(self, member: Any) -> Any:
        """The mesh, if any, whose center distance settles this member's shift."""
        sun, planet, ring = (each.given("profile_shift") for each in self.members)
        if member is self.ring:
            return None if ring else self.ring_mesh
        if not self.given("center_distance"):
            return None
        if member is self.sun:
            return self.sun_mesh if not sun and (planet or ring) else None
        return None if planet else self.ring_mesh if ring and not sun else self.sun_mesh

    @Input("", at_least=1, source="Practice in wind turbines")
    def mesh_load_factor(self) -> Number:
        """K_γ, on the load: the share of the planet that carries most, over an even share. By
        default it follows from the number of planets."""
        reason = "no mesh load factor is listed for over 7 planets; give mesh_load_factor"
        return maths.provided(
            interpolate(self.planets, _MESH_LOAD_FACTORS), 7 + 1e-9 - self.planets, reason
        )

    @response("in")
    def planet_gap(self) -> Number:
        """Between the tips of two neighbouring planets."""
        chord = 2 * self.center_distance * maths.sin(maths.pi / self.planets)
        return chord - 2 * self.planet.tip_radius

    @limit("in", min=0)
    def room_between_planets(self) -> Number:
        """The planets must not strike each other: the planet_gap."""
        return self.planet_gap

    @limit("", whole=True, slack=1e-6)
    def assembly(self) -> Number:
        """Equally spaced planets fit only if the sun's and the ring's teeth together, over the
        number of planets, are a whole number."""
        return (self.sun.teeth + self.ring.teeth) / self.planets

    @response("in")
    def outer_diameter(self) -> Number:
        """Over the ring's rim."""
        return 2 * (self.ring.root_radius + self.ring.rim_thickness)

    @response("lb")
    def weight(self) -> Number:
        """Weight of the sun, all the planets and the ring, without carrier, pins or housing."""
        return self.sun.weight + self.planets * self.planet.weight + self.ring.weight

    @response("lbf")
    def centrifugal_load(self) -> Number:
        """The pull of one planet on its pin, as the carrier turns."""
        angular_speed = self.carrier_speed * maths.pi / 30
        return self.planet.weight / GRAVITY * self.center_distance * angular_speed**2

    @response("lbf")
    def pin_load(self) -> Number:
        """The whole load across the pin that carries most: both meshes' loads times the
        mesh_load_factor, and the centrifugal_load. It has no overload factor."""
        sun, ring, share = *self.meshes, self.mesh_load_factor
        outward = share * (sun.radial_load - ring.radial_load) + self.centrifugal_load
        return maths.hypot(share * (sun.tangential_load + ring.tangential_load), outward)

    def _of_meshes(self, name: str) -> list[Number]:
        return [getattr(mesh, name) for mesh in self.meshes]

    @response("psi")
    def contact_stress(self) -> Number:
        """The higher of the two meshes'."""
        return maths.maximum(*self._of_meshes("contact_stress"))

    @response("degF")
    def flash_temperature(self) -> Number:
        """The higher of the two meshes'."""
        return maths.maximum(*self._of_meshes("flash_temperature"))

    @response("")
    def bending_safety_factor(self) -> Number:
        """The lowest of the three members'."""
        return maths.minimum(*self._of_meshes("bending_safety_factor"))

    @response("")
    def pitting_safety_factor(self) -> Number:
        """The lowest of the three members'."""
        return maths.minimum(*self._of_meshes("pitting_safety_factor"))

    @response("")
    def bending_damage(self) -> Number:
        """The highest of the three members'."""
        return maths.maximum(*self._of_meshes("bending_damage"))

    @response("")
    def pitting_damage(self) -> Number:
        """The highest of the three members'."""
        return maths.maximum(*self._of_meshes("pitting_damage"))

    @response("lbf*in")
    def rated_torque(self) -> Number:
        """The input torque at which the lowest safety factor of all is 1."""
        return maths.minimum(*self._of_meshes("rated_torque"))

    @response("hp")
    def rated_power(self) -> Number:
        """The rated torque at the input's speed."""
        return self.power_at(self.rated_torque)

    @response("Mrev")
    def life(self) -> Number:
        """Millions of turns of the input until any gear pits or breaks."""
        return maths.minimum(*self._of_meshes("life"))

    @response("h")
    def life_hours(self) -> Number:
        """The life as running time."""
        return maths.minimum(*self._of_meshes("life_hours"))

    def _any_member_has(self, name: str) -> bool:
        return any(member.given(name) for member in self.members)

    @assumption("sun.thinning", "planet.thinning", "ring.thinning")
    def _backlash_assumed(self) -> str:
        thinned = any(member.thickness_is_set for member in self.members)
        if thinned or any(mesh.given("backlash") for mesh in self.meshes):
            return ""
        return "No backlash is given, so the teeth are not thinned, and it is {backlash}."

    @assumption("mesh_load_factor")
    def _sharing_assumed(self) -> str:
        if self.given("mesh_load_factor"):
            return ""
        return "No mesh_load_factor is given, so it is {mesh_load_factor} for {planets} planets."

    @assumption("sun_mesh.load_distribution_factor", "ring_mesh.load_distribution_factor")
    def _alignment_assumed(self) -> str:
        if all(mesh.given("load_distribution_factor") for mesh in self.meshes):
            return ""
        floor = f", and at least {LEAST_FACE_LOAD_FACTOR}" * self.sun_mesh.by_iso
        return (
            f"The load_distribution_factor is estimated as for a pair between bearings{floor}. That"
            " leaves out the give of the carrier and its pins; give the factor if you know it."
        )

    @assumption("sun.accuracy_class", "planet.accuracy_class", "ring.accuracy_class")
    def _accuracy_assumed(self) -> str:
        if self._any_member_has("accuracy_class"):
            return ""
        return "No accuracy is given, so the gears are of ISO class {sun.accuracy_class}."

    @assumption("sun_mesh.iso.lubricant_factor", "ring_mesh.iso.lubricant_factor")
    def _film_assumed(self) -> str:
        oiled = all(mesh.given("oil_viscosity") for mesh in self.meshes)
        return film_defaults("sun", oiled=oiled, finished=self._any_member_has("flank_roughness"))

    @assumption("sun_mesh.scuffing.viscosity", "ring_mesh.scuffing.viscosity")
    def _oil_assumed(self) -> str:
        return oil_defaults(self.meshes)

    @assumption("sun.profile_shift", "planet.profile_shift", "ring.profile_shift")
    def _shifts_inferred(self) -> str:
        return shifts_in_words(self.members)

    @check
    def _planets_fit(self) -> Number:
        """The planets strike each other. Use fewer or smaller ones."""
        return self.planet_gap

    @check
    def _planets_can_be_spaced(self) -> Number:
        """The planets cannot be spaced equally, since their number does not divide the sun's and
        the ring's teeth together. planet_gap and the drawing take them as equally spaced."""
        return 1e-6 - abs(self.assembly - maths.round(self.assembly))
