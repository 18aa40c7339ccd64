"""No outline for CAD crosses or touches itself."""

import ezdxf
import numpy as np
import pytest

import harness
from analyses.gearing.outline import Placed, Wheel


def crossings(points, first=None):
    """The pairs of sides that meet and are no neighbours, of which one is among the `first`."""
    starts = points @ [1, 1j]
    ends, count = np.roll(starts, -1), len(points)
    own, other = np.indices((first or count, count))
    near = abs(starts[own] - starts[other]) <= abs(ends - starts)[own] + abs(ends - starts)[other]
    kept = near & (other > own + 1) & ((own > 0) | (other < count - 1))
    (a, b), (c, d) = ((starts[at[kept]], ends[at[kept]]) for at in (own, other))

    def turn(start, end, point):
        return ((point - start) * np.conj(end - start)).imag

    def overlap(part):
        low, high = np.minimum(part(a), part(b)), np.maximum(part(a), part(b))
        return (low <= np.maximum(part(c), part(d))) & (high >= np.minimum(part(c), part(d)))

    meet = (turn(a, b, c) * turn(a, b, d) <= 0) & (turn(c, d, a) * turn(c, d, b) <= 0)
    return int((meet & overlap(np.real) & overlap(np.imag)).sum())


def test_a_bow_tie_crosses_and_a_square_does_not():
    assert crossings(np.array([[0, 0], [1, 1], [1, 0], [0, 1]])) == 1
    assert crossings(np.array([[0, 0], [1, 0], [1, 1], [0, 1]])) == 0


def test_random_gears_do_not_cross_themselves():
    random = np.random.default_rng(29)
    for _ in range(120):
        teeth = int(random.choice([5, 6, 7, 8, 11, 17, 40]))
        side = -1 if teeth == 40 and random.random() < 0.7 else 1
        normal, stretch = np.radians(random.uniform(14, 35)), random.choice([1, 1.04, 1.2])
        shift, radius = random.uniform(0 if side < 0 else -0.6, 0.9), teeth * stretch / 2
        wheel = Wheel(
            teeth,
            radius,
            np.arctan(np.tan(normal) * stretch),
            (np.pi / 2 + 2 * side * shift * np.tan(normal)) * stretch,
            radius + shift + side * 0.9,
            radius + shift - side * random.uniform(1.1, 1.5),
            radius,
            random.choice([0, 0.25, 0.38, 0.5]),
            side < 0,
            np.arccos(1 / stretch),
        )
        if wheel.tip_radius > wheel.base_radius:
            points = Placed(wheel, 1, random.choice([0, 0.3])).whole(12, 0)
            assert crossings(points, 2 * len(points) // teeth) == 0, wheel


@pytest.mark.parametrize(
    "inputs",
    [
        {"pinion.teeth": 7, "gear.teeth": 9, "pinion.profile_shift": 0.6},
        {"pinion.teeth": 7, "gear.teeth": 7, "pinion.tool_tip_radius": 0.5},
        {"pinion.teeth": 12, "gear.teeth": 13, "pressure_angle": 28, "gear.tool_tip_radius": 0.38},
        {"pinion.teeth": 9, "rack": True, "pressure_angle": 28},
    ],
)
def test_a_written_file_does_not_cross_itself(inputs, tmp_path):
    deck = {"analysis": "cylindrical", "units": "metric", "inputs": {"module": 2} | inputs}
    harness.load(deck).to_dxf(tmp_path / "pair.dxf")
    shapes = [
        np.array(line.get_points("xy"))
        for line in ezdxf.readfile(tmp_path / "pair.dxf").modelspace()
    ]
    assert [crossings(shape, 450) for shape in shapes] == [0, 0]
