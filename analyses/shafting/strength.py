"""A shaft's notches, and its safety against fatigue and yield at each."""

from typing import Any, NamedTuple

import numpy as np

from analyses.gearing.metric import MM
from analyses.shafting import din743
from analyses.shafting.din743 import NotchedSection
from analyses.shafting.loading import Loading
from analyses.shafting.steel import SOURCE, ShaftSteel, nominal_stresses
from analyses.shafting.supports import OUTWARD
from harness import Input, Number, check, maths, response, sheet


class LoadedNotch(NamedTuple):
    """The moment and the torque are those of each step."""

    name: str
    section: NotchedSection
    moment: Number
    torque: Number


class SpindleStrength(ShaftSteel):
    """For a `Spindle`. Each notch is rated for the highest loads of the duty, as if they lasted."""

    @Input("in", above=0)
    def fillet_radius(self) -> Number:
        """At the shoulders. By default a fortieth of the smaller bore, which bearings allow."""
        return maths.minimum(*(bearing.bore for bearing in self.bearings)) / 40

    @property
    def blank_diameter(self) -> Number:
        """The largest, which may be that of a pinion cut on the shaft."""
        roots = [seat.seat_root for seat in self.seats if seat.mounting == "integral"]
        return maths.maximum(self.diameter, *(root for root in roots if root is not None))

    def _at_seat(self, seat: Any, loading: Loading) -> LoadedNotch:
        size = seat.seat_diameter
        if seat.mounting == "integral":
            large = 1.5 * size if seat.seat_root is None else seat.seat_root
            section = self.at_shoulder(size, large, self.fillet_radius)
        else:
            section = self.under_hub(size, seat.mounting)
        moment = seat.moment_under(loading)
        return LoadedNotch(f"Under {seat.title}", section, moment, self.rated_torque_steps)

    def _at_bearing(self, bearing: Any, loading: Loading) -> LoadedNotch:
        """Its shoulder takes the greater of the moments there and in the bearing's middle."""
        overhung = [
            seat.beyond(bearing.end) for seat in self.seats if seat.may_overhang(bearing.end)
        ]
        overhung += [1.0] * (bearing is self.driving_bearing)
        face, middle = bearing.inner_face, bearing.position
        moment, torque = loading.worst(lambda beam: beam.moment(face)), 0.0
        if overhung:
            moment = maths.maximum(moment, loading.worst(lambda beam: beam.moment(middle)))
            torque = maths.where(maths.maximum(*overhung), self.rated_torque_steps, 0.0)
        section = self.at_shoulder(bearing.bore, self.diameter, self.fillet_radius)
        return LoadedNotch(f"Shoulder of bearing {bearing.end}", section, moment, torque)

    def _at_drive_end(self, bearing: Any, loading: Loading) -> LoadedNotch:
        """The keyway, at the inner edge of a hub that is two bores long."""
        moment = 0.0
        if self.given("overhung_load"):
            inward = OUTWARD[bearing.end] * maths.minimum(bearing.bore, self.overhang)
            moment = loading.worst(lambda beam: beam.moment(self.drive_position - inward))
        section = self.under_hub(bearing.bore, "keyed")
        return LoadedNotch("Keyway of the drive end", section, moment, self.rated_torque_steps)

    def _notches(self, loading: Loading) -> list[LoadedNotch]:
        found = [self._at_seat(seat, loading) for seat in self.seats]
        found += [self._at_bearing(bearing, loading) for bearing in self.bearings]
        if bearing := self.driving_bearing:
            found.append(self._at_drive_end(bearing, loading))
        return found

    def _fatigue_safety(self, notch: LoadedNotch, thrust: Number) -> Number:
        duty, size = self.duty, notch.section.diameter / MM
        moment, torque, thrust = (
            duty.highest(duty.while_turning(load)) for load in (notch.moment, notch.torque, thrust)
        )
        swing = duty.torque_swing
        amplitude = nominal_stresses(size, moment, swing * torque)
        mean = nominal_stresses(size, 0.0, (1 - swing) * torque, thrust)
        return din743.fatigue_safety(notch.section.shares_used(amplitude, mean), swing)

    def _yield_safety(self, notch: LoadedNotch, thrust: Number) -> Number:
        duty, loads = self.duty, (notch.moment, notch.torque, thrust)
        peaks = (duty.peak_factor * duty.highest(load) for load in loads)
        return notch.section.yield_safety(nominal_stresses(notch.section.diameter / MM, *peaks))

    def _at_each_notch(self, safety: Any) -> dict[str, Number]:
        loading = self.loading
        thrust = loading.most_thrust
        return {notch.name: safety(notch, thrust) for notch in self._notches(loading)}

    @response("", source=SOURCE)
    def fatigue_safety_factor(self) -> Number:
        """S_D at the weakest notch, for unlimited life under the highest load at which it turns."""
        return maths.minimum(*self._at_each_notch(self._fatigue_safety).values())

    @response("", source=SOURCE)
    def yield_safety_factor(self) -> Number:
        """S_F at the weakest notch, under the peak load."""
        return maths.minimum(*self._at_each_notch(self._yield_safety).values())

    @check
    def _is_strong_enough(self) -> Number:
        """A safety factor of the shaft is under 1.2, which is the least that DIN 743 allows."""
        lower = maths.minimum(self.fatigue_safety_factor, self.yield_safety_factor)
        return lower - din743.LEAST_SAFETY + 1e-5

    @sheet
    def _notch_sheet(self) -> list[tuple[str, ...]]:
        """Safety factors at the notches.

        By DIN 743, for the worst step of the duty and the worse sense of rotation.
        """
        fatigue, yielding = map(self._at_each_notch, (self._fatigue_safety, self._yield_safety))

        def shown(factor: Number) -> str:
            return f"{np.min(factor):.2f}" if np.min(factor) < 100 else "over 100"

        rows = [(name, shown(fatigue[name]), shown(yielding[name])) for name in fatigue]
        return [("Notch", "Fatigue", "Yield"), *rows]
