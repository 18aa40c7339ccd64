"""The profile shifts of gears that are known by their spans or their sizes over pins.

A measurement gives the tooth's thickness, and so the shift less the thinning for backlash. A given
thinning, center distance or backlash parts the two. With none of these, nothing is thinned.
"""

from collections.abc import Iterable
from typing import Any

from analyses.gearing import involute
from analyses.gearing.parts import Facet
from harness import Number, assumption, maths


def shifts_in_words(gears: Iterable[Any]) -> str:
    """What a run says of the shifts that it has inferred."""
    members = [m for m in gears if m.infers_shift]
    if not members:
        return ""
    found = ", and ".join(
        f"{m._name}.profile_shift is {{{m._name}.profile_shift}}, with a thinning of"
        f" {{{m._name}.thinning}} modules"
        for m in members
    )
    tips = " and ".join(
        f"{m._name}.outside_diameter is {{{m._name}.outside_diameter}}"
        for m in members
        if not m.given("outside_diameter")
    )
    advice = f" So {tips}. Give the tips as measured, since the rating rests on them."
    return f"From the measured teeth, {found}." + advice * bool(tips)


class MeasuredPair(Facet):
    """Thinning is in normal modules. A member `infers_shift` if it is measured and has none."""

    @property
    def measured_filling_member(self) -> Any:
        """Of a measured pair, the member whose shift is left to fill the center distance."""
        lacking = [m for m in (self.gear, self.pinion) if not m.given("profile_shift")]
        unknown = [m for m in lacking if not m.arc_is_set]
        free = [m for m in lacking if m.infers_shift and not m.given("thinning")]
        return next(iter(unknown + free), None)

    def _shift_if(self, member: Any, both: Number) -> Number:
        """A member's shift, if the two are thinned by this much together."""
        if not member.infers_shift:
            return member.profile_shift
        mate = member.mate
        if member.given("thinning"):
            own = member.thinning
        elif mate.given("thinning") or (mate.arc_is_set and not mate.infers_shift):
            own = both - mate.thinning
        else:
            own = both / 2
        return member.measured_shift + member.side * own / (2 * maths.tan(self.phi))

    @property
    def _thinning_for_given_backlash(self) -> Number:
        play = self.backlash * self.transverse_pitch
        if self.given("center_distance"):
            return play / self.spread

        def thinning_at(angle: Number) -> Number:
            return play * maths.cos(angle) / maths.cos(self.phi_t)

        def excess(angle: Number) -> Number:
            gears, pinions = (
                self._shift_if(m, thinning_at(angle)) for m in (self.gear, self.pinion)
            )
            rise = involute.involute(angle) - involute.involute(self.phi_t)
            return rise - self._involute_per_shift * (gears + self.sign * pinions)

        reason = "the measured teeth are so thin that they are loose at any center distance"
        return thinning_at(maths.root(excess, 0.0, 1.5, reason))

    def inferred_shift(self, member: Any) -> Number:
        """Of a measured member that does not fill the center distance."""
        if member.given("thinning"):
            return self._shift_if(member, None)
        if self.given("center_distance") and member.mate.infers_shift:
            cut = self.gear.measured_shift + self.sign * self.pinion.measured_shift
            both = 2 * self.sign * (self.tight_shift_sum - cut) * maths.tan(self.phi)
            return self._shift_if(member, both)
        if self.given("backlash"):
            return self._shift_if(member, self._thinning_for_given_backlash)
        return member.measured_shift

    @assumption("pinion.profile_shift", "gear.profile_shift")
    def _shifts_inferred(self) -> str:
        return shifts_in_words((self.pinion, self.gear))
