"""Tables as people save them."""

import os
import random

import numpy as np
import openpyxl
import pytest

import harness
from harness import DeckError

CLEAN = "name,bore [mm],price\nDN25,27.3,4.1\nDN50,53.1,1250.5\nDN80,80.9,15\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def load(tmp_path):
    def run(content, units="metric", use="pipes.bore + 0 * pipes.price", **keys):
        path = tmp_path / "pipes.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        tables = {"pipes": {"file": str(path), **keys}}
        return harness.load({"units": units, "tables": tables, "define": {"y": use}})

    return run


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        GERMAN,
        GERMAN.replace("1250,5", "1.250,5"),
        GERMAN.replace("1250,5", "1\u00a0250,50 €"),
        CLEAN.replace("1250.5", '"$1,250.50"'),
        GERMAN.replace(";", "\t").encode("utf-16"),
        ("sep=;\n" + GERMAN).replace("\n", "\r\n").encode("utf-8-sig"),
        GERMAN.replace("DN25", "Rohr ø25").encode("cp1252"),
        "Pipes, by Acme\nRevision,3\n\n" + CLEAN.replace("\nDN50", "\n,,\n\nDN50") + "\n\n",
        CLEAN.replace("bore [mm],price", "bore,price\n,mm,EUR"),
        CLEAN.replace("bore [mm],price", " Bore (mm) , PRICE [€] ").replace("\n", ",,\n"),
        CLEAN.replace(" [mm]", "")
        .replace(".3", ".3 mm")
        .replace("3.1", "3.1 mm")
        .replace(".9", ".9mm"),
        CLEAN.replace(",", "   "),
        CLEAN + "Total,161.3,1269.6\nPrices are without tax\n",
        CLEAN.replace("DN80", "name,bore [mm],price\nDN80").replace("DN25", '"DN25, ""light"""'),
    ],
)
def test_variants_give_the_clean_numbers(load, content):
    values = load(content).analyze()
    assert values["pipes.bore"].tolist() == [27.3, 53.1, 80.9]
    assert values["pipes.price"].tolist() == [4.1, 1250.5, 15]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("53.1", ""), "pipes.csv:3: column 'bore': this cell is empty"),
        (CLEAN.replace("80.9", "n/a"), "pipes.csv:4: column 'bore': 'n/a' is not a number"),
        (CLEAN.replace("53.1", "53,1"), "pipes.csv:3: this row has 4 cells"),
        (CLEAN.replace("53.1", "2 in"), "pipes.csv:3: column 'bore': '2 in' is not in mm"),
        (
            GERMAN.replace("53,1", "53.1"),
            "pipes.csv:3: column 'bore': '53.1' lacks the decimal comma",
        ),
        (
            "n;bore;price\na;1,250;1\nb;2,500;2\n",
            "pipes.csv:2: column 'bore': '1,250' may be 1250 or 1.25",
        ),
        (CLEAN.replace("[mm]", "[mmm]"), "column 'bore': 'mmm' is not a known unit"),
        (CLEAN.replace("price", "bore"), "two columns are called 'bore'"),
        (CLEAN.replace("price", "prize"), "Did you mean 'prize'?"),
        (CLEAN.partition("\n")[2], "pipes.csv:1: this table has no header"),
        (CLEAN.replace("DN50", '"DN50'), "pipes.csv:3: a quotation mark opens a cell"),
        (CLEAN.replace("DN25", "Труба").encode("cp1251"), "encoding: cp1251"),
        ("", "has no data"),
        (b"\xd0\xcf\x11\xe0", "Save it as plain .xlsx"),
        (b"PK\x03\x04 and no more", "cannot be read as an .xlsx workbook"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(load, content, message):
    with pytest.raises(DeckError) as raised:
        load(content)
    assert message in str(raised.value)


def test_the_remedies_work(load):
    doubtful = "n;bore;price\na;1,250;1\nb;2,500;2\n"
    assert load(doubtful, decimal="comma").analyze()["y"].tolist() == [1.25, 2.5]
    assert load(doubtful, decimal="point").analyze()["y"].tolist() == [1250, 2500]
    values = load(CLEAN.replace("DN25", "Труба").encode("cp1251"), encoding="cp1251").analyze()
    assert values["pipes.name"][0] == "Труба"


def test_a_faulty_column_that_the_deck_does_not_use_is_no_mistake(load):
    assert load(CLEAN.replace("4.1", "ask"), use="max(pipes.bore)").analyze()["y"] == 80.9


@pytest.mark.parametrize(
    ("system", "bore", "limit"),
    [
        ("metric", [25.4, 38.1], [0, 100]),
        ("inch", [1, 1.5], [32, 212]),
        ("si", [0.0254, 0.0381], [273.15, 373.15]),
    ],
)
def test_a_heading_s_unit_is_converted_to_the_deck_s(load, system, bore, limit):
    content = "bore [in],temperature [°C]\n1,0\n1 1/2,100\n"
    values = load(content, system, "pipes.bore").analyze()
    assert (values["y"].tolist(), values["pipes.temperature"].tolist()) == (bore, limit)


def test_without_units_a_heading_s_is_not_converted_and_the_result_says_so(load):
    problem = load(CLEAN, None)
    assert problem.analyze()["y"][0] == 27.3
    assert "pipes.bore is in mm, and was not converted" in problem._formulation.notes[0]


def test_a_workbook(load, tmp_path):
    book = openpyxl.Workbook()
    for row in [["Pipes"], [], [None, "bore [mm]", "price"], [None, 27.3, 4], [None, 1.234, 5]]:
        book.active.append(row)
    book.save(path := tmp_path / "book.xlsx")
    assert load(path.read_bytes()).analyze()["y"].tolist() == [27.3, 1.234]
    book.create_sheet("Notes").append(["none"])
    book.save(path)
    with pytest.raises(DeckError, match="has the sheets 'Sheet', 'Notes'"):
        load(path.read_bytes())
    assert load(path.read_bytes(), sheet="Sheet").analyze()["y"][0] == 27.3


def test_a_table_past_the_limit_is_refused(load):
    with pytest.raises(DeckError, match="100,000 rows"):
        load("bore,price\n" + "1,2\n" * 101_000)


def test_mutated_tables_give_numbers_or_a_message(load):
    rng, outcomes = random.Random(0), set()
    scraps = [*',;\t"\n .-/[]()e#$%\0', "", "mm", "1e999", "1,000", "Total", "°C", "sep=", "nan"]
    for _ in range(int(os.environ.get("FUZZ_ROUNDS", "300"))):
        pieces = list(rng.choice([CLEAN, GERMAN]))
        for _ in range(rng.choice([1, 2, 6])):
            at = rng.randrange(len(pieces) + 1)
            pieces[at : at + rng.choice([0, 1, 9])] = [rng.choice(scraps)]
        try:
            outcomes.add(bool(np.isfinite(load("".join(pieces), "si").analyze()["y"]).all()))
        except DeckError as error:
            outcomes.add(None if all(fault.place for fault in error.faults) else False)
    assert outcomes == {True, None}


def test_the_shipped_fit_equals_scipy_s(shipped):
    from scipy.optimize import curve_fit

    path = shipped("examples/cooling-fit")
    minutes, celsius = np.loadtxt(path.with_name("cooling.csv"), delimiter=",", skiprows=3).T
    fit = curve_fit(lambda t, a, b, c: a + b * np.exp(-t / c), minutes, celsius, [20, 60, 10])[0]
    found = list(harness.load(path).solve().variables.values())
    assert found == pytest.approx([fit[0] + 273.15, fit[1], 60 * fit[2]], rel=1e-6)
