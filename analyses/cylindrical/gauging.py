"""What the shop measures to check the tooth thickness: the span, and the size over pins.

A ring's spaces are measured so too, and must stay open down to its roots.
"""

from analyses.cylindrical.teeth import Teeth
from analyses.gearing import involute
from analyses.gearing.metric import MM
from analyses.gearing.parts import Facet
from analyses.iso6336 import tolerances
from harness import Input, Number, check, limit, maths, response

#: In normal modules: the usual pins in an external and in an internal gear, and how far a size
#: over pins must clear the tip diameter, so that flat anvils rest on the pins at either limit.
_USUAL_PINS, _PINS_STAND_OUT = {1: 1.728, -1: 1.44}, 0.2
#: In normal modules, more thinning than any usual backlash calls for.
_MOST_THINNING = 0.2
_PINS_MISS = "the pins miss the involute; give another pin_diameter"


def _wholeness(count: Number) -> Number:
    """Positive for a whole number."""
    return 1e-9 - abs(count - maths.floor(count + 0.5))


def _whole(count: Number, reason: str) -> Number:
    return maths.provided(maths.floor(count + 0.5), _wholeness(count), reason)


class Gauging(Teeth, Facet):
    """An internal gear's spaces have the form of external teeth, and are measured as such. A
    `half_angle` is half that, on the base circle, of an external tooth or an internal space."""

    @property
    def _base_half_angle(self) -> Number:
        half_tooth = self.half_angle_at(0.0)
        return half_tooth if self.side > 0 else maths.pi / self.teeth - half_tooth

    def half_angle_if_thinner(self, thinner: Number) -> Number:
        loss = thinner / (self.pitch_diameter * maths.cos(self.mesh.psi))
        return self._base_half_angle - self.side * loss

    def _thickness_at(self, half_angle: Number) -> Number:
        mesh = self.mesh
        arc = self.pitch_diameter * (half_angle - involute.involute(mesh.phi_t))
        arc = arc * maths.cos(mesh.psi)
        return arc if self.side > 0 else self.in_inches(maths.pi) - arc

    @property
    def measured_thicknesses(self) -> list[tuple[str, Number]]:
        found = [("span", self._by_span)] if self.given("span") else []
        found += [("over_pins", self._by_pins)] if self.given("over_pins") else []
        return [(name, self._thickness_at(half_angle)) for name, half_angle in found]

    def _touching(self, measure: Number, point: Number, reason: str) -> Number:
        """The measure, where the gauge touches the involute at radius of curvature `point`."""
        point = self.side * point
        room = maths.minimum(self.tip_curvature_radius - point, point - self.form_point)
        return maths.provided(measure, room, reason)

    @Input("", at_least=1)
    def span_teeth(self) -> Number:
        """Teeth (of an internal gear, spaces) between the jaws. By default, the number that puts
        the jaws nearest the shifted pitch circle."""
        if self.given("span"):
            return self.unavailable("a span means nothing without its number of teeth")
        radius = self.pitch_radius + self.in_inches(self.profile_shift)
        roll = maths.sqrt(maths.maximum((radius / self.base_radius) ** 2 - 1, 1e-12))
        angle = roll / maths.cos(self.mesh.psi_b) ** 2 - self._base_half_angle
        # Standard 20° gears with a multiple of 9 teeth tie; rounding error must not decide.
        return maths.maximum(maths.floor(angle * self.teeth / maths.pi + 1.5 + 1e-9), 1)

    @property
    def _spanned_pitches(self) -> Number:
        """Half the angle from the first tooth between the jaws to the last."""
        count = _whole(self.span_teeth, "span_teeth must be a whole number")
        return maths.pi * (count - 1) / self.teeth

    @property
    def _normal_base(self) -> Number:
        """A length normal to the flanks, for each radian of a half angle."""
        return self.base_diameter * maths.cos(self.mesh.psi_b)

    @property
    def _by_span(self) -> Number:
        return self.span / self._normal_base - self._spanned_pitches

    def span_at(self, half_angle: Number) -> Number:
        return self._normal_base * (half_angle + self._spanned_pitches)

    @Input("in", above=0)
    def span(self) -> Number:
        """Base tangent length across span_teeth, normal to the teeth. If it is given, it sets the
        tooth thickness, and the profile shift if that is left out."""
        span = self.span_at(self._base_half_angle)
        point = span / 2 * maths.cos(self.mesh.psi_b)
        if self.mesh.given("face_width"):
            room = self.face_width / self.mesh.helices - span * maths.sin(self.mesh.psi_b)
            span = maths.provided(span, room, "the face is too narrow for both jaws; use over_pins")
        return self._touching(span, point, "the jaws miss the involute; give another span_teeth")

    @property
    def _across_pins(self) -> Number:
        """The distance between their centers, times the cosine of the pressure angle there."""
        teeth = _whole(self.teeth, "only a whole number of teeth can be measured over pins")
        odd = teeth - 2 * maths.floor(teeth / 2)
        return self.base_diameter * maths.cos(odd * maths.pi / (2 * teeth))

    def _involute_at_pin(self, half_angle: Number, pin: Number) -> Number:
        angle = half_angle + self.side * pin / self._normal_base
        return angle - maths.pi / self.teeth if self.side > 0 else angle

    @Input("in", above=0)
    def pin_diameter(self) -> Number:
        """Diameter of the measuring pins, or balls if helical. By default 1.728 normal modules, or
        more where that is needed to stand out past the tips; in an internal gear, 1.44."""
        if self.given("over_pins"):
            return self.unavailable("a size over pins means nothing without their diameter")
        usual = self.in_inches(_USUAL_PINS[self.side])
        if self.side < 0:
            return usual
        # That size is rounded up, which alone must not rule out the usual pins.
        proud = self.least_proud_pin
        larger = maths.where(usual + self.in_inches(0.005) - proud, usual, proud)
        return maths.where(_wholeness(self.teeth), larger, usual)

    @property
    def least_proud_pin(self) -> Number:
        """The diameter of the smallest pins that stand out well past the tips."""
        side, across, base = self.side, self._across_pins, self._normal_base
        without = self._involute_at_pin(self._base_half_angle, 0.0)
        wanted = 2 * self.tip_radius + side * self.in_inches(_PINS_STAND_OUT)

        def pin(angle: Number) -> Number:
            return side * base * (involute.involute(angle) - without)

        def excess(angle: Number) -> Number:
            return across / maths.cos(angle) + side * pin(angle) - wanted

        # Rounded up to a hundredth of a module, it is a size that can be ordered.
        reaching = maths.ceil(100 * self.in_modules(pin(maths.root(excess, 0.0, 1.4)))) / 100
        return self.in_inches(maths.where(excess(0.0), 0, reaching))

    @property
    def _by_pins(self) -> Number:
        cosine = self._across_pins / (self.over_pins - self.side * self.pin_diameter)
        reason = "over_pins puts the pins inside the base circle; check it and pin_diameter"
        angle = maths.acos(maths.require(cosine, maths.minimum(cosine, 1 - cosine), reason))
        return involute.involute(angle) - self._involute_at_pin(0.0, self.pin_diameter)

    def over_pins_at(self, half_angle: Number) -> Number:
        pin, angle = self.pin_diameter, self._involute_at_pin(half_angle, self.pin_diameter)
        at_center = involute.inverse_involute(maths.provided(angle, angle, _PINS_MISS))
        point = self.base_radius * maths.tan(at_center)
        point = point - self.side * pin / 2 * maths.cos(self.mesh.psi_b)
        size = self._across_pins / maths.cos(at_center) + self.side * pin
        return self._touching(maths.provided(size, size, _PINS_MISS), point, _PINS_MISS)

    @Input("in", above=0)
    def over_pins(self) -> Number:
        """Size over two pins in opposite spaces, or the nearest to it; in an internal gear, between
        them. Helical gears take balls, both in one transverse plane. If it is given, it sets the
        tooth thickness, and the profile shift if that is left out."""
        return self.over_pins_at(self._base_half_angle)

    @Input("in", above=0)
    def thickness_tolerance(self) -> Number:
        """How much thinner than tooth_thickness the data sheet lets the teeth be. By default, twice
        what the runout of their accuracy class makes them vary."""
        runout = tolerances.runout(self.toleranced_diameter, self.mesh.module, self.tolerance_class)
        return 4 * maths.tan(self.mesh.phi) * runout / (1000 * MM)

    @property
    def tolerance_class(self) -> Number:
        """Under AGMA's rating, that which is like its quality, unless the deck gives a class."""
        mesh, classed = self.mesh, any(m.given("accuracy_class") for m in (self, *self.peers))
        if mesh.by_iso or (classed and not mesh.given("quality")):
            return self.accuracy_class
        return mesh.like_accuracy_class

    @property
    def toleranced_diameter(self) -> Number:
        """In mm. A rack has its pinion's tolerances, and a gear of very many teeth those of the
        most that ISO 1328-1 covers."""
        teeth = self.mate.teeth if self.is_rack else self.teeth
        return maths.minimum(teeth, tolerances.MOST_TEETH) / self.mesh.transverse_pitch * MM

    @check
    def _pins_stand_out(self) -> Number:
        """The pins do not stand out past the tips, so flat anvils cannot take over_pins. Give a
        larger pin_diameter."""
        if self.side < 0 or not self.given("pin_diameter") or self.given("over_pins"):
            return 1.0
        return self.in_modules(self.over_pins - self.outside_diameter)

    @check
    def _thickness_suits_shift(self) -> Number:
        """The given thickness is far from that of this profile_shift, so the tips that follow from
        the shift may be wrong. Check span_teeth or pin_diameter, and give outside_diameter."""
        if not self.arc_is_set or self.given("outside_diameter"):
            return 1.0
        return _MOST_THINNING - abs(self.thinning)

    @response("in")
    def root_space(self) -> Number:
        """Transverse width of an internal gear's tooth spaces at its root circle."""
        if self.side > 0:
            return self.unavailable("an external gear's spaces end in fillets")
        return self.root_diameter * (
            maths.pi / self.teeth - self.half_angle_at(self.roll_at(self.form_point))
        )

    @property
    def open_root_radius(self) -> Number:
        """The root radius, or that at which an internal gear's flanks cross before it."""
        if self.side > 0:
            return self.root_radius
        crossing = involute.inverse_involute(maths.maximum(self._base_half_angle, 1e-9))
        return maths.where(
            self.root_space, self.root_radius, self.base_radius / maths.cos(crossing)
        )

    @limit("in", min=0)
    def open_spaces(self) -> Number:
        """An internal gear's spaces must stay open down to its roots: its root_space."""
        return self.root_space

    @check
    def _root_exists(self) -> Number:
        """The tooth spaces come to a point before the root diameter, so no cutter can make this
        root. Use less shift or a shorter tool."""
        return self.root_space
