"""The members of a stage as they sit on the train's shafts."""

import copy
from collections.abc import Iterable
from typing import Any

from analyses.gear_train.bays import Bay
from analyses.gearing.metric import MM
from analyses.shafting.loading import PointLoad, cone_forces, cylinder_forces, tooth_load, toward
from analyses.shafting.shaft import HANDS
from analyses.shafting.spindle import Seat, deflection_response, mounting_option
from harness import Input, Number, Option, limit, maths

WITH_SHAFTS = ("shafts", True)
#: The least rim over a keyway, in modules.
_KEYED_RIM = 2.5
#: A fixed dimension may be this far, in inches, inside a limit that it was made to meet.
SLACK = 1e-6


def hand_of(sign: int) -> str:
    return "right" if sign > 0 else "left"


def keyway_depth(shaft_diameter: Number) -> Number:
    """t_2, in the hub. It is within 0.5 mm of DIN 6885 for shafts of 20 to 50 mm."""
    return 1.8 / MM + 0.045 * shaft_diameter


class TrainSeat(Seat, when=WITH_SHAFTS):
    """The input or the output of its parent, a stage. It has a `reach` from its axis."""

    deflection = deflection_response()

    @property
    def is_input(self) -> bool:
        return self is self.parent.input_seat

    @property
    def other_seat(self) -> Any:
        return self.parent.output_seat if self.is_input else self.parent.input_seat

    @property
    def is_repeated(self) -> bool:
        """Whether it is an idler in its second mesh."""
        return bool(self.is_input and self.parent.follows_an_idler)

    @property
    def mates(self) -> list[Any]:
        after = None if self.is_input else self.parent.driven_by_idler
        return [self.other_seat, *([after.gear] if after else [])]

    @property
    def shaft(self) -> Any:
        return self.parent.input_shaft if self.is_input else self.parent.output_shaft

    @property
    def title(self) -> str:
        return f"{self.parent._name}.{self._name}"

    @property
    def is_straddled(self) -> bool:
        """By default."""
        return bool(self.parent.joins_a_bay or (self.parent.turns_a_corner and not self.is_input))

    @property
    def is_moved(self) -> bool:
        follows = self.parent.joins_a_bay and self.other_seat.given("position")
        return bool(self.given("position") or follows)

    @property
    def usual_overhang(self) -> Number:
        gap, (start, end) = self.parent.parent.housing.gap, self.extent
        if self.is_input:
            return self.shaft.bearing_b.outset + gap - start
        return self.shaft.bearing_a.outset + gap + end

    @Input("in")
    def position(self) -> Number:
        """Of mid-face, from its shaft's bearing a toward b. By default, external cylindrical gears
        and a bevel gear stand side by side between the bearings, and all others are overhung."""
        shaft, stage, mate = self.shaft, self.parent, self.other_seat
        if not self.is_straddled:
            return shaft.span + self.usual_overhang if self.is_input else -self.usual_overhang
        inside = Bay(shaft).start_of(stage) + stage.middle_in_slot
        if self.is_moved:
            overhung = maths.maximum(mate.beyond("a"), mate.beyond("b"))
            inside = maths.where(overhung, inside, mate.position - mate.shaft.bearing_a.inset)
        return shaft.bearing_a.inset + inside

    @mounting_option()
    def mounting(self) -> str:
        return str(self.usual_mounting)

    @property
    def usual_mounting(self) -> str:
        return "integral" if self.is_input else "keyed"

    def beyond(self, end: str) -> Number:
        if self.given("position"):
            return super().beyond(end)
        return 1.0 if not self.is_straddled and (end == "b") == self.is_input else -1.0

    def push(self, sense: int) -> Number:
        """The teeth's torque on it about x, with the overload factor, if the train's is 1."""
        shaft = self.shaft
        way = sense * shaft.turning * (-1 if self.is_input else 1)
        return way * shaft.ratio * self.parent.overload_factor

    @property
    def torque_side(self) -> Number:
        """+1 if its torque passes through the side toward bearing a, else -1."""
        shaft = self.shaft
        if not Bay(shaft).is_rearranged:
            return 1.0 if self.is_input else -1.0
        others = [seat for seat in shaft.seats if seat is not self]
        far = others[0].position if others else shaft.drive_position
        return maths.where(self.position - far, 1.0, -1.0)

    def _least(self, rooms: Iterable[Number]) -> Number:
        found = list(rooms)
        return maths.minimum(*found) if found else self.unavailable("nothing is in its way")

    @property
    def rooms_from_shafts(self) -> list[Number]:
        return list(Bay(self.shaft).from_other_shafts(self))

    @limit("in", min="housing.gap", slack=SLACK)
    def shaft_clearance(self) -> Number:
        """It must clear the other shafts that pass it."""
        return self._least(self.rooms_from_shafts)

    @limit("in", min=0, slack=SLACK)
    def side_clearance(self) -> Number:
        """It must clear the bearings, and the gears with which it does not mesh."""
        return self._least(Bay(self.shaft).from_neighbors(self))

    @limit("in", min=0, slack=SLACK)
    def root_over_shaft(self) -> Number:
        """The roots must clear the shaft. Unless the mounting is integral, they need a rim of 2.5
        modules, over the keyway if there is one."""
        if self.seat_root is None:
            return self.unavailable("it has no external teeth")
        size = self.seat_diameter
        rim = 0.0 if self.mounting == "integral" else _KEYED_RIM / self.parent.diametral_pitch
        keyway = keyway_depth(size) if self.mounting == "keyed" else 0.0
        return (self.seat_root - size) / 2 - rim - keyway


