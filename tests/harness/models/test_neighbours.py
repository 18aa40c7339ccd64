"""A user's files and ours may have the same names."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import harness

#: As the installed command starts: without the working folder on its path.
COPES = [sys.executable, "-P", "-c", "from harness.cli import main; main()"]
HOME = str(Path(harness.__file__).parents[1])
DECK = "{analysis: 'model.py:f', variables: {x: {start: 1, min: 0, max: 5}}, minimize: y}"


def output(command, folder, **environment):
    options = {"cwd": folder, "env": os.environ | environment, "text": True}
    ran = subprocess.run(command, capture_output=True, **options)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


def test_files_beside_a_deck_neither_run_nor_break_anything(write_deck, tmp_path):
    for name in ("analyses", "harness", "secrets", "problems", "random", "scipy", "csv"):
        write_deck(f"open({str(tmp_path / 'ran')!r}, 'w'); raise SystemExit(9)", f"{name}.py")
    write_deck("import numpy.random\ndef f(x): return {'y': (x - 2) ** 2 + 1}", "model.py")
    decks = write_deck(DECK), "spur-life"
    command = [*COPES, "compare", *decks, "--strategy=slsqp", "--starts=1", "--workers=2"]
    found = json.loads(output([*command, "--json", "--csv=runs.csv"], tmp_path))
    assert found["decks"][0]["best"] == pytest.approx(1)
    assert [deck["entries"][0]["result"]["status"] for deck in found["decks"]] == ["optimal"] * 2
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("file", ["analyses.py", "secrets.py", "analyses/mine.py", "problems/a.py"])
def test_an_analysis_gets_its_own_neighbour_of_such_a_name(write_deck, tmp_path, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    write_deck("CENTRE = 3", file)
    module = file.removesuffix(".py").replace("/", ".")
    write_deck(f"from {module} import CENTRE\ndef f(x): return {{'y': x - CENTRE}}", "model.py")
    command = [*COPES, "compare", "spur-life", write_deck(DECK), "--strategy=slsqp", "--json"]
    assert json.loads(output(command, tmp_path))["decks"][1]["best"] == pytest.approx(-3)


@pytest.mark.parametrize("is_package", [False, True])
@pytest.mark.parametrize("comes_first", [False, True])
def test_a_users_own_folders_are_not_hidden(write_deck, tmp_path, is_package, comes_first):
    for name in ("analyses", "problems"):
        (tmp_path / name).mkdir()
        write_deck(f"NAME = 'my {name}'", f"{name}/mine.py")
        if is_package:
            write_deck("", f"{name}/__init__.py")
    script = f"""
        import analyses.mine, problems.mine, harness
        print(analyses.mine.NAME, problems.mine.NAME)
        print(harness.load({HOME!r} + "/problems/cr4201/spur-life.yaml").analyze()["pinion.teeth"])
    """
    path = os.pathsep.join([str(tmp_path), HOME][:: 1 if comes_first else -1])
    printed = output([sys.executable, "-P", write_deck(script, "s.py")], tmp_path, PYTHONPATH=path)
    assert printed.splitlines() == ["my analyses my problems", "36.0"]
