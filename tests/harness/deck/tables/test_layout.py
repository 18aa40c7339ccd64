"""Headers of any height, and what stands around the data."""

import pytest
from pytest import approx

DATA = "A,10,11\nB,20,21\nC,40,31\n"


@pytest.mark.parametrize(
    ("header", "name", "lines"),
    [
        ("name,Load,\n,static,dynamic\n,kN,kN\n", "load_dynamic", [1, 2, 3]),
        ("name,Load,\n,static,dynamic\n,kN,kN\n", "dynamic", [1, 2, 3]),
        ("Bearings\n\n,Load [kN],\nname,static,dynamic\n", "load_dynamic", [3, 4]),
        ("name,Load,\n,static,dynamic\n,kN,\n", "load_dynamic", [1, 2, 3]),
        ("Part,Static,Dynamic\n,load,load\nUnit,[kN],[kN]\n", "dynamic_load", [1, 2, 3]),
        ("name,Load,\n,50 Hz,60 Hz\n,kN,kN\n", "load_60_Hz", [1, 2, 3]),
        ("name,Depth,Load\n,h,F\n,mm,kN\n", "load", [1, 2, 3]),
        (",mm,kN\nname,bore,load\n", "load", [1, 2]),
        ("Acme, Ltd\nUnit,mm,kN\nname,bore,load\n", "load", [2, 3]),
        ("name,hardness,load\n,HRC,kN\n", "load", [1, 2]),
        ("name,ratio,load\n-,1,kN\n", "load", [1, 2]),
        ("name,size,load\n,Klafter,kN\n", "load", [1, 2]),
        ('name,bore,"load\n[kN]"\n', "load", [1]),
    ],
)
def test_a_header_of_several_rows(read, header, name, lines):
    found = read(header + DATA, f"t.{name}", {"constraints": {"y": {"min": "1 N"}}})
    assert (found["y"], found.table.header) == ([11e3, 21e3, 31e3], lines)
    assert not found.table.left_out


@pytest.mark.parametrize(
    "header",
    [
        "name,load,width\n,kN,Klafter\n",
        "name,load,width [in]\n,kN,mm\n",
        "All dimensions in mm\nname,load,width\n",
        "name,bore,width\n,mm,\n",
        "name,depth,width\n,h,t\n",
    ],
)
def test_a_unit_that_may_be_a_column_s_is_not_dropped(read, refusal, header):
    assert "units: {width: " in refusal(header + DATA, "t.width")
    assert read(header + DATA, "t.width", units={"width": "mm"})["y"] == approx(
        [0.011, 0.021, 0.031]
    )


def test_the_header_s_rows_can_be_listed(read):
    found = read("Part,Load,Load\nno.,static,dynamic\n" + DATA, "t.load_static", header=[1, 2])
    assert found["y"] == [10, 20, 40]


@pytest.mark.parametrize("above", ["", "# logger 7\n", "Readings of the tank, in May\n\n", "t h\n"])
def test_columns_names_a_file_without_a_header(read, above):
    found = read(above + "0.0 10\n0.5 20\n1.0 30\n", "t.level", columns=["time", "level [cm]"])
    assert (found["time"], found["y"]) == ([0, 0.5, 1], [0.1, 0.2, 0.3])


def test_columns_leaves_a_header_its_units_and_must_name_all(read, refusal):
    assert read("a,b [kN]\nA,1\nB,2\n", columns=["name", "load"])["y"] == [1e3, 2e3]
    assert read("A,1\n", columns=["name", "load"])["y"] == [1]
    assert "t.csv:1: this row has 3 cells, but `columns` has 2" in refusal(
        DATA, columns=["a", "load"]
    )
    assert "columns: [" in refusal(DATA)


@pytest.mark.parametrize(
    "content",
    [
        'name,load,note,,\nA,10,"one\ntwo",,of 2024\nB,20*,,,\nC,40,,,\n* to order,,,,\n',
        'name,load,note\nA,10,"steel, plated,\nor bare, to order"\nB,20 1),\nC,40¹⁾,\n1) rare\n',
        "name,load\nA,10,best seller\nB,20†\nC,40\n\nNet, with no tax\nand may change\n",
        "name,load,,\nA,10,,rate\nB,20,,1.08\n,,,checked\nC,40,,\n",
        "name,load\nLight series\nA,10\nX,–\nB,20\nY,--\nHeavy series\nC,40\n",
        "name,load,cost\nA1,10,-\nA2,20,1\nA3,40,2\n\nVAT,19\nRevision:,3,4\n",
        "name,load\nA,10\n# X,5\n#Y,7\nB,20\nC,40\n",
        "name load\nA 10\n# X 5\nB 20\nC 40\n",
    ],
)
def test_what_stands_around_the_data(read, content):
    found = read(content)
    assert found["y"] == [10, 20, 40]
    assert all(repr(row.text) in found.notes for row in found.table.left_out)


