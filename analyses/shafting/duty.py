"""The duty of shafts and bearings. A torque may be negative or zero, and a speed zero."""

from typing import Any

import numpy as np

from analyses.gearing.duty import separate_cases_option
from analyses.gearing.fatigue import greatest
from analyses.gearing.parts import Facet
from harness import Input, Number, Option, assumption, maths

_SENSES = {"both": (1, -1), "forward": (1,), "reverse": (-1,)}


class LoadSteps(Facet):
    """For a part with `speed`, `design_hours` and `is_duty_cycle`. Separate cases stay apart."""

    def highest(self, values: Number) -> Number:
        return greatest(values) if np.ndim(values) and self.is_duty_cycle else values

    def while_turning(self, values: Number) -> Number:
        """Zero for the steps that stand still."""
        return maths.where(-abs(self.speed), 0.0, values)

    def mean_over_time(self, values: Number) -> Number:
        if not self.is_duty_cycle:
            return values
        return np.sum(values * self.design_hours) / np.sum(self.design_hours)

    @property
    def total_hours(self) -> Number:
        return np.sum(self.design_hours) if self.is_duty_cycle else self.design_hours

    @property
    def senses(self) -> tuple[int, ...]:
        return _SENSES[self.rotation]


class OwnDuty(LoadSteps):
    """For an analysis of one shaft or one bearing."""

    speed = Input("rpm", "Speed of rotation. At 0, the load is static.", at_least=0)
    design_hours = Input(
        "h",
        "The life that is wanted, or a list with the running time of each load step.",
        above=0,
        in_list_at_least=0,
    )
    separate_cases = separate_cases_option()
    overload_factor = Input("", "K_A, on all loads, for shocks from outside.", default=1, above=0)
    peak_factor = Input(
        "",
        "The peak load, as at a start, over the highest load times its overload_factor. It is for"
        " yield and for the bearings' static safety.",
        default=2,
        at_least=1,
    )

    @property
    def duty(self) -> Any:
        return self

    @property
    def is_duty_cycle(self) -> bool:
        steps = self.given("design_hours") and np.ndim(self.design_hours)
        return bool(steps) and not self.separate_cases

    @assumption()
    def _steps_assumed(self) -> str:
        if self.is_duty_cycle:
            return "The lists are the steps of one duty cycle. To rate each, set separate_cases."
        if self.separate_cases or not np.ndim(self.listed_result):
            return ""
        return "The lists are separate cases. For a duty cycle, give design_hours as a list too."


class TorqueDuty(Facet):
    """What a shaft's duty has beyond a bearing's."""

    rotation = Option(
        "Forward is clockwise, looking along the input shaft from its bearing a to b. With both,"
        " each result is the worse of the two.",
        default="both",
        choices=tuple(_SENSES),
    )

    @Input("", at_least=0, at_most=1, source="DIN 743")
    def torque_swing(self) -> Number:
        """The torque's amplitude over its highest value, for fatigue: 0.5 for frequent starts, and
        1 for reversals. By default 0, unless the torque of a duty cycle changes its sign."""
        if not self.is_duty_cycle:
            return 0.0
        torque = self.while_turning(self.torque)
        ahead, astern = self.highest(torque), self.highest(-torque)
        less, more = maths.minimum(ahead, astern), maths.maximum(ahead, astern)
        return maths.where(-less, 0.0, (1 + less / (more + 1e-300)) / 2)

    @assumption("torque_swing")
    def _swing_assumed(self) -> str:
        if self.given("torque_swing"):
            return ""
        if np.any(self.torque_swing):
            return "The duty's torque changes its sign, so torque_swing is {torque_swing}."
        return (
            "For the fatigue of shafts the torque is steady, and torque_swing is {torque_swing}."
            " Give 0.5 for frequent starts, or 1 for reversals."
        )
