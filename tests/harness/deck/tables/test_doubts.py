"""What reads well, and yet may be meant otherwise."""

import openpyxl
import pytest
from pytest import approx


@pytest.mark.parametrize("cell", ["230/400", "50/60", "12/24", "7/12", "11/4"])
def test_two_values_in_a_cell_are_no_fraction(read, refusal, cell):
    assert "t.csv:3: column 'load'" in refusal(f"name,load [N]\nA,1\nB,{cell}\n")
    assert "taken as the fraction" in read(f"name,load\nA,1\nB,{cell}\n").notes
    assert not read(f"name,load\nA,1\nB,{cell}\n", units={"load": "none"}).notes


def test_the_fractions_of_sizes_are_read(read):
    found = read("name,load [N]\nA,1/3\nB,27/64\nC,1/20\nD,1 2/4\nE,2/3\n")
    assert found["y"] == approx([1 / 3, 27 / 64, 0.05, 1.5, 2 / 3]) and not found.notes


@pytest.mark.parametrize("heading", ["cable", "supply [V]"])
def test_two_values_may_name_a_row(read, heading):
    deck = {"variables": {"p": {"choices": "t"}}, "minimize": "p.price"}
    found = read(f"{heading},price\n12/2,5\n14/2,3\n", "1", deck)
    assert found.problem.solve().variables == {"p": "14/2"} and not found.notes


@pytest.mark.parametrize(
    "header",
    [
        "name,load\n,N\n,x10^4",
        "name,load\n,x 104\n,N",
        "name,load\n,×10⁴\n,[N]",
        "name,load\n,x10-4 kg·m²",
    ],
)
def test_a_power_of_ten_anywhere_in_the_header_is_asked_about(read, refusal, header):
    content = f"{header}\nA,2\nB,5\n"
    assert "units: {load: ...}" in refusal(content)
    assert read(content, units={"load": "1e4 N"})["y"] == [2e4, 5e4]


@pytest.mark.parametrize("name", ["load_20_x_100", "load_at_10_6_cycles", "load_max100"])
def test_a_size_or_a_condition_is_no_power_of_ten(read, name):
    header = "name,load 20 x 100 [kN],load at 10^6 cycles [kN],load max100 [kN]"
    assert read(f"{header}\nA,2,2,2\nB,5,5,5\n", f"t.{name}")["y"] == [2e3, 5e3]


@pytest.mark.parametrize(
    ("heading", "cell", "name"),
    [
        ("Power hp (kW)", "4 (3)", "power_hp"),
        ("Bore [mm] (in)", "25 (1)", "bore"),
        ("VOLTAGE (MV)", "20", "voltage"),
    ],
)
def test_a_unit_with_two_readings_is_asked_about(refusal, heading, cell, name):
    assert f"units: {{{name}: none}}" in refusal(f"name,{heading}\nA,{cell}\n", f"t.{name}")


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [("Bore in (mm)", "2", 2e-3), ("Power (MW)", "2", 2e6), ("T", "2 K", 2), ("L", "2m", 2)],
)
def test_one_with_a_single_reading_is_not(read, heading, cell, expected):
    name = heading.split(" (")[0].replace(" ", "_")
    found = read(f"name,{heading}\nA,{cell}\n", f"t.{name}")
    assert found["y"] == [expected] and not found.notes


@pytest.mark.parametrize(("name", "cell"), [("R", "4.7K"), ("resistance", "4.7m")])
def test_a_letter_after_a_number_may_be_a_prefix_alone(read, name, cell):
    content = f"name,{name}\nA,{cell}\n"
    assert "If it is a prefix" in read(content, f"t.{name}").notes
    assert read(content, f"t.{name}", units={name: "kOhm"})["y"] == [4700]


@pytest.mark.parametrize(
    "content",
    [
        "Unit: mm\nname,{}\nA,2\nB,5\n",
        "# units: mm\nname,{}\nA,2\nB,5\n",
        "Dimensions: inches\nname,{}\nA,2\nB,5\n",
        "Unit,mm\nMaker,Acme\n\nname,{},price\nA,2,1\nB,5,3\n",
        "name,{},,Note\nA,2,,All dimensions in mm\nB,5,,\n",
    ],
)
def test_a_unit_that_is_stated_for_all_is_not_dropped(read, refusal, content):
    assert "may be its unit" in refusal(content.format("bore"), "t.bore")
    assert "may be its unit" in read(content.format("flange"), "t.flange").notes


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("name,load,Unit\nA,2,kN\nB,5,kN\n", "'kN'"),
        ("name,load,UoM\nA,2,kN\nB,5,lbf\n", "'kN or lbf'"),
        ("name,load,price,Load unit\nA,2,1,kN\nB,5,3,kN\n", "'kN'"),
        ("name,Unit,load\nA,kN,2\nB,kN,5\n", "'kN'"),
    ],
)
def test_nor_is_a_column_of_units(read, refusal, content, said):
    assert f"{said} may be its unit" in refusal(content)
    assert read(content, units={"load": "kN"})["y"] == [2e3, 5e3]


def test_the_unit_in_which_a_part_is_sold_says_nothing_of_its_price(read):
    assert not read("name,price,Unit\nA,2,kg\nB,5,kg\n", "t.price").notes


def test_a_row_that_numbers_the_columns_is_no_part(read):
    found = read("name,load,price\n1,2,3\nA,10,4\nB,13,9\nC,20,11\n")
    assert found["y"] == [10, 13, 20] and "numbers the columns" in found.notes
    assert read("size,load,price\n1,2,3\n2,10,4\n4,13,9\n")["y"] == [2, 10, 13]


def test_nor_is_one_that_is_struck_through(read):
    book = openpyxl.Workbook()
    for row in [("name", "load"), ("A", 10), ("B", 13), ("C", 20)]:
        book.active.append(row)
    for cell in book.active[3]:
        cell.font = openpyxl.styles.Font(strike=True)
    found = read(book)
    assert found["y"] == [10, 20] and "struck through" in found.notes
    assert read(book, keep=["B"])["y"] == [10, 13, 20]


def test_where_says_that_it_takes_no_units(refusal):
    content = "name,load [kN]\nA,2\n"
    assert "in the file's units" in refusal(content, where="load > 1 kN")
    assert "has a unit" not in refusal(content, where="load > 1 and")


def test_fractions_of_one_under_a_heading_in_percent(read):
    content = "name,load [%]\nA,0.82\nB,0.91\n"
    assert "under 1 %" in read(content).notes
    assert not read(content, units={"load": "%"}).notes
    assert not read(content + "C,1.4\n").notes
