"""A workbook's cells have types, formats and formulas, and its rows may be hidden."""

import io
import zipfile

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from pytest import approx


def book_of(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def column(heading, values, number_format="General"):
    book = book_of(["name", heading], *zip("ABCD", values, strict=False))
    for (cell,) in book.active.iter_rows(min_row=2, min_col=2):
        cell.number_format = number_format
    return book


def edited(book, *changes):
    """As another program would have written it."""
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(result := io.BytesIO(), "w") as new:
        for name in old.namelist():
            text = old.read(name).decode().replace("<v />", "<v/>").replace("<v></v>", "<v/>")
            for before, after in changes:
                text = text.replace(before, after)
            new.writestr(name, text)
    return result.getvalue()


@pytest.mark.parametrize(
    ("heading", "values", "number_format", "expected"),
    [
        ("load", [1.125, "2,5", 2.375], "General", [1.125, 2.5, 2.375]),
        ("load [%]", [0.1, 0.05], "0%", [0.1, 0.05]),
        ("load", [0.1, "5 %"], "0.0%", [0.1, 0.05]),
        ("load [%]", [10, 5], '0"%"', [0.1, 0.05]),
        ("load [%]", [10, 5], "0.0", [0.1, 0.05]),
        ("load", [2, 3], '0.0 "kN"', [2e3, 3e3]),
        ("load [kN]", [2, 3], r"#,##0.0\ \k\N;[Red]\-0.0\ \k\N", [2e3, 3e3]),
        ("load (F)", [2, 3], 'General" kN"', [2e3, 3e3]),
        ("load", [2, 3], '"DN "0', [2, 3]),
        ("load", [2, 3], "0.00E+00", [2, 3]),
        ("load", [2.5, 3], "# ?/8", [2.5, 3]),
        ("load", [2, 3], '_-* #,##0.00\\ "€"_-;\\-* #,##0.00\\ "€"_-', [2, 3]),
        ("load", [2, 3], "#,##0.00 [$€-407]", [2, 3]),
        ("load", [2, 3], '0 "Stk."', [2, 3]),
        ("load_x000D_\n[kN]", [2, 3], "General", [2e3, 3e3]),
    ],
)
def test_numbers_and_their_formats(read, heading, values, number_format, expected):
    assert read(column(heading, values, number_format))["y"] == approx(expected)


@pytest.mark.parametrize(
    ("heading", "number_format"),
    [("load", '0 "Klafter"'), ("load [N]", '0 "kN"'), ("load [kN]", "#,##0,"), ("load", '0,"kN"')],
)
def test_a_format_in_doubt_is_asked_about(read, refusal, heading, number_format):
    book = column(heading, [2000, 3000], number_format)
    assert "t.xlsx:2: column 'load'" in (message := refusal(book)) and "units" in message
    assert read(book, units={"load": "N"})["y"] == [2000, 3000]


def test_a_percentage_is_a_fraction_in_a_deck_without_units_too(read):
    assert read(column("load [%]", [0.1, 0.05], "0%"), system=None)["y"] == [0.1, 0.05]


def test_formulas_count_only_if_they_were_computed(read, refusal):
    book = book_of(["name", "side", "load"], ["A", 2, "=B2-2"], ["B", 3, "=B3-3"])
    zeros, computed = ("<v/>", "<v>0</v>"), (' fullCalcOnLoad="1"', "")
    for content in (book, edited(book, zeros)):
        assert "t.xlsx:2: column 'load': the formula '=B2-2' was never computed" in refusal(content)
        assert read(content, "t.side")["y"] == [2, 3]
    assert read(edited(book, zeros, computed))["y"] == [0, 0]


def test_hidden_rows_and_rows_of_formulas_are_left_out(read):
    book = column("load", [1, 2, 4, "=SUBTOTAL(9,B2:B4)"])
    book.active.row_dimensions[3].hidden = True
    found = read(book)
    assert found["y"] == [1, 4] and "t.xlsx:3: 'B' was left out, as it is hidden" in found.notes
    assert read(book, keep="B")["y"] == [1, 2, 4]


def test_merged_cells(read):
    book = book_of(
        ["Stock of bars"],
        ["metal", "Load [kN]", None, "price"],
        [None, "static", "dynamic"],
        ["steel", 1, 2, 5],
        [None, 3, 4],
        ["Light metals"],
        ["zinc", 7, None, 6],
    )
    for cells in ("A1:D1", "A2:A3", "B2:C2", "D2:D3", "A4:A5", "D4:D5", "A6:D6", "B7:C7"):
        book.active.merge_cells(cells)
    found = read(book, "t.load_dynamic")
    assert (found["metal"], found["y"]) == (["steel", "steel", "zinc"], [2e3, 4e3, 7e3])
    assert (found["price"], found.table.header) == ([5, 5, 6], [2, 3])


def test_a_raised_footnote_mark_is_no_digit(read):
    marked = CellRichText("20", TextBlock(InlineFont(vertAlign="superscript"), "1"))
    assert read(column("load", [5, marked]))["y"] == [5, 20]


def test_the_visible_sheet_is_read_whatever_size_it_claims(read):
    book = column("load", [1, 2])
    shown = book.create_sheet("New")
    for row in ([], [None, "name", "load"], [None, "A", 5], [None, "B", 7]):
        shown.append(row)
    book.active.sheet_state, book.active = "hidden", 1
    changes = [(f'ref="{corner}:C4"', 'ref="A1"') for corner in ("A1", "A2", "B2")]
    assert read(edited(book, *changes))["y"] == [5, 7]
