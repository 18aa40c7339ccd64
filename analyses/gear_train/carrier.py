"""A planetary stage among shafts: its two hubs, its planets' pins and their bearings.

Equally spaced planets put no load across the shafts. Only a helical sun or ring gives thrust.
"""

from typing import Any

from analyses.cylindrical.teeth import FULL_BACKUP
from analyses.gear_train.mounted import MountedStage
from analyses.gear_train.seats import SLACK, WITH_SHAFTS, TrainSeat
from analyses.gearing.metric import MM, MPA
from analyses.shafting import din743
from analyses.shafting.beam import section_area
from analyses.shafting.bearing import RollingBearing, series_option
from analyses.shafting.loading import PointLoad, size_of
from analyses.shafting.series import SERIES
from analyses.shafting.shaft import HANDS
from analyses.shafting.steel import SOURCE, material_option, nominal_stresses
from harness import Input, Number, check, limit, maths, response


class StageHub(TrainSeat):
    """Where the sun, the ring or the carrier meets its shaft."""

    @property
    def member(self) -> str:
        return str(self.parent.input_and_output[not self.is_input])

    @property
    def _gear(self) -> Any:
        return None if self.member == "carrier" else getattr(self.parent, self.member)

    @property
    def usual_mounting(self) -> str:
        return "integral" if self.member == "sun" else "keyed"

    @property
    def seat_root(self) -> Number:
        return self._gear.root_diameter if self.member == "sun" else None

    @property
    def extent(self) -> tuple[Number, Number]:
        """That of the whole carrier."""
        half = self.parent.face_width / 2 + self.parent.cheek
        return -half, half

    @property
    def grip(self) -> tuple[Number, Number]:
        """The sun's face, or else the nearer plate of the carrier."""
        stage, outside = self.parent, self.extent[1]
        if self.member == "sun":
            return -stage.face_width / 2, stage.face_width / 2
        inside = outside - stage.plate_thickness
        return (-outside, -inside) if self.is_input else (inside, outside)

    @property
    def fills_bore(self) -> bool:
        return self.member != "ring"

    @property
    def reach(self) -> Number:
        return self.parent.output_radius

    @property
    def seat_weight(self) -> Number:
        stage = self.parent
        if self._gear:
            return self._gear.weight
        return stage.carrier_weight + stage.planets * stage.planet.weight

    def geared_loads(self, sense: int) -> list[PointLoad]:
        stage = self.parent
        if not self._gear or stage.double_helical:
            return []
        hand = HANDS[stage.sun.hand] * self._gear.side
        thrust = -hand * self.push(sense) * maths.tan(stage.sun_mesh.psi) / self._gear.pitch_radius
        return [PointLoad(self.position, thrust=thrust)]


class PlanetBearing(RollingBearing):
    """Each planet has two, side by side, and this is the one that carries more."""

    series = series_option("roller_nu2")

    @property
    def duty(self) -> Any:
        return self.parent.parent

    @property
    def speed(self) -> Number:
        return self.parent.planet.speed

    @property
    def _room(self) -> Number:
        """The planet's largest bore."""
        planet = self.parent.planet
        is_thin = planet.given("rim_thickness")
        rim = planet.rim_thickness if is_thin else FULL_BACKUP * planet.whole_depth
        return planet.root_diameter - 2 * rim

    @Input("in", above=0)
    def bore(self) -> Number:
        """d, and the pin's diameter. By default the largest of the series that fits the planet."""
        room = maths.provided(self._room, self._room, "the planet has no room for a bearing")
        return SERIES[self.series].outside_diameter.bore_for(room * MM) / MM

    @Input("in", above=0)
    def spacing(self) -> Number:
        """Between the middles of a planet's two bearings. By default they are flush with its faces,
        or touch each other if they are too wide for that."""
        return maths.maximum(self.parent.planet.width - self.width, self.width)

    @property
    def load_cases(self) -> list[tuple[Number, Number]]:
        return [(self.radial_load, 0.0)]

    @response("lbf")
    def radial_load(self) -> Number:
        """Half the pin's load, with the overload factor, and what a helical planet's tilt adds."""
        stage, (around, outward) = self.parent, self.parent.pin_forces
        lead = 0.0 if stage.double_helical else maths.tan(stage.sun_mesh.psi_b)
        lever = sum(each.working_pitch_diameter for each in stage.planet.in_meshes) / 2
        tilt = stage.line_of_action_load * lead * lever
        return size_of(around / 2, size_of(outward) / 2 + tilt / self.spacing)

    @limit("in", min=0, slack=SLACK)
    def room_in_planet(self) -> Number:
        """The planet needs a rim over its bearings: 1.2 tooth depths, or its rim_thickness."""
        if not (self.given("bore") or self.given("outside_diameter")):
            return self.unavailable("the bearing is made to fit")
        return (self._room - self.outside_diameter) / 2

    @check
    def _is_not_tapered(self) -> Number:
        """The thrust that tapered bearings induce in each other is left out in a planet."""
        return -1.0 if self.kind.name == "tapered" else 1.0


