"""What a drawing needs of each gear."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from analyses.cylindrical.sheet_limits import modification_rows, thickness_rows, tolerance_rows
from analyses.gearing import sheets
from analyses.gearing.parts import Facet
from analyses.gearing.sheets import Row
from harness import Option, sheet

_ALIGNMENT = {
    "Misalignment, without errors of manufacture": "misalignment",
    "Pinion's offset from mid-span, over the span": "pinion_offset",
}
_ISO_PREMISES = {
    "Span of the pinion's bearings": "bearing_span",
    "Diameter of the pinion's shaft": "shaft_diameter",
    "Misalignment by the shaft, f_sh": "iso.shaft_misalignment",
    "Misalignment by manufacture, f_ma": "iso.mesh_misalignment",
    "Contact pattern verified as favourable": "iso.verified_pattern",
    "Helix modification claimed": "iso.helix_modification",
    "Relief claimed to suit the load": "iso.optimum_profile",
    "Flank modifications designed by": "iso.flank_modification",
    **sheets.ISO_LIFE,
}
_OFFSET_PREMISES = {
    "Layout": "iso.layout",
    "Pinion in one piece with its shaft": "iso.integral_pinion",
}
_AGMA_PREMISES = {
    "Enclosure": "enclosure",
    "Lapped, or adjusted at assembly": "adjusted",
    "Load taken at the tips": "load_at_tip",
    "Reliability": "reliability",
    "Critical service": "critical_service",
}
_OTHER_HAND = {"right": "left", "left": "right"}


def hand_option() -> Option:
    meaning = "The hand of the helix, for the data sheet. An external mate has the other."
    return Option(meaning, default="right", choices=tuple(_OTHER_HAND))


def hand_of_mate(hand: str, *, internal: bool) -> str:
    return hand if internal else _OTHER_HAND[hand]


def gear_rows(drive: Any, meshes: Mapping[str, str], hands: Sequence[str]) -> list[Row]:
    """A column for each member that `meshes` names, with the prefix of its mesh's names."""

    each, of_all = (partial(row, members=meshes) for row in (sheets.of_each, sheets.of_all))

    def of_mesh(label: str, name: str) -> Row:
        return label, *(f"{{{prefix}{name}}}" for prefix in meshes.values())

    helix = [
        of_all("Helix angle", "helix_angle"),
        ("Hand", *("Both" if drive.double_helical else hand.title() for hand in hands)),
        each("Lead", "lead"),
        of_mesh("Transverse module", "transverse_module"),
    ]
    members = {name: getattr(drive, name) for name in meshes}
    mesh, kinds = next(iter(members.values())).mesh, {1: "External", -1: "Internal"}
    shifts = (f"{{{name}.iso.cutter_shift}}" * (m.side < 0) for name, m in members.items())
    iso = [
        each("Root roughness, R_z", "root_roughness"),
        each("Protuberance left by grinding", "iso.protuberance"),
        each("Shaper's teeth", "iso.cutter_teeth"),
        ("Shaper's shift", *shifts),
        each("Web width", "iso.web_width"),
    ]
    rack = [
        ("Addendum", "", "{gear.addendum}"),
        ("Normal pitch", "", sheets.computed("face_width", lambda: np.pi / drive.diametral_pitch)),
        of_all("Pinion's axis to the rack's reference line", "rack_distance"),
    ]
    return [
        ("", *(_title(name, member) for name, member in members.items())),
        ("Kind", *("Rack" if m.is_rack else kinds[m.side] for m in members.values())),
        each("Teeth", "teeth"),
        of_all("Normal module", "module"),
        of_all("Normal diametral pitch", "diametral_pitch"),
        of_all("Normal pressure angle", "pressure_angle"),
        *(helix if np.any(drive.helix_angle) else [("Helix angle", *["Spur"] * len(members))]),
        each("Profile shift", "profile_shift"),
        each("Generating shift", "generating_shift"),
        each("Tool addendum", "tool_addendum"),
        each("Tool tip radius", "tool_tip_radius"),
        each("Face width", "face_width"),
        each("Reference diameter", "pitch_diameter"),
        each("Base diameter", "base_diameter"),
        each("Tip diameter", "outside_diameter"),
        each("Root diameter", "root_diameter"),
        each("Form diameter", "form_diameter"),
        each("Start of active profile", "active_start_diameter"),
        each("Whole depth", "whole_depth"),
        ("Rim under the roots, at least", *(_rim(name, m) for name, m in members.items())),
        each("Top land", "top_land"),
        *thickness_rows(members),
        *(rack if mesh.gear.is_rack else [of_mesh("Center distance", "center_distance")]),
        of_mesh("Transverse backlash", "backlash"),
        *modification_rows(members),
        *([] if mesh.by_iso else [of_mesh("Quality, AGMA Q_v", "quality")]),
        *tolerance_rows(members),
        each("Flank roughness, R_z", "flank_roughness"),
        *(iso if mesh.by_iso else []),
        *sheets.material_rows(drive, meshes),
    ]


def _title(name: str, member: Any) -> str:
    return "Rack" if member.is_rack else str(getattr(member, "sheet_title", name.title()))


def _rim(name: str, member: Any) -> str:
    is_solid = member.side > 0 and not (member.is_rack or member.given("rim_thickness"))
    return "Solid" if is_solid else f"{{{name}.rim_thickness}}"


class RatingBasis(Facet):
    #: The member on which the sheet puts the pair's crowning and helix slope.
    modified_member = "pinion"

    @sheet
    def _rating_basis(self) -> list[Row]:
        """What the rating rests on.

        The safety factors hold for gears that are made to the data sheet, and that run like this.
        """
        premises = _ISO_PREMISES if self.by_iso else _AGMA_PREMISES
        if self.by_iso and self.given("pinion_offset"):
            premises = _OFFSET_PREMISES | premises
        if self.parent is not None and self.pinion._name != "pinion":
            premises = premises | {"Mesh load factor": "mesh_load_factor"}
        return sheets.basis_rows(self, _ALIGNMENT | premises)


class DataSheet(Facet):
    @sheet
    def _data_sheet(self) -> list[Row]:
        """Data sheet.

        Coefficients are in normal modules. The thickest teeth are those that were rated, so the
        backlash is the least; it must cover the center distance's tolerance, runout and warming. An
        internal gear's tip diameter is its bore, its size is between the pins, and its positive
        shift is outward. Modifications lie along the transverse line of action. A positive helix
        slope takes metal from the end that a positive misalignment loads, which leaves the mesh
        last.
        """
        hand = self.pinion.hand
        hands = hand, hand_of_mate(hand, internal=self.internal)
        return gear_rows(self, {"pinion": "", "gear": ""}, hands)
