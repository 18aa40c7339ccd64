"""A shaft on two bearings: its loads, its stiffness and its weight."""

from typing import Any

from analyses.gearing.fatigue import greatest
from analyses.gearing.metric import GRAVITY, MM, MPA
from analyses.gearing.parts import Facet
from analyses.shafting import beam
from analyses.shafting.beam import PlaneLoad, section_area
from analyses.shafting.loading import Loading, PointLoad, toward
from analyses.shafting.supports import OPPOSED, OUTWARD, ShaftBearing, seat_for
from harness import Input, Number, Option, assumption, check, maths, response

#: The shear stress, in MPa, at which a shaft's end is sized if the deck gives no size.
_FIRST_SHEAR = 25
#: The room for a cover and its seal, from a bearing to the hub on the shaft's end.
_SEAL = 15 / MM
#: E over G.
_STIFFNESS_RATIO = 2.6


class Seat(Facet):
    """What sits on a shaft: it has a `shaft`, a `position`, a `mounting` and a `seat_weight`."""

    #: From its position to its two ends.
    extent: Any = (0.0, 0.0)
    #: The diameter that it has as a shoulder, if it is cut on the shaft.
    seat_root: Any = None
    #: Whether its own weight counts the steel in its bore.
    fills_bore: Any = False

    @property
    def grip(self) -> tuple[Number, Number]:
        """The part of its extent that the shaft runs through."""
        return self.extent[0], self.extent[1]

    def geared_loads(self, sense: int) -> list[PointLoad]:
        """Under a unit torque of the duty, with the overload factor."""
        return []

    def fixed_loads(self) -> list[PointLoad]:
        return []

    def beyond(self, end: str) -> Number:
        """Positive if it is overhung at this end."""
        return -self.position if end == "a" else self.position - self.shaft.span

    @property
    def seat_diameter(self) -> Number:
        """Outside a bearing, the shaft is as thick as the bore."""
        found = self.shaft.diameter
        for bearing in self.shaft.bearings:
            found = maths.where(self.beyond(bearing.end), bearing.bore, found)
        return found

    def moment_under(self, loading: Loading) -> Number:
        """On the side where it is greater."""
        x = self.position
        before = loading.worst(lambda bent: bent.moment(x))
        return maths.maximum(before, loading.worst(lambda bent: bent.moment(x, past=True)))

    def may_overhang(self, end: str) -> bool:
        margin = self.beyond(end)
        return not isinstance(margin, float) or margin >= 0


def deflection_response() -> Any:
    quantity = response("in")
    quantity.meaning = "Of the shaft here, from the line of its bearings, with the overload factor."
    return quantity(lambda seat: seat.shaft.deflection_at(seat.position))


def mounting_option(default: str = "keyed") -> Option:
    meaning = "How it is fixed to the shaft. An integral one is cut on it."
    return Option(meaning, default=default, choices=("keyed", "press_fit", "integral"))


