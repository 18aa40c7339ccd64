"""The two bearings of a shaft, and how they share its thrust."""

from typing import Any

from analyses.gearing.metric import MM
from analyses.shafting import iso281
from analyses.shafting.bearing import FITTED, NO_LOAD, RollingBearing, series_option
from analyses.shafting.loading import size_of
from analyses.shafting.series import SERIES
from harness import Input, Number, assumption, check, limit, maths, response

#: The arrangements in which each bearing holds the shaft one way, with the side of the bearing
#: that a thrust toward b loads.
OPPOSED = {"face_to_face": 1, "back_to_back": -1}
#: Each end of a shaft, with the way out of it along x.
OUTWARD = {"a": -1, "b": 1}
_OWN_DATA = ("series", "bore", "axial_factor", "pressure_center", *FITTED)


def seat_for(bore: Number) -> Number:
    """The usual diameter between the bearings, which gives them a shoulder."""
    return 1.1 * bore + 5 / MM


def bore_for(seat: Number) -> Number:
    """The inverse. On a shaft under 15 mm, the shoulder shrinks with it."""
    return maths.maximum((seat - 5 / MM) / 1.1, 0.6 * seat)


class ShaftBearing(RollingBearing):
    """`bearing_a` or `bearing_b` of its parent."""

    @property
    def end(self) -> str:
        return self._name[-1]

    @property
    def partner(self) -> Any:
        return self.parent.bearing_b if self.end == "a" else self.parent.bearing_a

    @property
    def duty(self) -> Any:
        return self.parent.duty

    @property
    def speed(self) -> Number:
        return self.parent.speed

    @property
    def is_described(self) -> bool:
        return any(map(self.given, _OWN_DATA))

    @property
    def _may_follow(self) -> bool:
        """Two bearings of type NU would leave the shaft free to slide."""
        return not (self.partner.given("series") and self.partner.kind.name == "roller")

    @property
    def is_copy(self) -> bool:
        """Whether the deck describes only its partner."""
        return not self.is_described and self.partner.is_described and self._may_follow

    def is_listed(self, name: str) -> bool:
        return bool((self.partner if self.is_copy else self).given(name))

    def unless_listed(self, name: str) -> Number:
        return getattr(self.partner, name) if self.is_copy else super().unless_listed(name)

    @property
    def unlisted_axial_factor(self) -> Number:
        is_copied = self.is_listed("axial_factor")
        return self.partner.axial_factor if is_copied else super().unlisted_axial_factor

    @series_option()
    def series(self) -> str:
        if self.partner.given("series") and self._may_follow:
            return str(self.partner.series)
        is_opposed = self.parent.given("arrangement") and self.parent.arrangement in OPPOSED
        return "tapered_302" if is_opposed else "ball_63"

    @Input("in", above=0)
    def bore(self) -> Number:
        """d. By default the other bearing's, or else what leaves a shoulder on the shaft."""
        return self.partner.bore if self.partner.given("bore") else bore_for(self.parent.diameter)

    @Input("in", above=0)
    def pressure_center(self) -> Number:
        """a: from the wide face of a tapered bearing's cup to where it carries the shaft. By
        default, from a fit of the series. For other bearings, half the width."""
        if self.is_copy:
            return self.partner.pressure_center
        fit = SERIES[self.series].pressure_center
        return fit.at(self.bore * MM) / MM if fit else self.width / 2

    @response("in")
    def inset(self) -> Number:
        """From where it carries the shaft to its inner face."""
        is_turned = self.parent.arrangement == "back_to_back"
        return self.pressure_center if is_turned else self.width - self.pressure_center

    @property
    def position(self) -> Number:
        return 0.0 if self.end == "a" else self.parent.span

    @property
    def outset(self) -> Number:
        return self.width - self.inset

    @property
    def inner_face(self) -> Number:
        return self.position - OUTWARD[self.end] * self.inset

    @property
    def outer_face(self) -> Number:
        return self.position + OUTWARD[self.end] * self.outset

    def _induced(self, loading: Any) -> list[Number]:
        loads = loading.sizes(lambda beam: beam.reactions[self.end])
        if self.kind.name != "tapered":
            return [0.0] * len(loads)
        factor = self.axial_factor_under(0.0)
        factor = maths.require(factor, factor, "a tapered bearing's axial_factor must be above 0")
        return [iso281.induced_thrust(load, factor) for load in loads]

    def _thrusts(self, loading: Any) -> list[Number]:
        arrangement, net = self.parent.arrangement, loading.net_thrusts
        if arrangement in OPPOSED:
            side = OPPOSED[arrangement] * OUTWARD[self.end]
            each = zip(self._induced(loading), self.partner._induced(loading), net, strict=True)
            return [iso281.opposed_thrust(own, other, side * push) for own, other, push in each]
        if self.kind.name == "tapered":
            reason = "a tapered bearing needs the arrangement face_to_face or back_to_back"
            return [maths.require(thrust, 0 * self.bore, reason) for thrust in net]
        locates = arrangement == f"locating_{self.end}"
        return [size_of(thrust) if locates else 0.0 for thrust in net]

    @property
    def load_cases(self) -> list[tuple[Number, Number]]:
        loading = self.parent.loading
        radial = loading.sizes(lambda beam: beam.reactions[self.end])
        return list(zip(radial, self._thrusts(loading), strict=True))

    @response("lbf")
    def radial_load(self) -> Number:
        """F_r, with the overload factor."""
        return self.parent.loading.worst(lambda beam: beam.reactions[self.end])

    @response("lbf")
    def axial_load(self) -> Number:
        """F_a, with the overload factor, and with what tapered bearings induce."""
        thrust = maths.maximum(*self._thrusts(self.parent.loading))
        return maths.where(thrust - NO_LOAD, thrust, 0.0)

    @response("mrad", fixed_unit=True)
    def slope(self) -> Number:
        """Of the shaft in this bearing."""
        return 1000 * self.parent.slope_at(self.position)

    @limit("in", min=0, slack=1e-9)
    def shoulder_height(self) -> Number:
        """The bore must not be above the shaft's diameter, or no gear could be slid into place."""
        if not (self.parent.given("diameter") and self.given("bore")):
            return self.unavailable("the one follows from the other")
        return (self.parent.diameter - self.bore) / 2

    @assumption("dynamic_rating", "static_rating", "outside_diameter")
    def _fit_assumed(self) -> str:
        if self.is_copy or (
            self.end == "b" and not (self.is_described or self.partner.is_described)
        ):
            return f"It is the same as {self.partner._name}."
        return self.fit_in_words

    @check
    def _slope_is_usual(self) -> Number:
        """The shaft slopes more than such a bearing takes: 3 mrad for balls, and 1.2 for rollers.
        That shortens its life."""
        return self.kind.most_slope - self.duty.highest(self.slope)
