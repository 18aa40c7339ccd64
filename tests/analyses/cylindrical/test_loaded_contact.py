"""The loaded contact in decks, against a slow calculation that shares no code with it."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from pytest import approx

import harness
import problems
from analyses.cylindrical import slice_block

EXAMPLES = Path(problems.__file__).parent / "examples"
NAMES = (
    "transmission_error",
    "transmission_error_harmonics",
    "loaded_face_factor",
    "peak_contact_stress",
)
STEEL = {"pinion.youngs_modulus": 206000, "gear.youngs_modulus": 206000}
SPUR = STEEL | {"module": 5, "pinion.teeth": 20, "gear.teeth": 49, "face_width": 40, "torque": 600}
HELICAL = STEEL | {"module": 2.5, "pinion.teeth": 29, "gear.teeth": 83, "helix_angle": 20}
HELICAL |= {"face_width": 30, "torque": 300}
MODIFIED = HELICAL | {"pinion.tip_relief": 10, "gear.tip_relief": 12, "crowning": 5}
MODIFIED |= {"pinion.relief_length": 2, "gear.relief_length": 2.5, "misalignment": 12}


def problem(inputs, analysis="cylindrical", **more):
    return harness.load({"analysis": analysis, "units": "metric", "inputs": inputs, **more})


def contact(inputs, analysis="cylindrical", prefix=""):
    """The four responses in a row."""
    values = problem(inputs, analysis).analyze()
    return np.hstack([values[prefix + name] for name in NAMES])


def slow_contact(given, stiffness, *, true_tips=True):
    """In mm, N and µm, on another grid, and by bisection."""
    helix, side = np.radians(given.get("helix_angle", 0)), -1 if given.get("internal") else 1
    angle, face = np.arctan(np.tan(np.radians(20)) / np.cos(helix)), given["face_width"]
    base_helix, module = np.arctan(np.tan(helix) * np.cos(angle)), given["module"]
    teeth = np.array([given["pinion.teeth"], side * given["gear.teeth"]])
    radii = teeth * module / np.cos(helix) / 2
    bases, line = radii * np.cos(angle), radii.sum() * np.sin(angle)
    tips = np.sign(teeth) * np.sqrt((radii + module) ** 2 - bases**2)
    start, path, pitch = line - tips[1], tips.sum() - line, 2 * np.pi * bases[0] / teeth[0]

    def corner_gap(member, beyond):
        if true_tips:
            return true_gap(member, beyond)
        return (true_gap(member, 0.01) + true_gap(member, -0.01)) / 2 * (beyond / 0.01) ** 2

    def true_gap(member, beyond):
        """Swing a tip's corner about its shaft, and see which of its mate's involutes it is on."""
        own, other = bases[member], bases[1 - member]
        swung = (tips[member] + 1j * own) * np.exp(-1j * beyond / own)
        x, y = line - swung.real, other + own - swung.imag
        pressure = np.arccos(np.minimum(abs(other) / np.hypot(x, y), 1))
        involute = other * (np.arctan(x / y) + np.tan(pressure) - pressure)
        return 1000 * (involute - (line - tips[member] - beyond))

    across = (np.arange(50) + 0.5) / 50 - 0.5
    across, widths = np.r_[-0.5, across, 0.5], np.r_[0, np.full(50, face / 50), 0]
    rolls = pitch * (np.arange(240) / 240 + np.arange(-3, 5)[:, None])
    place = rolls[..., None] + across * face * np.tan(base_helix)
    along = place.clip(0, path)
    beyond = np.minimum(abs(place - along), pitch / 2)
    gap = np.where(place < 0, corner_gap(1, beyond), corner_gap(0, beyond))
    gap[beyond == pitch / 2] = 1000
    for member, from_tip in (("gear", along), ("pinion", path - along)):
        length = given.get(f"{member}.relief_length", 1)
        gap += np.interp(from_tip, [0, length], [given.get(f"{member}.tip_relief", 0), 0])
    gap += given.get("crowning", 0) * (2 * across) ** 2
    gap += (given.get("misalignment", 0) - given.get("helix_slope", 0)) * across
    springs = stiffness * (1 - 0.75 * (1 - pitch / path) * (2 * along / path - 1) ** 2)
    force, low, high = 1000 * given["torque"] / bases[0], np.full(240, -99.0), np.full(240, 157.0)
    for _ in range(20):
        approach = (low + high) / 2
        loads = springs * np.maximum(approach[:, None] - gap, 0)
        is_over = (loads @ widths).sum(axis=0) > force
        low, high = np.where(is_over, low, approach), np.where(is_over, approach, high)
    curvature = np.cos(base_helix) * (1 / (start + along) + 1 / (line - start - along))
    stress = np.sqrt(loads * curvature * 206000 / (2 * np.pi * 0.91))[place == along].max()
    harmonics = 2 * abs(np.fft.rfft(approach))[1:6] / 240
    return np.ptp(approach), harmonics, loads.sum(axis=0).mean(axis=0).max() * face / force, stress


def random_inputs(seed):
    random = np.random.default_rng(seed)
    uniform, module, teeth = random.uniform, random.uniform(2, 5), int(random.integers(24, 40))
    inputs = STEEL | {"module": module, "pinion.teeth": teeth, "internal": seed % 4 > 1}
    inputs |= {"gear.teeth": int(random.integers(70, 120)), "face_width": module * uniform(7, 14)}
    inputs |= {"helix_angle": uniform(8, 25) * (seed % 2), "crowning": uniform(1, 8)}
    inputs |= {"torque": uniform(150, 350) * inputs["face_width"] * module * teeth / 2000}
    for member in ("pinion", "gear"):
        inputs[f"{member}.tip_relief"] = uniform(1, 20)
        inputs[f"{member}.relief_length"] = module * uniform(0.5, 2)
    return inputs | {"misalignment": uniform(-25, 25), "helix_slope": uniform(-8, 8)}


@pytest.mark.parametrize("inputs", [SPUR, HELICAL, MODIFIED, *map(random_inputs, range(4))])
def test_against_a_slow_calculation(inputs):
    found = contact(inputs | {"rating": "iso", "iso.single_stiffness": 13.0})
    error, harmonics, face_factor, stress = slow_contact(inputs, 13.0, true_tips=False)
    assert found[0] == approx(error, rel=0.015)
    assert found[1:6] == approx(harmonics, abs=0.01 * error)
    assert found[6:] == approx([face_factor, stress], rel=0.005)
    # The manual says what the second-order gap at the tips costs.
    assert found[0] == approx(slow_contact(inputs, 13.0)[0], rel=0.05)


def test_the_stiffness_is_isos_under_both_ratings_and_at_light_loads():
    wanted = contact(SPUR | {"rating": "iso", "iso.single_stiffness": 12.942, "torque": 60})
    assert contact(SPUR | {"torque": 60}) == approx(wanted, rel=1e-3)
    mean = 12.942 * (0.75 * 24.414 / 14.761 + 0.25)
    by_mean = SPUR | {"rating": "iso", "iso.mesh_stiffness": mean / 2, "torque": 30}
    assert contact(by_mean)[:7] == approx(wanted[:7], rel=1e-3)


def test_slopes_of_a_decks_responses_agree_with_differences():
    start = random_inputs(3) | {"pinion.profile_shift": 0.2}
    names = [name for name in start if name != "internal" and "teeth" not in name]
    fixed = {name: value for name, value in start.items() if name not in names}
    variables = {name: {"start": start[name]} for name in names}
    limits = {name: {"max": 1e6} for name in NAMES}
    formulation = problem(fixed, variables=variables, constraints=limits)._formulation
    tape = formulation.tape.only([s for each in formulation.constraints[:4] for s in each.values])
    assert sum(step.operation.name == "block" for step in tape.steps) == 1
    x = np.array([start[name] for name in names], dtype=float)

    def at(point):
        return tape.read(tape.run(point.tolist()), tape.outputs)

    differences = np.array([(at(x + step) - at(x - step)) / 2e-7 for step in np.diag(1e-7 * x)])
    slopes = tape.gradients(tape.run(x.tolist()))
    assert (slopes * x).T / at(x) == approx(differences / at(x), abs=1e-5)


#: Relief, its length, and the peak to peak at 350, 500 and 650 N·m by finite elements.
KORTA_AND_MUNDO = [
    (0, 8, [6.078, 8.276, 10.527]),
    (16.3, 8.009, [3.542, 5.689, 7.960]),
    (15.4, 7.239, [2.434, 4.462, 6.670]),
    (13.4, 7.847, [3.775, 5.930, 8.162]),
]


def test_the_manuals_account_of_the_one_published_study():
    reliefs, lengths, published = map(np.array, zip(*KORTA_AND_MUNDO, strict=True))
    inputs = STEEL | {"module": 2.6, "face_width": 23, "center_distance": 150}
    for member in ("pinion", "gear"):
        inputs |= {f"{member}.teeth": 57, f"{member}.outside_diameter": 154.5}
    inputs |= {"tip_relief": reliefs.repeat(3), "relief_length": lengths.repeat(3)}
    found = problem(inputs | {"torque": [350, 500, 650] * 4}).analyze()[NAMES[0]].reshape(4, 3)
    assert (found.argsort(axis=0) == published.argsort(axis=0)).all()
    assert [(found / published).min(), (found / published).max()] == approx([1.04, 1.2], abs=0.006)


def test_each_step_has_its_own_results_and_an_idle_one_zeros():
    steps = {"torque": [120, -300, 0], "misalignment": [4, 12, 0], "design_hours": [1, 1, 1]}
    values = problem(MODIFIED | steps | {"pinion.speed": 900}).analyze()
    light, braking, idle = np.vstack([values[name] for name in NAMES]).T
    assert light == approx(contact(MODIFIED | {"torque": 120, "misalignment": 4}))
    assert braking == approx(contact(MODIFIED))
    assert not idle.any()


def test_a_long_duty_is_the_same_step_by_step():
    torques = np.linspace(-300, 90, 40)
    values = problem(MODIFIED | {"torque": torques}).analyze()
    assert np.vstack([values[name] for name in NAMES])[:, 0] == approx(contact(MODIFIED))


def test_a_search_passes_over_an_idle_step():
    inputs = SPUR | {"torque": [600, 0], "relief_length": 7}
    variables = {"tip_relief": {"start": 5, "min": 0, "max": 10}}
    goal = "sum(transmission_error_harmonics[0]) + sum(peak_contact_stress) / 1e4"
    result = problem(inputs, variables=variables, minimize=goal).solve()
    assert (result.status, result.variables["tip_relief"]) == ("optimal", approx(10))


def test_like_pairs_have_like_contact():
    wanted = contact(MODIFIED)
    doubled = {"double_helical": True, "face_width": 60, "torque": 600}
    assert contact(MODIFIED | doubled) == approx(wanted)
    assert contact(MODIFIED | {"misalignment": 30, "helix_slope": 18}) == approx(wanted)
    # Seen from the other gear, the path runs backward, and so the other end enters first.
    other = {"pinion": "gear", "gear": "pinion"}
    swapped = {
        ".".join(other.get(word, word) for word in name.split(".")): value
        for name, value in MODIFIED.items()
    }
    swapped |= {"torque": 300 * 83 / 29, "misalignment": -12}
    assert contact(swapped) == approx(wanted, rel=2e-3, abs=5e-4)
    rack = {name: value for name, value in MODIFIED.items() if name != "gear.teeth"}
    assert contact(rack | {"rack": True}) == approx(contact(rack | {"gear.teeth": 1e5}), abs=0.2)


def test_a_modification_that_the_rating_claims_is_the_one_that_is_loaded():
    claims = {"iso.helix_modification": "crowning", "iso.optimum_profile": True}
    inputs = HELICAL | {"rating": "iso", "pinion.speed": 900}
    claimed = problem(inputs | claims).analyze()
    amounts = {"crowning": claimed["crowning"], "tip_relief": claimed["pinion.tip_relief"]}
    assert min(amounts.values()) > 3
    assert contact(inputs | claims) == approx(contact(inputs | amounts))


@pytest.mark.parametrize("increaser", [False, True])
def test_a_planetary_mesh_is_a_pair_under_one_planets_share(increaser):
    both = {"module": 2, "helix_angle": 15, "face_width": 30, "crowning": 4, "tip_relief": 8}
    stage = both | {"sun.teeth": 24, "planet.teeth": 30, "torque": 300, "misalignment": 10}
    stage |= {"speed_increaser": increaser}
    torque = 100 * 24 / 108 if increaser else 100
    pair = both | {"pinion.teeth": 24, "gear.teeth": 30, "misalignment": -10 if increaser else 10}
    assert contact(stage, "planetary", "sun_mesh.") == approx(contact(pair | {"torque": torque}))


def test_with_shafts_the_misalignment_is_that_of_their_slopes():
    gears = {"module": 3, "pinion.teeth": 23, "gear.teeth": 70, "face_width": 60, "crowning": 3}
    train = {f"stage1.{name}": value for name, value in gears.items()}
    train |= {"stages": ["cylindrical"], "shafts": True, "torque": [200, 400], "speed": 900}
    train |= {"shaft1.span": 260, "stage1.pinion.position": 60, "shaft2.diameter": 60}
    factors = []
    for diameter in (50, 32):
        values = problem(train | {"shaft1.diameter": diameter}, "gear_train").analyze()
        alone = gears | {"torque": [200, 400], "misalignment": values["stage1.misalignment"]}
        pair = problem(alone).analyze()
        for name in NAMES:
            assert values[f"stage1.{name}"] == approx(pair[name])
        factors.append(values["stage1.loaded_face_factor"])
    assert (factors[1] > 1.2 * factors[0]).all()


def test_a_pair_with_scatter_is_sampled_thinly_and_truly():
    """Its mean over a uniform misalignment, against the midpoint rule."""
    scatter = {"misalignment": {"tolerance": 20, "distribution": "uniform"}}
    deck = problem(MODIFIED, uncertain=scatter, define={"usual": "expected(transmission_error)"})
    each = problem(MODIFIED).analyze({"misalignment": np.linspace(-7.5, 31.5, 40)})
    before = slice_block.contact_results.cache_info().misses
    assert deck.analyze()["usual"] == approx(each["transmission_error"].mean(), rel=5e-3)
    assert slice_block.contact_results.cache_info().misses - before < 400


def test_analyze_shows_it_unasked_but_for_a_long_duty():
    assert problem(HELICAL).snapshot().responses.keys() >= set(NAMES)
    long = problem(HELICAL | {"torque": np.linspace(100, 300, 40)})
    assert long.snapshot().responses.keys().isdisjoint(NAMES)


def test_interference_gives_a_reason_and_no_number():
    with pytest.raises(harness.EvaluationError, match="interfer"):
        contact(SPUR | {"pinion.teeth": 9})


def test_a_deck_that_does_not_name_it_never_solves_it(monkeypatch):
    solved = []
    monkeypatch.setattr(slice_block, "settle", solved.append)
    inputs = {name: value for name, value in MODIFIED.items() if name != "face_width"}
    variables = {"face_width": {"start": 31, "min": 21, "max": 50}}
    result = problem(inputs, variables=variables, minimize="weight").solve()
    assert result.status == "optimal"
    assert problem(MODIFIED).sweep({"torque": [100, 200]}).responses
    assert not solved
    assert result.responses.keys().isdisjoint(NAMES)


def test_the_page_of_modified_teeth_has_the_three_figures(tmp_path):
    headings = "Transmission error over the mesh cycle", "Harris map", "Contact pattern"
    problem(MODIFIED | {"torque": [100, 0, 300]}).report(tmp_path / "modified.html")
    page = (tmp_path / "modified.html").read_text()
    assert all(heading in page for heading in headings)
    assert all(text in page for text in ("Step [0], at 33 %", "120 %", "% of the highest stress"))


@pytest.mark.slow
@pytest.mark.parametrize("define", [{}, {"whine": "transmission_error"}])
def test_plain_teeth_have_the_figures_only_on_request(tmp_path, define):
    problem(HELICAL, define=define).report(tmp_path / "plain.html")
    assert ("Harris map" in (tmp_path / "plain.html").read_text()) == bool(define)


def test_the_quietest_design_is_optimal_and_beats_its_neighbours():
    deck = harness.load(yaml.safe_load((EXAMPLES / "quiet-gears.yaml").read_text()) | {"starts": 1})
    result = deck.solve()
    assert result.status == "optimal"
    moves = np.random.default_rng(0).normal(0, 0.02, (3, 60))
    near = {n: v * (1 + move) for (n, v), move in zip(result.variables.items(), moves, strict=True)}
    near["relief_length"] = np.minimum(near["relief_length"], 6)
    values = deck.analyze(near)
    is_feasible = values["peak_contact_stress"].max(axis=1) <= 1250
    assert values["transmission_error"].max(axis=1)[is_feasible].min() > result.objective


@pytest.mark.slow
def test_the_robust_design_holds_on_a_grid_of_its_tolerances():
    deck = harness.load("robust-relief")
    result = deck.solve()
    assert result.status == "optimal"
    tilt, first, second = np.meshgrid(np.linspace(-20, 20, 9), [-3, 0, 3], [-3, 0, 3])
    made = result.variables | {"misalignment": tilt}
    made["pinion.tip_relief"] += first
    made["gear.tip_relief"] += second
    values = deck.analyze(made)
    assert values["transmission_error"].max() == approx(2, rel=1e-5)
    assert values["peak_contact_stress"].max() == approx(1200, rel=1e-5)