class MountedPlanetary(MountedStage, when=WITH_SHAFTS):
    """It is overhung between two shafts on one axis."""

    input_hub = StageHub()
    output_hub = StageHub()
    planet_bearing = PlanetBearing()

    pin_material = material_option()

    @property
    def input_seat(self) -> Any:
        return self.input_hub

    @property
    def output_seat(self) -> Any:
        return self.output_hub

    @property
    def turning(self) -> int:
        return -1 if self.held == "carrier" else 1

    @property
    def size(self) -> Number:
        return self.ring.pitch_radius

    @property
    def plate_thickness(self) -> Number:
        """Of each of the carrier's two."""
        return self.planet_bearing.bore / 2

    @property
    def _pin_length(self) -> Number:
        """Between the plates."""
        bearing = self.planet_bearing
        return maths.maximum(self.planet.width, bearing.spacing + bearing.width)

    @property
    def cheek(self) -> Number:
        """From the end of the teeth to the outside of the carrier."""
        return (self._pin_length - self.face_width) / 2 + self.plate_thickness

    @property
    def carrier_radius(self) -> Number:
        return self.center_distance + self.planet_bearing.bore

    @response("lb")
    def carrier_weight(self) -> Number:
        """A rough estimate: two full plates, each half a pin's diameter thick. The solid planets'
        weight stands for the pins and their bearings."""
        return (
            2 * self.planet.density * self.plate_thickness * section_area(2 * self.carrier_radius)
        )

    @property
    def line_of_action_load(self) -> Number:
        """In each mesh of the planet that carries most, with the overload factor."""
        torque = abs(self.parent.torque) * self.ratio_before * self.sun_torque_share
        factors = self.overload_factor * self.mesh_load_factor
        return 2 * factors * torque / (self.planets * self.sun.base_diameter)

    @property
    def pin_forces(self) -> tuple[Number, Number]:
        """Around the stage's axis, and outward."""
        load, (sun, ring) = self.line_of_action_load, (mesh.phi_w for mesh in self.meshes)
        outward = load * (maths.sin(sun) - maths.sin(ring)) + self.centrifugal_load
        return load * (maths.cos(sun) + maths.cos(ring)), outward

    @response("", source=SOURCE)
    def pin_safety_factor(self) -> Number:
        """Against yield under the peak load, of a plain pin that rests in the middle of each plate.
        Its greatest bending and shear stresses are taken together."""
        bearing, train, grade = self.planet_bearing, self.parent, din743.GRADES[self.pin_material]
        force = train.peak_factor * train.highest(bearing.radial_load)
        lever, size = (
            (self._pin_length + self.plate_thickness - bearing.spacing) / 2,
            bearing.bore * MM,
        )
        shear = 4 / 3 * MPA * force / section_area(bearing.bore)
        peak = nominal_stresses(bearing.bore, force * lever, 0.0)._replace(torsion=shear)
        yielding = grade.yielding * din743.hardening_factor(size, grade.yield_fall, grade.largest)
        plain = din743.NotchedSection(size, grade.tensile, yielding, din743.ByLoadKind(1.0, 1.0))
        return plain.yield_safety(peak)