def test_a_dash_matters_only_in_a_column_that_the_deck_uses(read):
    content = "name,load,cost\nA,1,-\nB,2,5\n"
    assert read(content)["y"] == [1, 2]
    found = read(content, "t.load * t.cost")
    assert (
        found["y"] == [10]
        and "t.csv:2: 'A' was left out, as it has a dash for 'cost'" in found.notes
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('name,load,kind\nA,1,x\nB,2,"\nC,3,"\n', "t.csv:3: a quotation mark"),
        ('name,load\n"A,1\nB,2\n"C,3\n', "t.csv:2: a quotation mark"),
        ("name,load,kind\nA,1,x\nB,2,5,x\n", "t.csv:3: this row has 4 cells"),
        ("name,load [N]\nA,1\nB,2\nname,load [kN]\nC,3\n", "t.csv:4: column 'load'"),
        ("time,load\nNaN,NaN\n1,2\n2,4\n", "t.csv:2: column 'load': 'NaN' is not a number"),
        ("name,load\nA,1\nB,10³\n", "'10³' is not a number"),
        ('cost,load\n"260,5",1.450\n"180,5",960\n', "may be 1.45 or 1450"),
        ("name,load\nA,1.450\nB,960\n", "may be 1.45 or 1450"),
        ("a;b;load\n1,5;2.5;1.450\n2,5;3.5;2\n", "may be 1.45 or 1450"),
    ],
)
def test_what_would_be_lost_or_misread_is_refused(refusal, content, message):
    assert message in refusal(content)


def test_fractions_and_the_file_s_one_decimal_mark(read):
    assert read("n,load\na,½\nb,1½\nc,2 ¾\nd,3⁄8\ne,-¼\n")["y"] == [0.5, 1.5, 2.75, 0.375, -0.25]
    assert read("cost;load\n260,5;1.450\n180,5;960\n")["y"] == [1450, 960]


def test_a_word_that_a_merged_cell_may_have_lost_is_told(read):
    deck = {"variables": {"p": {"choices": "t"}}}
    found = read("name,metal,load\nA,steel,1\nB,,2\n", "if(p.metal == 'steel', 1, 2)", deck)
    assert "t.csv:3: column 'metal' is empty here" in found.notes


STOCK = "name,kind,holes,load [kN]\nA,W,2,1\nB,W,4,2\nC,S,6,ask\nD,S,-,4\n304,W,8,7\n"


@pytest.mark.parametrize(
    ("where", "names"),
    [
        ("kind == 'W' and holes > 2", ["B", "304"]),
        ("name == '304' or (1 < Load <= 2)", ["B", "304"]),
        ("load > 0 and kind != 'w'", ["D"]),
        ("mod(holes, 4) == 0", ["B", "304"]),
    ],
)
def test_where(read, where, names):
    found = read(STOCK, where=where)
    assert found.table.columns[0].texts == names
    assert len(found.table.left_out) == 5 - len(names) and "meet" not in found.notes


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"where": "kind == 'X'"}, "not among the choices"),
        ({"where": "hole > 2"}, "Did you mean 'holes'?"),
        ({"where": "holes >"}, "A condition is such as"),
        ({"where": "holes > 99"}, "no row below this header is left"),
        ({"where": "load > mean(load)"}, "sees only one row"),
        ({"where": "load > 1500"}, "Write its numbers in the file's units"),
        ({"units": {"lod": "kN"}}, "Did you mean 'load'?"),
        ({"units": {"load": "Klafter"}}, "'Klafter' is not a known unit"),
        ({"keep": ["Z"]}, "there is no row 'Z'"),
    ],
)
def test_mistakes_in_the_keys(refusal, keys, message):
    assert message in refusal(STOCK, **keys)


def test_a_saved_deck_keeps_the_keys(copes, tmp_path):
    (tmp_path / "t.csv").write_text("A,W,30\nB,S,10\nTotal,W,20\n")
    (tmp_path / "out").mkdir()
    (deck := tmp_path / "deck.yaml").write_text(
        "units: si\ntables:\n  t:\n    file: t.csv\n    columns: [name, kind, bore]\n"
        "    units: {bore: mm}\n    where: kind == 'W'\n    keep: [Total]\n"
        "variables:\n  part: {choices: t}\nminimize: part.bore\n"
    )
    saved = tmp_path / "out" / "best.yaml"
    assert copes("run", deck, "--save", saved).code == 0
    result = copes("run", saved, "--json").json
    assert result["objective"] == 0.02 and "start: Total" in saved.read_text()