def hand_on_shafts(declared: Any) -> Any:
    """A pinion's hand, whose default follows the layout if there is one."""

    def default(pinion: Any) -> str:
        stage = pinion.parent
        if not stage.parent.shafts:
            return str(declared.default)
        return str(pinion.matching_hand) if stage.gear.given("hand") else hand_of(stage.usual_hand)

    option = copy.copy(declared)
    option.meaning += " With shafts it sets the thrust, and by default it suits the layout."
    return option(default)


class PairSeat(TrainSeat, when=WITH_SHAFTS):
    """A pinion or a gear. If the deck gives the hand of one, that of the other follows."""

    @property
    def matching_hand(self) -> str:
        """The hand that suits the mate's."""
        return hand_of(HANDS[self.mate.hand] * self.parent.turning)

    hand = Option(
        "By default, that which suits the pinion's.", default="left", choices=tuple(HANDS)
    )(lambda gear: gear.matching_hand)

    @property
    def seat_weight(self) -> Number:
        return self.weight

    @property
    def contact(self) -> Any:
        """From its axis to the mesh."""
        cosine, sine = toward(self.parent.direction)
        return (cosine, sine) if self.is_input or self.parent.turning > 0 else (-cosine, -sine)

    def lead_from(self, tangent: Number) -> Number:
        if self.hand != self.matching_hand:
            reason = "external gears need opposite hands, and an internal pair the same; give one"
            tangent = maths.require(tangent, 0 * tangent, reason)
        return HANDS[self.hand] * tangent


class CylinderSeat(PairSeat):
    @property
    def extent(self) -> tuple[Number, Number]:
        return -self.width / 2, self.width / 2

    @property
    def reach(self) -> Number:
        return self.tip_radius if self.side > 0 else self.root_radius + self.rim_thickness

    @property
    def seat_root(self) -> Number:
        return self.root_diameter if self.side > 0 else None

    @property
    def fills_bore(self) -> bool:
        return bool(self.side > 0 and not self.given("rim_thickness"))

    def geared_loads(self, sense: int) -> list[PointLoad]:
        mesh, radius = self.parent, self.working_pitch_diameter / 2
        lead = 0.0 if mesh.double_helical else self.lead_from(maths.tan(mesh.psi_w))
        forces = cylinder_forces(self.push(sense) / radius, self.side * maths.tan(mesh.phi_w), lead)
        return [tooth_load(self.position, self.contact, radius, forces)]


class ConeSeat(PairSeat):
    """Its apex lies toward bearing b."""

    fills_bore = True

    @property
    def to_apex(self) -> Number:
        """From mid-face."""
        return self.point(self.parent.mean_cone_distance, 0.0)[0]

    @property
    def extent(self) -> tuple[Number, Number]:
        return self.to_apex - self.back[0], self.to_apex - self.apex_to_front_crown

    @property
    def reach(self) -> Number:
        return self.outside_diameter / 2

    @property
    def seat_root(self) -> Number:
        """A bore goes through to the toe, but an overhung pinion's own shaft ends at its heel."""
        is_head = self.mounting == "integral" and self.is_input and not self.given("position")
        return self.root_diameter if is_head else self.inner_root_diameter

    @property
    def rooms_from_shafts(self) -> list[Number]:
        rooms, stage = super().rooms_from_shafts, self.parent
        if not self.is_input:
            return rooms
        if self.given("position"):  # its bearing b may then lie toward the gear's shaft
            spare = self.position + self.to_apex - self.shaft.bearing_b.outer_face
            rooms.append(spare * toward(stage.shaft_angle)[1] - stage.output_shaft.diameter / 2)
        return [*rooms, *Bay(stage.output_shaft).from_bevel_pinion()]

    def geared_loads(self, sense: int) -> list[PointLoad]:
        mesh, radius = self.parent, self.mean_diameter / 2
        pressure, lead = maths.tan(mesh.phi) / maths.cos(mesh.psi), maths.tan(mesh.psi)
        forces = cone_forces(self.push(sense) / radius, pressure, self.lead_from(lead), self.gamma)
        return [tooth_load(self.position, self.contact, radius, forces)]
