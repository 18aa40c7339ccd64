"""What a drawing needs of each bevel gear."""

from functools import partial
from typing import Any

from analyses.cylindrical.data_sheet import hand_of_mate
from analyses.gearing.parts import Facet
from analyses.gearing.sheets import ISO_LIFE, basis_rows, computed, material_rows, of_all, of_each
from harness import sheet

_PREMISES = {
    "Members that are overhung": "iso.overhung",
    "Contact pattern checked": "iso.pattern_check",
    "Share of the face in contact": "pattern_share",
    "Profile crowning": "profile_crowning",
    "Pinion's loaded flank": "loaded_flank",
    **ISO_LIFE,
}


def _crown_to_back(member: Any) -> float:
    return float(member.mounting_distance - member.apex_to_crown)


class ConeSheet(Facet):
    @sheet
    def _data_sheet(self) -> list[tuple[str, ...]]:
        """Data sheet.

        Outer sizes are at the heel, and mean sizes at mid-face. Coefficients are in mean normal
        modules. Thicknesses are those that were rated, with the thinning for backlash; the
        teeth may be thinner only. Unless the deck gives the mounting distance, it is to the back of
        a blank without a hub. Machine settings are not included.
        """
        kind = "Spiral" if self.spiral_angle else "Zerol" if self.is_zerol else "Straight"
        usual = "standard" if kind == "Straight" else "tilted_root"
        taper = (usual if self.taper == "usual" else self.taper).replace("_", " ").capitalize()
        hand = self.pinion.hand
        clockwise = (hand == "left") == (self.loaded_flank == "concave")
        to_back = (
            computed("face_width", partial(_crown_to_back, member)) for member in self.members
        )
        curved = [
            of_all("Mean spiral angle", "spiral_angle"),
            ("Hand", hand.title(), hand_of_mate(hand, internal=False).title()),
            ("Drives, seen from its back", "Clockwise" if clockwise else "Counterclockwise", ""),
            of_all("Cutter radius", "cutter_radius"),
        ]
        return [
            ("", "Pinion", "Gear"),
            ("Kind", kind, kind),
            of_each("Teeth", "teeth"),
            of_all("Outer transverse module", "module"),
            of_all("Outer diametral pitch", "diametral_pitch"),
            of_all("Mean normal module", "mean_module"),
            of_all("Normal pressure angle", "pressure_angle"),
            of_all("Shaft angle", "shaft_angle"),
            *(curved if kind != "Straight" else []),
            ("Taper", taper, taper),
            of_all("Face width", "face_width"),
            of_all("Outer cone distance", "cone_distance"),
            of_all("Mean cone distance", "mean_cone_distance"),
            of_each("Pitch angle", "pitch_angle"),
            of_each("Face angle", "face_angle"),
            of_each("Root angle", "root_angle"),
            of_each("Outer pitch diameter", "pitch_diameter"),
            of_each("Outside diameter", "outside_diameter"),
            of_each("Outer root diameter", "root_diameter"),
            of_each("Inner tip diameter", "inner_tip_diameter"),
            of_each("Mounting distance", "mounting_distance"),
            ("Crown to the locating face", *to_back),
            of_each("Rim behind the roots, at least", "rim_thickness"),
            of_each("Pitch apex to crown", "apex_to_crown"),
            of_each("Pitch apex to front crown", "apex_to_front_crown"),
            of_each("Outer addendum", "addendum"),
            of_each("Outer dedendum", "dedendum"),
            of_each("Outer whole depth", "whole_depth"),
            of_all("Clearance", "clearance"),
            of_each("Profile shift", "profile_shift"),
            of_each("Thickness shift", "thickness_shift"),
            of_each("Tool tip radius", "tool_tip_radius"),
            of_each("Mean normal thickness", "tooth_thickness"),
            of_each("Mean chordal thickness", "chordal_thickness"),
            of_each("Mean chordal addendum", "chordal_addendum"),
            of_each("Least top land", "top_land"),
            of_all("Outer normal backlash", "backlash"),
            of_each("Accuracy grade, ISO 17485", "accuracy_class"),
            of_each("Single pitch tolerance", "iso.pitch_tolerance"),
            of_each("Flank roughness, R_z", "flank_roughness"),
            of_each("Root roughness, R_z", "root_roughness"),
            of_each("Protuberance left by grinding", "iso.protuberance"),
            *material_rows(self),
            of_each("Axial load, away from the apex", "axial_load"),
            of_each("Radial load", "radial_load"),
            of_all("Tangential load", "tangential_load"),
        ]

    @sheet
    def _rating_basis(self) -> list[tuple[str, ...]]:
        """What the rating rests on.

        The safety factors hold for gears that are made to the data sheet, and that run like this.
        Those against scuffing are estimates.
        """
        return basis_rows(self, _PREMISES)
