"""No output overwrites another file of the command, and none is lost."""

import csv
import json
import os
import subprocess
from pathlib import Path

import pytest
from watching import COPES, lines_of

from harness.reports.run import RunView

SWEEP = "sweep", "deck.yaml", "--over=x=1:3:3"


@pytest.fixture
def folder(write_deck, tmp_path, monkeypatch):
    model = """
        import os, pathlib, helper
        def f(x):
            print(x, file=open(os.environ["CALL_LOG"], "a"))
            return {"y": x * float(pathlib.Path(__file__).with_name("table.csv").read_text())}
    """
    write_deck(model, "model.py")
    write_deck("", "helper.py")
    write_deck("2", "table.csv")
    write_deck("{analysis: 'model.py:f', variables: {x: {start: 1, min: 1}}, minimize: y}")
    write_deck("{x}", "in.html")
    write_deck("{analysis: {command: [cat], template: in.html}, inputs: {x: 1}}", "program.yaml")
    (tmp_path / "link.csv").symlink_to("deck.yaml")
    (tmp_path / "hard.csv").hardlink_to(tmp_path / "model.py")
    monkeypatch.setenv("CALL_LOG", str(tmp_path / "calls"))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


@pytest.mark.parametrize(
    "arguments",
    [
        [*SWEEP, "--csv=deck.yaml"],
        [*SWEEP, "--csv=link.csv"],
        [*SWEEP, "--csv=hard.csv"],
        [*SWEEP, "--csv=helper.py"],
        [*SWEEP, "--csv=table.csv"],
        [*SWEEP, "--csv=new.db", "--journal=./new.db"],
        [*SWEEP, "--csv=new.html", "--report=new.html"],
        [*SWEEP, "--csv=new.png", "--plot=new.png"],
        [*SWEEP, "--csv=old.db"],
        ["run", "deck.yaml", "--journal=helper.py"],
        ["run", "deck.yaml", "--journal=page.html", "--report=page.html"],
        ["run", "program.yaml", "--report=in.html"],
        ["compare", "deck.yaml", "program.yaml", "--csv=program.yaml"],
        ["journal", "old.db", "--csv=old.db"],
    ],
    ids=" ".join,
)
def test_it_is_refused_before_any_call(copes, folder, arguments):
    copes("analyze", "deck.yaml", "--journal=old.db")
    before = contents(folder)
    ran = copes(*arguments)
    assert (ran.code, "would overwrite" in ran.err) == (2, True)
    assert contents(folder) == before


def test_a_file_that_is_open_elsewhere_loses_no_result(copes, folder, monkeypatch):
    def replace(draft, target):
        if Path(target).name == "out.csv":
            raise PermissionError(13, "The file is in use by another process")
        return usual(draft, target)

    usual = Path.replace
    monkeypatch.setattr(Path, "replace", replace)
    (folder / "out.csv").write_text("open in Excel")
    (folder / "out-2.csv").write_text("from last time")
    ran = copes(*SWEEP, "--csv=out.csv", "--json", "--plot=out.svg")
    assert (ran.code, f"The results are in {folder / 'out-3.csv'}" in ran.err) == (1, True)
    assert [point["responses"]["y"] for point in ran.json["points"]] == [2, 4, 6]
    assert [float(row["y"]) for row in csv.DictReader(lines_of(folder / "out-3.csv"))] == [2, 4, 6]
    assert lines_of(folder / "out.csv") + lines_of(folder / "out-2.csv") == [
        "open in Excel",
        "from last time",
    ]
    assert (folder / "out.svg").exists()


@pytest.mark.ipopt
def test_a_solvers_own_printing_stays_out_of_the_json():
    strategy = "--strategy=ipopt:max_cpu_time=10"
    command = [*COPES, "run", "hs071", strategy, "--json"]
    ran = subprocess.run(command, capture_output=True, text=True)
    assert json.loads(ran.stdout)["objective"] == pytest.approx(17.0140173)  # as published


@pytest.mark.parametrize(
    ("command", "files"),
    [
        ("run", {"--report": "a.html", "--save": "b.yaml", "--csv": "c.csv"}),
        ("sweep --over x=0:1:3", {"--report": "a.html", "--plot": "b.svg", "--csv": "c.csv"}),
    ],
)
def test_every_file_is_written_though_nobody_reads_the_output(write_deck, tmp_path, command, files):
    deck = write_deck("{variables: {x: {start: 2}}, minimize: (x - 1)^2}")
    flags = [word for flag, name in files.items() for word in (flag, tmp_path / name)]
    reader, writer = os.pipe()
    os.close(reader)
    subprocess.run([*COPES, *command.split(), deck, *flags], stdout=writer, stderr=writer)
    os.close(writer)
    assert all((tmp_path / name).stat().st_size for name in files.values())


def test_ctrl_c_while_a_page_is_drawn_does_not_lose_the_result(copes, write_deck, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(RunView, "page", interrupted)
    deck = write_deck("{variables: {x: {start: 2}}, minimize: (x - 1)^2}")
    ended = copes("run", deck, "--report", deck.with_suffix(".html"))
    assert ended.code == 130 and "Optimal" in ended.out
