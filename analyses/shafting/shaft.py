"""One shaft under given loads."""

from typing import Any

from analyses.gearing.pair import HORSEPOWER
from analyses.shafting.duty import OwnDuty, TorqueDuty
from analyses.shafting.figures import SpindleFigures, bearing_rows
from analyses.shafting.loading import PointLoad, cylinder_forces, tooth_load, toward
from analyses.shafting.spindle import Seat, Spindle, deflection_response, mounting_option
from analyses.shafting.strength import SpindleStrength
from harness import Analysis, Input, Number, Option, PartList, limit, maths, response, sheet

HANDS = {"right": 1, "left": -1}


class GivenSeat(Seat):
    """An entry of `loads`."""

    position = Input("in", "From bearing a toward b. It may lie outside them.")
    weight = Input("lb", "Of the hub, for the critical speed only.", default=0, at_least=0)
    mounting = mounting_option()
    deflection = deflection_response()

    @property
    def shaft(self) -> Any:
        return self.parent

    @property
    def title(self) -> str:
        return self._name

    @property
    def seat_weight(self) -> Number:
        return self.weight

    @response("mrad", fixed_unit=True)
    def slope(self) -> Number:
        """Of the shaft here, with the overload factor."""
        return 1000 * self.shaft.slope_at(self.position)

    @response("lbf*in")
    def bending_moment(self) -> Number:
        """On the side where it is greater, with the overload factor."""
        return self.moment_under(self.shaft.loading)


class GivenForce(GivenSeat):
    """A pulley, a rotor or anything else whose forces are known."""

    force_y = Input("lbf", "Across the shaft.", default=0)
    force_z = Input("lbf", "Across the shaft, at a right angle to y.", default=0)
    thrust = Input("lbf", "Along the shaft, toward bearing b.", default=0)
    offset_y = Input("in", "From the axis to where the thrust acts.", default=0)
    offset_z = Input("in", "The same along z.", default=0)

    def fixed_loads(self) -> list[PointLoad]:
        factor = self.shaft.overload_factor
        force, thrust = (factor * self.force_y, factor * self.force_z), factor * self.thrust
        couple = -thrust * self.offset_y, -thrust * self.offset_z
        return [PointLoad(self.position, force, couple, thrust)]


class DrivenGear(GivenSeat):
    """An external cylindrical gear that brings the shaft its whole torque."""

    #: The sense of its mate's push, if the shaft turns forward.
    pushed = 1

    pitch_diameter = Input("in", "Of the working pitch circle.", above=0)
    pressure_angle = Input("deg", "Normal, on that circle.", default=20, above=0, below=45)
    helix_angle = Input("deg", "On that circle.", default=0, at_least=0, below=90)
    hand = Option("Of the helix.", default="right", choices=tuple(HANDS))
    direction = Input("deg", "From the axis to the mesh, from y toward z.", default=0)

    @property
    def seat_root(self) -> Number:
        return self.pitch_diameter

    @limit("in", min=0)
    def gear_over_shaft(self) -> Number:
        """The pitch circle must lie outside the shaft. The roots must too, which is yours to check,
        since the size of the teeth is not known here."""
        return (self.pitch_diameter - self.seat_diameter) / 2

    def geared_loads(self, sense: int) -> list[PointLoad]:
        radius, helix = self.pitch_diameter / 2, maths.radians(self.helix_angle)
        pressure = maths.tan(maths.radians(self.pressure_angle)) / maths.cos(helix)
        around = self.pushed * sense * self.shaft.overload_factor / radius
        forces = cylinder_forces(around, pressure, HANDS[self.hand] * maths.tan(helix))
        return [tooth_load(self.position, toward(self.direction), radius, forces)]


class DrivingGear(DrivenGear):
    """One that passes the whole torque on."""

    pushed = -1


class Shaft(SpindleFigures, SpindleStrength, Spindle, TorqueDuty, OwnDuty, Analysis):
    """A shaft on two rolling bearings under given loads, rated by DIN 743 and ISO 281."""

    alternatives = [("torque", "power")]
    is_stub = False

    loads = PartList(
        "What sits on the shaft. load1., load2. and so on then have the position and the forces.",
        stem="load",
        kinds={"force": GivenForce, "driven_gear": DrivenGear, "driving_gear": DrivingGear},
    )
    span = Input(
        "in", "From bearing a to b; of tapered ones, between the pressure centers.", above=0
    )

    @Input("lbf*in")
    def torque(self) -> Number:
        """A negative one loads the gears' other flanks. Give this or the power."""
        return HORSEPOWER * self.power / self.speed

    @Input("hp")
    def power(self) -> Number:
        """Give this or the torque."""
        return self.torque * self.speed / HORSEPOWER

    @property
    def seats(self) -> list[GivenSeat]:
        return self.parts_of_kind(GivenSeat)

    @property
    def rated_torque_steps(self) -> Number:
        return self.overload_factor * abs(self.torque)

    @property
    def usual_drive_end(self) -> str:
        pushes = {gear.pushed for gear in self.parts_of_kind(DrivenGear)}
        return "neither" if len(pushes) == 2 else "a"

    @property
    def listed_result(self) -> Number:
        return self.yield_safety_factor

    @response("")
    def shaft_safety_factor(self) -> Number:
        """The lower of those against fatigue and yield."""
        return maths.minimum(self.fatigue_safety_factor, self.yield_safety_factor)

    @response("h")
    def bearing_life_hours(self) -> Number:
        """The shorter of the two bearings' lives."""
        return maths.minimum(*(bearing.life_hours for bearing in self.bearings))

    @sheet
    def _bearing_sheet(self) -> list[tuple[str, ...]]:
        """Bearings.

        The loads have the overload factor, and the static safety is that under the peak load.
        """
        return bearing_rows({bearing._name: bearing for bearing in self.bearings})