class Spindle(Facet):
    """A subclass has a `duty`, a `span`, its `seats`, its `speed`, and its `rated_torque_steps`,
    which have the overload factor and no sign."""

    bearing_a = ShaftBearing()
    bearing_b = ShaftBearing()

    youngs_modulus = Input("psi", "Young's modulus.", default=206e3 / MPA, above=0)
    density = Input("lb/in^3", "Density.", default=0.2836, at_least=0)
    overhung_load = Input(
        "lbf", "Across the drive end, as from a belt or a chain.", default=0, at_least=0
    )
    overhung_direction = Input(
        "deg", "Of the overhung load, from y toward z. If it is left out, the worst is taken."
    )
    outside_thrust = Input("lbf", "Along the shaft from outside, toward bearing b.", default=0)

    @property
    def bearings(self) -> tuple[Any, Any]:
        return self.bearing_a, self.bearing_b

    @Option(
        "One bearing takes all the thrust and the other floats; or each holds the shaft one way, as"
        " tapered bearings must.",
        default="locating_a",
        choices=("locating_a", "locating_b", *OPPOSED),
    )
    def arrangement(self) -> str:
        kinds = [bearing.kind.name for bearing in self.bearings]
        if "tapered" in kinds:
            return "back_to_back" if self.is_stub else "face_to_face"
        return "locating_b" if kinds == ["roller", "ball"] else "locating_a"

    @Option(
        "The bearing beyond which the shaft leaves the housing, with its torque.",
        default="a",
        choices=("a", "b", "neither"),
    )
    def drive_end(self) -> str:
        usual = str(self.usual_drive_end)
        return "b" if usual == "neither" and self.given("overhung_load") else usual

    @Input("in", above=0)
    def diameter(self) -> Number:
        """Between the bearings. By default 1.1 times a given bore, plus 5 mm; or else a first size
        from the torque alone."""
        if bores := [bearing.bore for bearing in self.bearings if bearing.given("bore")]:
            return seat_for(maths.maximum(*bores))
        torque = greatest(self.rated_torque_steps)
        torque = maths.require(torque, torque, "a shaft with no torque needs its diameter")
        return seat_for((16 * torque * MPA / (maths.pi * _FIRST_SHEAR)) ** (1 / 3))

    @property
    def driving_bearing(self) -> Any:
        return None if self.drive_end == "neither" else getattr(self, f"bearing_{self.drive_end}")

    @Input("in", above=0)
    def overhang(self) -> Number:
        """From the drive end's bearing to the middle of the hub on that end. By default the hub is
        two bores long, and 15 mm from the bearing."""
        if not (bearing := self.driving_bearing):
            return 1.0 * self.diameter
        return bearing.outset + _SEAL + bearing.bore

    @property
    def drive_position(self) -> Number:
        if not (bearing := self.driving_bearing):
            reason = "an overhung_load needs a drive_end, a or b"
            return maths.require(self.span, 0 * self.span, reason)
        return bearing.position + OUTWARD[bearing.end] * self.overhang

    @property
    def loading(self) -> Loading:
        duty, seats, unaimed = self.duty, self.seats, []
        geared = {way: [load for s in seats for load in s.geared_loads(way)] for way in (1, -1)}
        fixed = [load for seat in seats for load in seat.fixed_loads()]
        if self.given("outside_thrust"):
            fixed.append(PointLoad(0.0, thrust=duty.overload_factor * self.outside_thrust))
        if self.given("overhung_load"):
            pull, at = duty.overload_factor * self.overhung_load, self.drive_position
            if self.given("overhung_direction"):
                cosine, sine = toward(self.overhung_direction)
                fixed.append(PointLoad(at, (pull * cosine, pull * sine)))
            else:
                unaimed.append(PlaneLoad(at, pull))
        return Loading(self.span, duty.torque, duty.senses, geared, fixed, unaimed)

    @property
    def rigidity(self) -> Number:
        return self.youngs_modulus * beam.second_moment(self.diameter)

    def deflection_at(self, x: Number) -> Number:
        return self.loading.worst(lambda bent: bent.deflection(x)) / self.rigidity

    def slope_at(self, x: Number) -> Number:
        return self.loading.worst(lambda bent: bent.slope(x)) / self.rigidity

    @response("deg")
    def twist(self) -> Number:
        """Over the length that carries the torque, with the overload factor."""
        places = [seat.position for seat in self.seats]
        places += [self.drive_position] if self.driving_bearing else []
        length = maths.maximum(*places) - maths.minimum(*places)
        return maths.degrees(
            self.rated_torque_steps * length * _STIFFNESS_RATIO / 2 / self.rigidity
        )

    @response("rpm", source="Dunkerley")
    def critical_speed(self) -> Number:
        """The first in bending, on rigid bearings, without what is on the drive end."""
        masses = [(seat.position, seat.seat_weight / GRAVITY) for seat in self.seats]
        own = self.density * section_area(self.diameter) / GRAVITY
        return 30 / maths.pi * beam.critical_speed(self.span, self.rigidity, own, masses)

    def end_beyond(self, bearing: Any) -> Number:
        """Where the shaft stops."""
        way, side = OUTWARD[bearing.end], bearing.end == "b"
        seats = [seat for seat in self.seats if seat.may_overhang(bearing.end)]
        ends = [bearing.outer_face, *(seat.position + seat.grip[side] for seat in seats)]
        if bearing is self.driving_bearing:
            ends.append(self.drive_position + way * bearing.bore)
        return (maths.maximum if side else maths.minimum)(*ends)

    @property
    def steps(self) -> list[tuple[Number, Number, Number]]:
        """The start, the end and the diameter of each length."""
        a, b = self.bearings
        return [
            (self.end_beyond(a), a.inner_face, a.bore),
            (a.inner_face, b.inner_face, self.diameter),
            (b.inner_face, self.end_beyond(b), b.bore),
        ]

    @response("lb")
    def weight(self) -> Number:
        """Of the shaft, without its bearings, and without the steel that solid gears count."""
        volume = sum((end - start) * section_area(size) for start, end, size in self.steps)
        for seat in self.seats:
            if seat.fills_bore:
                volume -= (seat.grip[1] - seat.grip[0]) * section_area(seat.seat_diameter)
        return self.density * volume

    @assumption("diameter")
    def _diameter_assumed(self) -> str:
        if self.given("diameter") or any(bearing.given("bore") for bearing in self.bearings):
            return ""
        return "No diameter or bore is given, so the diameter is {diameter}, from the torque alone."

    @assumption("overhung_load")
    def _pull_assumed(self) -> str:
        if not self.given("overhung_load"):
            return ""
        aim = "" if self.given("overhung_direction") else ", in the direction that is worst"
        return f"The overhung load acts {{overhang}} outside bearing {self.drive_end}{aim}."

    @check
    def _below_critical_speed(self) -> Number:
        """The speed is over half the critical speed, which soft bearings lower a great deal."""
        return 0.5 - self.duty.highest(abs(self.speed)) / self.critical_speed
