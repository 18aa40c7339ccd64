import pytest

import harness

NAMES = ["0", "web/flange", "web_flange", "Hole", "hole", "", "Defpoints", "a\nb", 7, "Ø" * 300]


class Plate(harness.Analysis):
    side = harness.Input("mm", default=2)

    @harness.outlines("mm")
    def shapes(self):
        return {name: [[(0, 0), (self.side, 0), (0, at + 1)]] for at, name in enumerate(NAMES)}


def test_each_layer_gets_a_legal_name_of_its_own(tmp_path):
    ezdxf = pytest.importorskip("ezdxf")
    harness.load({"analysis": Plate}).to_dxf(tmp_path / "plate.dxf")
    drawing = ezdxf.readfile(tmp_path / "plate.dxf")
    assert [line.dxf.layer for line in drawing.modelspace()] == [
        *("0", "web_flange_2", "web_flange", "Hole", "hole_2", "_", "Defpoints_2", "a_b", "7"),
        "Ø" * 245,
    ]
    assert not drawing.audit().has_errors
