"""One gear's tolerances, mass and critical section by ISO 6336."""

from typing import Any

from analyses.gearing import involute, metric
from analyses.gearing.fillet import GeneratedTooth
from analyses.gearing.metric import MICROMETERS, MM
from analyses.gearing.parts import Facet
from analyses.iso6336 import load, root, tolerances
from harness import Input, Number, assumption, check, maths, response

_ROOT, _TOLERANCES = "ISO 6336-3", "ISO 1328-1:2013"


class IsoOfGear(Facet):
    """A facet of a gear's `iso`. Its parent is the gear."""

    @property
    def _mesh(self) -> Any:
        return self.parent.mesh

    @property
    def normal_pitch(self) -> Number:
        """The diametral pitch of the section that is rated."""
        return self._mesh.diametral_pitch


class IsoSection(IsoOfGear):
    """The critical section on a gear of any kind, which finds it as its `section`."""

    protuberance = Input(
        "",
        "s_pr, the tool's undercut that grinding leaves, in normal modules.",
        default=0,
        at_least=0,
    )

    @response("in", source=_ROOT)
    def root_chord(self) -> Number:
        """s_Fn, the tooth's thickness at its critical section."""
        return self.section.chord / self.normal_pitch

    @response("in", source=_ROOT)
    def fillet_radius(self) -> Number:
        """ρ_F, at the critical section."""
        radius = self.section.fillet_radius / self.normal_pitch
        return maths.provided(radius, radius, "the tool leaves a sharp corner for a fillet")

    @property
    def notch(self) -> Number:
        """q_s."""
        return self.root_chord / (2 * self.fillet_radius)


class IsoTooth(IsoSection):
    """The tooth's accuracy and the critical section of its root."""

    cutter_shift = Input("", "x₀ of the shaper that cuts an internal gear.", default=0)
    web_width = Input(
        "in", "b_s, of a gear that is not solid. It needs the rim_thickness.", above=0
    )

    @Input("", above=0)
    def cutter_teeth(self) -> Number:
        """z₀ of the shaper that cuts an internal gear. By default, half the gear's teeth,
        rounded down."""
        if self.parent.side > 0:
            return self.unavailable("an external gear is cut by a rack or a hob")
        # It is whole wherever the gear's teeth are, and has no steps between them.
        return self.parent.teeth / 2 - maths.sin(maths.pi / 2 * self.parent.teeth) ** 2 / 2

    def _stated(self, tolerance: Number) -> Number:
        return tolerances.rounded(tolerance) if self._mesh.iso.round_tolerances else tolerance

    @Input("uin", above=0, source=_TOLERANCES)
    def pitch_tolerance(self) -> Number:
        """f_pT, of a single pitch. By default, that of the accuracy class."""
        gear = self.parent
        sizes = gear.toleranced_diameter, self._mesh.module
        return self._stated(tolerances.single_pitch(*sizes, gear.accuracy_class)) / MICROMETERS

    @Input("uin", above=0, source=_TOLERANCES)
    def form_tolerance(self) -> Number:
        """f_fαT, of the profile's form. By default, that of the accuracy class."""
        tolerance = tolerances.profile_form(self._mesh.module, self.parent.accuracy_class)
        return self._stated(tolerance) / MICROMETERS

    def helix_slope(self, accuracy_class: Number) -> Number:
        sizes = self.parent.toleranced_diameter, self.parent.width / self._mesh.helices * MM
        return self._stated(tolerances.helix_slope(*sizes, accuracy_class))

    @Input("uin", above=0, source=_TOLERANCES)
    def helix_tolerance(self) -> Number:
        """f_HβT, of the helix's slope. By default, that of the accuracy class."""
        return self.helix_slope(self.parent.accuracy_class) / MICROMETERS

    def _virtual(self, teeth: Number) -> Number:
        return involute.virtual_teeth(teeth, self._mesh.psi, self._mesh.psi_b)

    @property
    def virtual_teeth(self) -> Number:
        """z_n, with ISO's sign."""
        return self.parent.side * self._virtual(self.parent.teeth)

    @property
    def per_tooth(self) -> Number:
        return 1 / self.virtual_teeth if self.parent.side > 0 else 0.0

    @property
    def shift(self) -> Number:
        """x, with ISO's sign."""
        return self.parent.side * self.parent.profile_shift

    @property
    def _nominal_root_radius(self) -> Number:
        """Before the tool is fed in for backlash."""
        gear = self.parent
        feed = gear.profile_shift - gear.generating_shift
        return gear.root_radius + feed / self._mesh.diametral_pitch

    @property
    def slenderness(self) -> Number:
        """b / h."""
        gear = self.parent
        depth = gear.side * (gear.tip_radius - self._nominal_root_radius)
        return gear.width / self._mesh.helices / depth

    def mass(self) -> Number:
        """m*. A ring counts as a solid disk, whose mass is also far above the pinion's."""
        gear, bore = self.parent, 0.0
        if gear.side > 0 and gear.given("rim_thickness"):
            bore = 2 * MM * maths.maximum(self._nominal_root_radius - gear.rim_thickness, 0)
        mean = (gear.tip_radius + self._nominal_root_radius) * MM
        return load.mass_on_line(
            gear.density * metric.KG_PER_M3, mean, bore, gear.base_diameter * MM
        )

    def blank_factor(self) -> Number:
        gear = self.parent
        if not gear.given("rim_thickness"):
            return self.unavailable("a gear with a web_width has no rim_thickness")
        return load.blank_factor(self.web_width / gear.width, gear.in_modules(gear.rim_thickness))

    @property
    def section(self) -> root.RootSection:
        gear, angle = self.parent, self._mesh.phi
        if gear.side > 0:
            thickness = gear.thickness - 2 * self.protuberance / maths.cos(angle)
            depth = gear.in_modules(gear.dedendum)
            return root.hobbed_section(
                GeneratedTooth(self.virtual_teeth, angle, thickness, depth, gear.tool_tip_radius)
            )
        tip = gear.tool_addendum, gear.tool_tip_radius, self.protuberance
        cutter = root.Shaper(self._virtual(self.cutter_teeth), self.cutter_shift, *tip)
        return root.shaped_section(self.virtual_teeth, -gear.generating_shift, angle, cutter)

    @assumption("cutter_teeth")
    def _cutter_assumed(self) -> str:
        if self.parent.side > 0 or self.given("cutter_teeth"):
            return ""
        return "No cutter_teeth are given, so the root is that of a shaper with {cutter_teeth}."

    @check
    def _size_has_tolerances(self) -> Number:
        """ISO 1328-1 has tolerances only for 5 to 1000 teeth, diameters of 5 to 15,000 mm, modules
        of 0.5 to 70 mm, faces of 4 to 1200 mm and helix angles up to 45°. A gear of more teeth gets
        those of 1000; for a rack, set `rack: true`."""
        gear, mesh = self.parent, self._mesh
        round_one = gear.mate if gear.is_rack else gear
        sizes = round_one.teeth, round_one.pitch_diameter * MM, mesh.module, gear.width * MM
        return tolerances.room_in_range(*sizes, mesh.helix_angle)
