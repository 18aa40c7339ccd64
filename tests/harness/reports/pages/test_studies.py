from xml.etree import ElementTree

import pytest
from PIL import Image

TITLE = "<script>alert(1)</script> $5 and $6"
BOWL = f"""
    title: {TITLE}
    inputs: {{k: 1}}
    variables: {{_x: {{start: 1, min: 0, max: 4}}, y: {{start: 1, min: 0, max: 4}}}}
    minimize: (_x - 2)^2 + k*(y - 2)^2
    constraints: {{_x + y: {{max: 3}}}}
"""
PLANE = ("--over", "_x=0:4:9", "--over", "y=4:0:9")


def svg_texts(path):
    return {text.text for text in ElementTree.parse(path).findall(".//{*}text")}


def test_design_map(report, write_deck, tmp_path):
    page = report("sweep", write_deck(BOWL), *PLANE, "--plot", tmp_path / "map.svg", "--json")
    assert len(page.outcome.json["points"]) == 81
    assert {"Design map", "Responses"} <= page.figures.keys()
    assert {TITLE, "_x + y ≤ 3", "Optimum: 0.5", "Feasible"} <= svg_texts(tmp_path / "map.svg")


def test_chosen_responses_are_the_main_figure(copes, write_deck, tmp_path):
    plot = tmp_path / "maps.SVG"
    assert copes("sweep", write_deck(BOWL), *PLANE, "--show", "_x*y,k", "--plot", plot).code == 0
    assert {"_x*y", "1 everywhere"} <= svg_texts(plot)


def test_a_third_axis_is_sliced_at_the_best_point(copes, write_deck, tmp_path):
    plot = tmp_path / "map.svg"
    assert copes("sweep", write_deck(BOWL), *PLANE, "--over", "k=3:1:3", "--plot", plot).code == 0
    assert {"This is the slice at k = 1.", "Best of the grid: 0.5"} <= svg_texts(plot)


def test_curves(report, write_deck, tmp_path):
    page = report("sweep", write_deck(BOWL), "--over", "_x=0:4:5", "--plot", tmp_path / "a.png")
    assert {"Limit", "Optimum: 1", "With y = 1."} <= set(page.figures["Curves"])
    assert Image.open(tmp_path / "a.png").convert("RGB").getpixel((0, 0)) == (255, 255, 255)


def test_optimizing_sweep(report, write_deck):
    page = report("sweep", write_deck(BOWL), "--over", "_x+y.max=-1:3:3", "--optimize")
    assert [page.rows[limit][0][-1] for limit in ("-1", "1")] == ["infeasible", "optimal"]
    assert page.rows["1"][0][:3] == ["4.5", "0.5", "0.5"]
    assert "Optima" in page.figures


def test_comparison(report, write_deck, tmp_path):
    failing = write_deck("variables: {x: {start: -1, max: 0}}\nminimize: log(x)", "failing.yaml")
    strategies = ["slsqp", "slsqp:tolerance=0.001"]
    arguments = write_deck(BOWL), failing, "--strategies", ",".join(strategies)
    page = report("compare", *arguments, "--plot", tmp_path / "profiles.svg")
    assert page.rows["slsqp"][1][:3] == ["1.5", "1.5", "0.5"]
    assert {"Performance profiles", "Convergence"} <= page.figures.keys()
    assert {*strategies, "Problems solved (%)"} <= svg_texts(tmp_path / "profiles.svg")


@pytest.mark.parametrize(
    "goals", ["[x, 1 - x^2]", pytest.param("[x, y, 2 - x^2 - y^2]", marks=pytest.mark.slow)]
)
def test_front(report, write_deck, goals):
    deck = f"variables: {{x: {{min: 0, max: 1}}, y: {{min: 0, max: 1}}}}\nminimize: {goals}"
    page = report("pareto", write_deck(deck), "--points", "4", "--json")
    assert "x, less is better" in page.figures["Objectives"]
    assert str(len(page.outcome.json["points"])) in page.rows


def test_a_front_with_no_design(report, write_deck, tmp_path):
    deck = "variables: {x: {min: 0, max: 1}}\nminimize: [x, -x]\nconstraints: {x: {min: 3}}"
    page = report("pareto", write_deck(deck), "--plot", tmp_path / "front.svg", code=1)
    assert not page.figures
    assert "No feasible design" in svg_texts(tmp_path / "front.svg")


@pytest.mark.parametrize("command", [["compare"], ["pareto"], ["sweep", "--over", "x=0:1:2"]])
def test_paths_are_checked_first_and_together(copes, tmp_path, command):
    paths = "--plot", tmp_path / "plot.jpg", "--report", tmp_path / "missing/page.html"
    outcome = copes(*command, "no-such-deck.yaml", *paths)
    assert outcome.code == 2
    assert "End it in .png or .svg" in outcome.err
    assert "there is no folder" in outcome.err
    assert not list(tmp_path.iterdir())
