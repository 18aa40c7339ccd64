"""What both members of a mesh share in ISO 6336-2 and -3."""

from analyses.cylindrical.iso_film import IsoFilm, IsoOilNames
from analyses.cylindrical.iso_load import IsoLoad
from analyses.gearing.metric import MM, MPA
from analyses.iso6336 import pitting, root
from harness import Input, Number, Option, check, maths, response

_FLANK, _ROOT = "ISO 6336-2", "ISO 6336-3"
#: f_ZCa, by how the flank modifications were designed.
_FLANK_MODIFICATIONS = {"none": 1.2, "experience": 1.07, "analysis": 1.0}


class IsoMesh(IsoLoad, IsoFilm):
    """One mesh's ISO rating. Its parent is the pair, whose members each have an `iso` part."""

    flank_modification = Option(
        "Whether helical flanks are modified: from experience, or by a contact analysis.",
        default="none",
        choices=tuple(_FLANK_MODIFICATIONS),
        source=_FLANK,
    )

    @property
    def overlap(self) -> Number:
        return maths.minimum(self.parent.axial_contact_ratio, 1)

    @property
    def virtual_contact_ratio(self) -> Number:
        """ε_αn."""
        return self.parent.contact_ratio / maths.cos(self.parent.psi_b) ** 2

    @property
    def modification_factor(self) -> float:
        return _FLANK_MODIFICATIONS[self.flank_modification]

    @property
    def credits_unknown_modifications(self) -> bool:
        """Whether flank_modification claims what the deck gives no amount for."""
        mesh = self.parent
        relieved = any(member.states("tip_relief") for member in (mesh.pinion, mesh.gear))
        along_face = mesh.given("crowning") or mesh.given("helix_slope")
        claimed = self.optimum_profile or self.helix_modification != "none"
        return self.flank_modification != "none" and not (relieved or along_face or claimed)

    @check
    def _modifications_are_known(self) -> Number:
        """iso.flank_modification takes credit for modified flanks, but the deck has no tip_relief,
        crowning or helix_slope. Give them, or the gears will be cut without."""
        return -self.parent.helix_angle if self.credits_unknown_modifications else 1.0

    @property
    def relative_radius(self) -> Number:
        """ρ_red in mm, at the pitch point."""
        return self.parent.relative_radius_at(self.parent.pinion.pitch_point) * MM

    @Input("", above=0, source=_FLANK)
    def zone_factor(self) -> Number:
        """Z_H, on the contact stress."""
        mesh = self.parent
        return pitting.zone_factor(mesh.psi_b, mesh.phi_t, mesh.phi_w)

    @Input("", above=0, source=_FLANK)
    def contact_ratio_factor(self) -> Number:
        """Z_ε, on the contact stress."""
        return pitting.contact_ratio_factor(self.parent.contact_ratio, self.overlap)

    @Input("", above=0, source=_FLANK)
    def helix_factor(self) -> Number:
        """Z_β, on the contact stress."""
        return maths.cos(self.parent.psi) ** -0.5

    def contact_stress_under(self, line_load: Number) -> Number:
        """In psi, at the pitch point, under a load in N/mm."""
        mesh = self.parent
        curvature = (1 + mesh.sign / mesh.gear_ratio) / (mesh.pinion.pitch_diameter * MM)
        factors = self.zone_factor * self.contact_ratio_factor * self.helix_factor
        return factors * mesh.elastic_coefficient * maths.sqrt(line_load * curvature / MPA)

    @Input("", above=0, source=_ROOT)
    def root_helix_factor(self) -> Number:
        """Y_β, on the bending stress."""
        return root.helix_factor(self.parent.psi, self.overlap)

    @Input("", above=0, source=_ROOT)
    def deep_tooth_factor(self) -> Number:
        """Y_DT, on the bending stress. By default 1, but for deep teeth of class 4 or finer with an
        optimum profile."""
        mesh = self.parent
        if not self.optimum_profile:
            return 1.0
        coarser = maths.maximum(mesh.pinion.accuracy_class, mesh.gear.accuracy_class)
        return maths.where(4 - coarser, root.deep_tooth_factor(self.virtual_contact_ratio), 1)

    @check
    def _within_scope(self) -> Number:
        """ISO 6336 is meant for pressure angles of 15° to 25°, and helix angles up to 30°."""
        mesh = self.parent
        margins = mesh.pressure_angle - 15, 25 - mesh.pressure_angle, 30 - mesh.helix_angle
        return maths.minimum(*margins)


class IsoMeshNames(IsoOilNames, when=("rating", "iso")):
    """What ISO's rating adds to the pair's own names."""

    iso = IsoMesh()

    bearing_span = Input("in", "Between the pinion's bearings. An offset pinion needs it.", above=0)
    shaft_diameter = Input("in", "Of the pinion's shaft. An offset pinion needs it.", above=0)

    @Input("", at_least=1, source="ISO 6336-1")
    def transverse_load_factor(self) -> Number:
        """K_Hα, on the load, for its uneven share among the pairs of teeth."""
        return self.iso.transverse_load_factor(root=False)

    @response("psi", source=_FLANK)
    def nominal_contact_stress(self) -> Number:
        """σ_H0: at the pitch point, with no load factors."""
        return self.iso.contact_stress_under(self.iso.nominal_line_load(self.load_torque))
