"""A rolling bearing: its size and ratings, and its life under the loads that a subclass gives."""

from typing import Any

from analyses.gearing.metric import KG, MM, NEWTONS
from analyses.gearing.parts import Facet
from analyses.shafting import iso281
from analyses.shafting.beam import is_nothing
from analyses.shafting.series import FITTED_BORES, SERIES, BearingKind
from harness import Input, Number, Option, assumption, check, limit, maths, response

#: What a catalogue gives beyond the bore, each with its inch unit's size in that of the fits.
FITTED = {
    "dynamic_rating": NEWTONS,
    "static_rating": NEWTONS,
    "outside_diameter": MM,
    "width": MM,
    "weight": KG,
    "limiting_speed": 1.0,
}
#: In lbf, the rounding error that thrusts may leave where they cancel.
NO_LOAD = 1e-7
#: Y_0 over Y, of any tapered bearing. ISO 76 and 281.
_STATIC_SHARE = 0.55


def series_option(default: str = "ball_63") -> Option:
    meaning = "Deep groove ball, cylindrical roller or tapered roller, with its dimension series."
    return Option(meaning, default=default, choices=tuple(SERIES))


def _fitted(name: str, unit: str, meaning: str) -> Any:
    quantity = Input(unit, f"{meaning} By default, from a fit of the series.", above=0)
    return quantity(lambda bearing: bearing.unless_listed(name))


class RollingBearing(Facet):
    """A subclass has `bore`, `speed`, a `duty`, and `load_cases`: the radial and the axial load for
    each sense of rotation, with the overload factor."""

    series = series_option()
    dynamic_rating = _fitted("dynamic_rating", "lbf", "C, the basic dynamic load rating.")
    static_rating = _fitted("static_rating", "lbf", "C_0, the basic static load rating.")
    outside_diameter = _fitted("outside_diameter", "in", "D.")
    width = _fitted("width", "in", "B; of a tapered bearing, the total width T.")
    weight = _fitted("weight", "lb", "Of the bearing.")
    limiting_speed = _fitted("limiting_speed", "rpm", "The most that it may run at.")

    @property
    def kind(self) -> BearingKind:
        return SERIES[self.series].kind

    def unless_listed(self, name: str) -> Number:
        return getattr(SERIES[self.series], name).at(self.bore * MM) / FITTED[name]

    def is_listed(self, name: str) -> bool:
        return self.given(name)

    def axial_factor_under(self, axial: Number) -> Number:
        return self.axial_factor if self.is_listed("axial_factor") else self._usual_factor(axial)

    def _usual_factor(self, axial: Number) -> Number:
        if self.kind.name == "ball":
            return iso281.ball_axial_factor(axial, self.static_rating)
        return self.kind.axial_factors[0]

    @Input("", at_least=0, source="ISO 281")
    def axial_factor(self) -> Number:
        """Y. By default a ball bearing's follows from its thrust, and a tapered one's is usual for
        its series."""
        return self.unlisted_axial_factor

    @property
    def unlisted_axial_factor(self) -> Number:
        return self._usual_factor(maths.maximum(*(axial for _, axial in self.load_cases)))

    def load_under(self, radial: Number, axial: Number) -> Number:
        """P."""
        if is_nothing(axial):
            return radial
        factor = self.axial_factor_under(axial)
        return iso281.equivalent_load(radial, axial, self.kind.radial_factors[0], factor)

    def _static_load_under(self, radial: Number, axial: Number) -> Number:
        if is_nothing(axial):
            return radial
        kind, factor = self.kind, self.kind.axial_factors[1]
        if kind.name == "tapered" and self.is_listed("axial_factor"):
            factor = _STATIC_SHARE * self.axial_factor
        return iso281.equivalent_load(radial, axial, kind.radial_factors[1], factor)

    def wear_under(self, load: Number) -> Number:
        return iso281.wear_rate(load, self.dynamic_rating, self.kind.exponent, abs(self.speed))

    def life_at(self, wear: Number) -> Number:
        """Palmgren and Miner's sum over the steps of a duty cycle."""
        return 1 / (self.duty.mean_over_time(wear) + 1 / iso281.ENDLESS)

    @response("lbf", source="ISO 281")
    def equivalent_load(self) -> Number:
        """P, with the overload factor."""
        return maths.maximum(*(self.load_under(*case) for case in self.load_cases))

    @response("h", source="ISO 281")
    def life_hours(self) -> Number:
        """L_10h, the basic rating life, which 90 % of such bearings reach."""
        loads = (self.load_under(*case) for case in self.load_cases)
        return maths.minimum(*(self.life_at(self.wear_under(load)) for load in loads))

    @response("", source="ISO 76")
    def static_safety_factor(self) -> Number:
        """s_0, under the peak load."""
        load = maths.maximum(*(self._static_load_under(*case) for case in self.load_cases))
        share = self.duty.peak_factor * self.duty.highest(load) / self.static_rating
        return 1 / (share + 1e-12)

    @limit("lbf", min=0)
    def thrust_reserve(self) -> Number:
        """The thrust must be within what the bearing takes: half a ball bearing's static rating, a
        quarter in series 60, all of a tapered one's, and none for type NU."""
        thrust = self.duty.highest(maths.maximum(*(axial for _, axial in self.load_cases)))
        reserve = self.kind.most_thrust * self.static_rating - thrust
        return maths.where(thrust - NO_LOAD, reserve, 1.0)

    @property
    def fit_in_words(self) -> str:
        """Which of its values are not a catalogue's, and how far off they may be."""
        fits = SERIES[self.series]
        fitted = [name for name in list(FITTED)[:-1] if not self.is_listed(name)]
        if not fitted:
            return ""
        errors = ", ".join(f"{name} ±{getattr(fits, name).error} %" for name in fitted)
        spread = (1 + fits.dynamic_rating.error / 100) ** self.kind.exponent
        life = f" The life may be out by a factor of {spread:.1f}." * (
            fitted[0] == "dynamic_rating"
        )
        return f"At a bore of {{bore}}, a smooth fit of {self.series} gives {errors}.{life}"

    @assumption("dynamic_rating", "static_rating", "outside_diameter")
    def _fit_assumed(self) -> str:
        return self.fit_in_words

    @check
    def _bore_is_fitted(self) -> Number:
        """The bore is outside 20 to 150 mm, over which the ratings were fitted. Give them."""
        if self.is_listed("dynamic_rating") and self.is_listed("static_rating"):
            return 1.0
        return maths.minimum(self.bore * MM - FITTED_BORES[0], FITTED_BORES[1] - self.bore * MM)

    @check
    def _takes_its_thrust(self) -> Number:
        """The thrust is more than this kind of bearing takes, so its life does not hold."""
        return self.thrust_reserve

    @check
    def _load_suits_formula(self) -> Number:
        """The load is over half the dynamic rating, where ISO 281's life no longer holds."""
        turning = self.duty.while_turning(self.equivalent_load)
        return 0.5 - self.duty.highest(turning) / self.dynamic_rating

    @check
    def _bears_the_peak(self) -> Number:
        """The peak load is over the static rating, and dents the raceways."""
        return self.static_safety_factor - 1

    @check
    def _lasts(self) -> Number:
        """The bearing's life is shorter than the design hours."""
        return self.life_hours / self.duty.total_hours - 1 + 1e-5

    @check
    def _within_its_speed(self) -> Number:
        """The bearing runs above its limiting speed."""
        return 1 - self.duty.highest(abs(self.speed)) / self.limiting_speed
