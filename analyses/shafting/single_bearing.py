"""One bearing under given loads, with its modified life."""

from analyses.gearing.metric import MM
from analyses.shafting import iso281
from analyses.shafting.bearing import RollingBearing
from analyses.shafting.duty import OwnDuty
from analyses.shafting.loading import size_of
from harness import Analysis, Input, Number, maths, response

_SOURCE = "ISO 281"


class Bearing(RollingBearing, OwnDuty, Analysis):
    """A rolling bearing under given loads: its life by ISO 281, and its static safety."""

    bore = Input("in", "d.", above=0)
    radial_load = Input("lbf", "F_r.", at_least=0)
    axial_load = Input(
        "lbf", "F_a. Of a tapered bearing, with what its partner induces.", default=0, at_least=0
    )
    running_viscosity = Input(
        "mm^2/s", "ν, of the oil at its running temperature.", above=0, fixed_unit=True
    )
    cleanliness = Input(
        "",
        "e_C: about 0.5 for finely filtered oil, and 0.1 to 0.3 for coarse.",
        default=0.3,
        above=0,
        at_most=1,
        source=_SOURCE,
    )
    reliability = Input("", "Of the modified life.", default=0.9, at_least=0.9, at_most=0.9995)

    @property
    def load_cases(self) -> list[tuple[Number, Number]]:
        factor = self.overload_factor
        return [(size_of(factor * self.radial_load), factor * self.axial_load)]

    @property
    def listed_result(self) -> Number:
        return self.life_hours

    @property
    def _mean_diameter(self) -> Number:
        return (self.bore + self.outside_diameter) / 2 * MM

    @Input("lbf", above=0, source=_SOURCE)
    def fatigue_load_limit(self) -> Number:
        """C_u. By default it follows from the static rating."""
        balls = self.kind.name == "ball"
        return iso281.fatigue_load_limit(self.static_rating, self._mean_diameter, balls=balls)

    @response("", source=_SOURCE)
    def viscosity_ratio(self) -> Number:
        """κ. A step that stands still wears nothing, and has 1."""
        speed = maths.where(-self.speed, 1.0, self.speed)
        ratio = self.running_viscosity / iso281.rated_viscosity(speed, self._mean_diameter)
        return maths.where(-self.speed, 1.0, ratio)

    @response("", source=_SOURCE)
    def life_modification_factor(self) -> Number:
        """a_ISO, for the oil's film and its cleanliness."""
        ratio, reason = (
            self.viscosity_ratio,
            "ISO 281 has none for a viscosity_ratio under 0.1",
        )
        margin = self.cleanliness * self.fatigue_load_limit / self.equivalent_load
        ratio = maths.provided(ratio, ratio - 0.1, reason)
        return iso281.life_modification(ratio, margin, balls=self.kind.name == "ball")

    @response("h", source=_SOURCE)
    def modified_life_hours(self) -> Number:
        """L_nm: the life at the reliability asked, with a_ISO."""
        wear = self.wear_under(self.equivalent_load) / self.life_modification_factor
        return iso281.reliability_factor(self.reliability) * self.life_at(wear)
