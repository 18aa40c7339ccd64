"""The diagrams of a pair's modifications, as a gear measuring machine charts them."""

from typing import Any

import numpy as np

from analyses.gearing.figures import CENTER_LINE, METALS
from analyses.gearing.parts import Facet
from harness import figure


class ReliefFigures(Facet):
    """Teeth that have no such modification have no diagram."""

    @figure(x="in", y="uin")
    def _relief_diagram(self, axes: Any) -> None:
        """Relief diagram.

        How far each flank lies inside its involute, along the transverse line of action, from the
        start of its active profile to its tip. Ticks mark where one pair of teeth is alone.
        """
        members = self.pinion, self.gear
        if not any(member.tip_relief for member in members):
            self.unavailable("")
        path = self.contact_ratio * self.base_pitch
        for member, (color, _), style in zip(members, METALS, ("-", "--"), strict=True):
            rolls = np.array([0, max(path - member.relief_length, 0), path])
            depths = member.tip_relief * np.maximum(1 - (path - rolls) / member.relief_length, 0)
            name = "Rack" if member.is_rack else member._name.title()
            axes.plot(rolls, depths, style, color=color, label=name)
        if 1 < self.contact_ratio < 2:
            ends = [path - self.base_pitch, self.base_pitch]
            axes.plot(ends, [0, 0], "|", color=CENTER_LINE["color"], markersize=14)
        axes.set(xlabel="Length of roll from the start of the active profile", ylabel="Relief")
        axes.invert_yaxis()
        axes.legend()

    @figure(x="in", y="uin")
    def _helix_diagram(self, axes: Any) -> None:
        """Helix diagram.

        The metal that crowning and helix slope take from the two flanks together, across one helix.
        The end on the right enters the mesh first.
        """
        if not (self.crowning or self.helix_slope):
            self.unavailable("")
        share = np.linspace(-0.5, 0.5, 101)
        depths = 4 * self.crowning * share**2 - self.helix_slope * share
        axes.plot(share * self.face_width / self.helices, depths - depths.min(), color=METALS[0][0])
        axes.axvline(0, **CENTER_LINE)
        axes.set(xlabel="From the middle of the face", ylabel="Relief")
        axes.invert_yaxis()
