"""The shipped ranked deck, against a grid with no optimizer, imposed limit or design rule."""

import itertools

import numpy as np
import yaml
from pytest import approx

import harness

MARGINS = [
    *(
        f"{member}.{margin}"
        for member in ("pinion", "gear")
        for margin in (
            "undercut_margin",
            "fillet_margin",
            "top_land - 0.3 * module",
            "root_clearance - 0.2 * module",
        )
    ),
    "min(contact_ratio - 1.2, 2 - contact_ratio, shift_sum + 0.5, 2 - shift_sum)",
    "min(face_width - 6 * module, pinion.working_pitch_diameter - face_width, 80 - face_width)",
]


def least_faces(problem, design):
    """Infinite where no face will do."""
    face = 1.01 * np.pi * design["module"] / np.sin(np.radians(design["helix_angle"]))
    least = face = np.maximum(face, np.maximum(6 * design["module"], 20))
    for _ in range(4):
        values = problem.analyze(design | {"face_width": np.minimum(face, 90)})
        need = values["max(1.4 / bending_safety_factor, (1.1 / pitting_safety_factor)^2)"]
        face = np.maximum(least, np.minimum(face, 90) * need)
    values = problem.analyze(design | {"face_width": face})
    return np.where((np.array(values.several(MARGINS)) >= 0).all(axis=0), face, np.inf)


def test_the_ten_best_pairs_are_those_of_a_grid(shipped):
    text = shipped("examples/fine-sizing").read_text("utf-8")
    assert len(text.splitlines()) < 25
    deck = yaml.safe_load(text)
    listed = harness.load(deck).solve().candidates
    del deck["inputs"]["design_rules"]
    problem = harness.load(
        deck | {"links": {"gear.profile_shift": "tight_shift_sum - pinion.profile_shift"}}
    )

    every = itertools.product([2, 2.5, 3, 4, 5], range(12, 41), range(40, 151))
    sets = [(m, few, many) for m, few, many in every if 3.48 <= many / few <= 3.62]
    # At 8° to 25°, shifts that sum to -0.5 to 2 can fill 160 mm only with these.
    sets = [(m, few, many) for m, few, many in sets if 145 - 2 * m < m * (few + many) / 2 < 159 + m]
    sizes = dict(
        zip(["module", "pinion.teeth", "gear.teeth"], np.array(sets).T[..., None], strict=True)
    )
    low, high = np.array([[8], [-0.5]]), np.array([[25], [1]])
    center, reach = np.tile((low + high) / 2, len(sets)), (high - low) / 2
    square = np.reshape(np.meshgrid(*[np.linspace(-1, 1, 17)] * 2), (2, 1, -1))
    for _ in range(6):
        grid = np.clip(
            center[..., None] + reach[..., None] * square, low[..., None], high[..., None]
        )
        faces = least_faces(
            problem, sizes | {"helix_angle": grid[0], "pinion.profile_shift": grid[1]}
        )
        center, reach = grid[:, np.arange(len(sets)), faces.argmin(axis=1)], reach / 2.5
    best = sorted(zip(faces.min(axis=1), sets, strict=True))[:10]

    assert [tuple(each.variables[name] for name in sizes) for each in listed] == [
        s for _, s in best
    ]
    assert [each.objective for each in listed] == approx([face for face, _ in best], rel=2e-3)
    assert (best[0][1], listed[0].objective) == ((5, 13, 46), approx(39.02, abs=0.005))
