"""How long a drive must run, and whether lists of loads are one duty cycle or separate cases."""

import copy
import math
from typing import Any

import numpy as np

from analyses.gearing.fatigue import greatest, total
from harness import Input, Number, Option, Part, assumption, maths

#: In lbf·in or rpm: an idle step is rated at this torque, and one at rest at this speed.
_NEXT_TO_NONE = 1e-9


def separate_cases_option() -> Option:
    return Option(
        "Rate each element of a list of hours by itself. Otherwise they are the steps of one duty"
        " cycle, whose damage adds up.",
        default=False,
        source="ISO 6336-6",
    )


def in_steps(declared: Any, *, signed: bool = False) -> Any:
    """The input, with zeros allowed in a list; or if it is `signed`, any number."""
    quantity = copy.copy(declared)
    quantity.in_list_at_least = -math.inf if signed else 0
    quantity.meaning += " In a list, it may be " + ("zero or negative." if signed else "zero.")
    return quantity


def never_zero(values: Number) -> Number:
    """The sizes of a list's elements. The formulas need some load and some speed."""
    return maths.maximum(abs(values), _NEXT_TO_NONE) if np.ndim(values) else values


class SteppedLoad(Part):
    """A torque whose steps may brake or idle."""

    torque: Any

    @property
    def load_torque(self) -> Number:
        """What the teeth are rated under, on whichever flank."""
        return never_zero(self.torque)

    @property
    def torque_signs(self) -> Number:
        """+1 where the input drives, -1 where it brakes, and 0 where it idles."""
        torque = self.torque
        if not np.ndim(torque):
            return 1.0
        return maths.where(torque, 1.0, 0.0) - maths.where(-torque, 1.0, 0.0)

    def if_loaded(self, factor: Number) -> Number:
        """A factor on the load, or a check's margin. It is 1 where there is no load."""
        return maths.where(-abs(self.torque_signs), 1.0, factor)

    def after_losses(self, torque: Number, efficiency: Number) -> Number:
        """At the output. Where that drives, it must make up the losses."""
        return maths.where(self.torque_signs, torque * efficiency / 100, torque / efficiency * 100)


class Duty(SteppedLoad):
    """For a pair whose members have `cycles`."""

    pinion: Any
    gear: Any

    separate_cases = separate_cases_option()

    @Input("h", above=0, in_list_at_least=0)
    def design_hours(self) -> Number:
        """The running time for which the gears are rated, or a list with that of each load step.
        Or give the pinion's cycles."""
        return self.hours_of(self.pinion.cycles, self.pinion.speed)

    @staticmethod
    def hours_of(turns: Number, speed: Number) -> Number:
        """A step that stands still has no running time."""
        hours = turns / (60 * speed)
        return maths.where(-speed, 0.0, hours) if np.ndim(speed) else hours

    @property
    def reversal(self) -> Number:
        """Positive if the steps of a duty cycle load both flanks, and otherwise negative."""
        if not self.is_duty_cycle:
            return -1.0
        return greatest(self.torque_signs) + greatest(-self.torque_signs) - 1.5

    @property
    def members(self) -> tuple[Any, ...]:
        return self.pinion, self.gear

    @property
    def lists_designs(self) -> bool:
        """Whether the lists describe several pairs of gears, and not just several loads."""
        raise NotImplementedError

    @property
    def is_duty_cycle(self) -> bool:
        if self.given("design_hours"):
            steps = np.ndim(self.design_hours)
        else:
            steps = any(np.ndim(m.cycles) for m in self.members if m.given("cycles"))
        return bool(steps) and not self.separate_cases and not self.lists_designs

    def over_duty(self, values: Number) -> Number:
        """The sum over a duty cycle. Separate cases stay apart."""
        return total(values) if self.is_duty_cycle else values

    @property
    def design_turns(self) -> Number:
        """The pinion's turns in each step. Without hours, a tooth is loaded once in a turn."""
        if self.given("design_hours"):
            return 60 * self.pinion.speed * self.design_hours
        return self.pinion.cycles

    @assumption("pinion.cycles", "gear.cycles")
    def _life_assumed(self) -> str:
        if self.given("design_hours") or self.pinion.given("cycles") or self.gear.given("cycles"):
            return ""
        return (
            "No life is given, so the pinion is rated for {pinion.cycles}, which take"
            " {design_hours}. Give design_hours."
        )

    @assumption("pinion.cycles", "gear.cycles")
    def _steps_assumed(self) -> str:
        return self.meaning_of_lists()

    @assumption("pinion.cycles", "gear.cycles")
    def _reversal_assumed(self) -> str:
        return self.meaning_of_braking()

    def meaning_of_braking(self) -> str:
        if self.reversal < 0:
            return ""
        return (
            "The torque changes its sign. So each flank has its own pitting damage, and the roots"
            " keep 70 % of their strength unless a member's reversed_bending is given as false."
        )

    def meaning_of_lists(self) -> str:
        if self.is_duty_cycle:
            return (
                "The lists are the steps of one duty cycle, whose damage is summed by Miner's rule."
                " To rate each by itself, set separate_cases."
            )
        if not any(map(np.ndim, (self.torque, *(member.cycles for member in self.members)))):
            return ""
        remedy = " For a duty cycle, give design_hours as a list too."
        return "The lists are separate cases, each rated as if it were the only one." + (
            "" if self.separate_cases or self.lists_designs else remedy
        )
