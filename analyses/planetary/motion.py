"""The speeds, torques and load cycles of a stage, whichever member is held."""

import math
from typing import Any

from analyses.gearing.duty import Duty, in_steps, never_zero
from analyses.gearing.pair import Drive
from analyses.gearing.parts import Facet
from harness import Input, Number, Option, assumption, maths, response

#: For each member that may be held, the faster and the slower of the other two.
_TURNING = {"ring": ("sun", "carrier"), "sun": ("ring", "carrier"), "carrier": ("sun", "ring")}
#: The sun's load cycles, if no life is given.
_USUAL_CYCLES = 1e7


class Motion(Facet, Drive):
    """Speeds and torques are magnitudes. A stage of a train overrides the speed and the load."""

    held = Option("The member that stands still.", default="ring", choices=tuple(_TURNING))
    speed_increaser = Option(
        "The slower of the two turning members is the input. Otherwise the faster is.",
        default=False,
    )
    speed = in_steps(Input("rpm", "Speed of the input.", above=0))

    @property
    def input_speed(self) -> Number:
        return self.speed

    @property
    def running_speed(self) -> Number:
        """The input's, as the gears are rated for it."""
        return never_zero(self.speed)

    @Input("lbf*in", above=0, in_list_at_least=-math.inf)
    def torque(self) -> Number:
        """Torque at the input. Give this or the power. In a list, it may be zero or negative."""
        return self.torque_from_power()

    @Input("hp", above=0, in_list_at_least=-math.inf)
    def power(self) -> Number:
        """Power at the input. Give this or the torque."""
        return self.power_at(self.torque)

    @property
    def input_and_output(self) -> tuple[str, str]:
        faster, slower = _TURNING[self.held]
        return (slower, faster) if self.speed_increaser else (faster, slower)

    @property
    def ring_teeth_for_ratio(self) -> Number:
        """Those that a given gear_ratio calls for."""
        reduction = 1 / self.gear_ratio if self.speed_increaser else self.gear_ratio
        basic = reduction if self.held == "carrier" else reduction - 1
        basic = 1 / basic if self.held == "sun" else basic
        reach = {"ring": "above 2", "sun": "between 1 and 2", "carrier": "above 1"}[self.held]
        ratio = "1 / gear_ratio of a speed_increaser" if self.speed_increaser else "gear_ratio"
        reason = f"with the {self.held} held, {ratio} must be {reach}"
        return self.sun.teeth * maths.require(basic, basic - 1, reason)

    @response("")
    def basic_ratio(self) -> Number:
        """Ring teeth over sun teeth: the ratio as seen from the carrier."""
        teeth = self.ring.teeth
        if self.given("gear_ratio") and self.ring.given("teeth"):
            reason = "gear_ratio and ring.teeth are both given and disagree; give only one"
            teeth = maths.require(teeth, 1e-3 - abs(teeth - self.ring_teeth_for_ratio), reason)
        return teeth / self.sun.teeth

    def _torque_share(self, member: str) -> Number:
        """A central member's torque over the input's, without losses."""
        shares = {"sun": 1.0, "ring": self.basic_ratio, "carrier": 1 + self.basic_ratio}
        driver = self.input_and_output[0]
        return 1.0 if member == driver else shares[member] / shares[driver]

    def turns_of(self, member: str) -> Number:
        """A central member's turns in one turn of the input."""
        return 0.0 if member == self.held else 1 / self._torque_share(member)

    @property
    def sun_turns_on_carrier(self) -> Number:
        """In one turn of the input."""
        relative = self.turns_of("sun") - self.turns_of("carrier")
        return -relative if self.held == "sun" else relative

    @property
    def sun_torque_share(self) -> Number:
        return self._torque_share("sun")

    def torque_on(self, member: str) -> Number:
        return self.torque * self._torque_share(member)

    @Input("", above=0)
    def gear_ratio(self) -> Number:
        """Input speed over output speed, under 1 for a speed increaser. It may be given in place
        of the ring's teeth."""
        return self._torque_share(self.input_and_output[1])

    @response("rpm")
    def output_speed(self) -> Number:
        """Speed of the output. It turns as the input does, unless the carrier is held."""
        return self.speed / self.gear_ratio

    @response("rpm")
    def carrier_speed(self) -> Number:
        """Speed of the carrier."""
        return self.speed * self.turns_of("carrier")

    @response("lbf*in")
    def carrier_torque(self) -> Number:
        """Torque on the carrier, without losses."""
        return self.torque_on("carrier")

    @response("%")
    def efficiency(self) -> Number:
        """Power out over power in, counting the teeth's sliding alone."""
        loss = (self.sun_mesh.sliding_loss + self.ring_mesh.sliding_loss) / 100
        loss = maths.provided(loss, 1 - loss, "friction locks the meshes")
        # The rest of the power passes as through a coupling, and rolls no teeth.
        rolling = self.sun_torque_share * self.sun_turns_on_carrier
        if self.speed_increaser:
            return 100 / (1 + rolling * loss / (1 - loss))
        return 100 * (1 - rolling * loss)

    @response("lbf*in")
    def output_torque(self) -> Number:
        """Torque at the output, after the sliding losses."""
        return self.after_losses(self.torque * self.gear_ratio, self.efficiency)


class StageDuty(Facet, Duty):
    """Each member has its own cycles, which all follow from the turns of the input."""

    @property
    def members(self) -> tuple[Any, ...]:
        return self.sun, self.planet, self.ring

    @property
    def lists_designs(self) -> bool:
        return bool(self.sun_mesh.lists_designs or self.ring_mesh.lists_designs)

    @property
    def _counted_member(self) -> Any:
        return next((member for member in self.members if member.given("cycles")), None)

    @property
    def design_turns(self) -> Number:
        """The input's turns in each step."""
        if self.given("design_hours"):
            return 60 * self.speed * self.design_hours
        if member := self._counted_member:
            return member.cycles / member.cycles_per_input_turn
        return _USUAL_CYCLES / self.sun.cycles_per_input_turn

    @Input("h", above=0, in_list_at_least=0)
    def design_hours(self) -> Number:
        """The running time for which the gears are rated, or a list with that of each load step.
        Or give one member's cycles."""
        return self.hours_of(self.design_turns, self.speed)

    @assumption("sun.cycles", "planet.cycles", "ring.cycles")
    def _life_assumed(self) -> str:
        if self.given("design_hours") or self._counted_member:
            return ""
        return (
            "No life is given, so the sun is rated for {sun.cycles}, which take {design_hours}."
            " Give design_hours."
        )

    @assumption("sun.cycles", "planet.cycles", "ring.cycles")
    def _steps_assumed(self) -> str:
        return self.meaning_of_lists()

    @assumption("sun.cycles", "planet.cycles", "ring.cycles")
    def _reversal_assumed(self) -> str:
        return self.meaning_of_braking()
