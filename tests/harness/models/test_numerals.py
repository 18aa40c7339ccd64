"""A number that a pattern takes must stand alone."""

import numpy as np
import pytest

import harness
from harness.models.patterns import compile_pattern, pick


def picked(pattern, text, take=None):
    return pick({"y": compile_pattern(pattern, take)}, text)


@pytest.mark.parametrize(
    ("pattern", "text", "reason"),
    [
        ("STRESS", "STRESS1 = 12.5", "part of a label"),
        ("STRESS", "STRESS1 12.5", "part of a label"),
        ("STRESS", "STRESS1\n12.5", "part of a label"),
        ("STRESS", "STRESS-1 = 12.5", "part of a label"),
        ("STRESS", "STRESS2.1 : 12.5", "part of a label"),
        ("STRESS", "STRESS 1 = 12.5", "part of a label"),
        (r"STRESS\D*([\d.]+)", "STRESS_11 12.5", "part of a label"),
        (r"STRESS.*?([\d.]+)", "STRESS (N/mm2) 12.5", "part of a label"),
        (r"STRESS.*?([\d.]+)", "STRESS (N/mm^2) 12.5", "part of a label"),
        (r"STRESS.*?([\d.]+)", "STRESS(3) = 12.5", "part of a label"),
        (r"STRESS([\d.]+)", "STRESS1 = 12.5", "part of a label"),
        ("STRESS1", "STRESS12 3.5", "out of the number '12'"),
        (r"ROW \d", "ROW 10 5.5", "out of the number '10'"),
        (r"F = ([\d.]+)", "F = 1.5E+03", "out of the number '1.5E+03'"),
        (r"F = ([\d.E+]+)", "F = 1.5D+03", "out of the number '1.5D+03'"),
        (r"F = ([\d.]+)", "F = 0.15E 03", "out of the number '0.15E 03'"),
        (r"F = ([\d.]+)", "F = 0.15-102", "out of the number '0.15-102'"),
        (r"F = (\d\.\d{4})", "F = 1.2345e-3", "out of the number"),
        (r"F = (\d+)", "F = 12.5", "out of the number '12.5'"),
        (r"F.*(\d+\.\d+)", "F = 123.45", "out of the number '123.45'"),
        (r"F.*(\d+)", "F = 1e5", "out of the number '1e5'"),
        (r"F\D*(\d+)", "F = .5", "out of the number '.5'"),
        (r"F[^0-9]*([\d.]+)", "F = -12.5", "out of the number '-12.5'"),
        (r"F\D*([\d.]+)", "F = −12.5", "out of the number"),
        (r"F\W+", "F = -12.5", "out of the number '-12.5'"),
        (r"^.{4}(.{6})", "F   1.2345E+03", "out of the number"),
        ("F", "F = 1.5 E+03", "out of the number"),
        ("F", "F = 1.5 x 10^3", "out of the number"),
        ("F", "F = 1.5 × 10⁻³", "out of the number"),
        ("F", "F 1\u202f234.5", "out of the number"),
        (r"F ([\d.]+)", "F 1'234.5", "out of the number"),
        ("F(.*)", "F 1\u00a0234.5", "not a number"),
        ("F", "F = 1 234.5", "may be one"),
        ("F", "F: -12 345 678 N", "may be one"),
        ("F", "F 1 034.5", "may be one"),
        ("F", "F = 1 1/2 in", "may be one"),
        (r"F = (\S+)", "F = 1 234,5", "may be one"),
        (r"F = ([\d.]+)", "F = 12,5", "may be one"),
        (r"F = ([\d.]+)", "F = 1,234.5", "may be one"),
        (r"F = ([\d.]+)", "F = 1.234,5", "may be one"),
        (r"([\d.]+) N", "F = 1 234.5 N", "may be one"),
        (r"F.* (\S+)", "F = 1 234.5", "may be one"),
        ("F", "F 10-200", "not a number"),
        ("F", "F 12.5-150", "not a number"),
    ],
)
@pytest.mark.parametrize("take", [None, "all"])
def test_a_piece_of_something_else_fails_the_call(pattern, text, reason, take):
    reply = picked(pattern, text, take)
    assert not reply.values
    assert "'y'" in reply.error and reason in reply.error


@pytest.mark.parametrize(
    ("pattern", "text", "value"),
    [
        ("F", "F 1 234.5", 1),
        ("F", "F = 5 123.4 56.7", 5),
        ("MODE", "MODE 2 : 31.5", 2),
        (r"F = (\S+)", "F = 12,5", [12, 5]),
        (r"F = ([\d,.]+)", "F = 1,234.5", [1, 234.5]),
        ("F(.*)", "F 1 234.5", [1, 234.5]),
        ("F(.*)", "F 1,5; 2,5", [1, 5, 2, 5]),
        ("STRESS(.*)", "STRESS1 12.5", [1, 12.5]),
    ],
)
def test_what_may_well_be_right_is_read_with_a_warning(pattern, text, value):
    reply = picked(pattern, text)
    assert reply.values == {"y": value}
    [warning] = reply.warnings.values()
    assert warning.startswith("The pattern of 'y'")


@pytest.mark.parametrize(
    ("pattern", "text", "value"),
    [
        ("STRESS1", "STRESS1 = 12.5", 12.5),
        ("S1", "S1 234.5", 234.5),
        ("STRESS", "STRESS1 = 9\nSTRESS = 3", 3),
        ("STRESS", "STRESS123.4567", 123.4567),
        ("STRESS", "STRESS-1.2E+03", -1200),
        ("STRESS", "STRESS1E3", 1000),
        ("F", "F=12 N", 12),
        ("F", "F 12.5 234.5", 12.5),
        ("F", "F 1.5E+10 234.5", 1.5e10),
        ("F", "F    1  234.5", 1),
        ("F", "F 1\t234.5", 1),
        ("F", "F 1 2345.6", 1),
        ("F", "F = 12, G = 345", 12),
        ("F", "F 12 G=345", 12),
        ("F", "F = 20 x 10 mm", 20),
        (r"VOLUME\.+", "VOLUME.....12", 12),
        (r"NODE \d+", "NODE 1 234.5", 234.5),
        (r"F = (\S+) \S+", "F = 1 234.5", 1),
        (r"(\d+) (\S+)", "1 234.5", [1, 234.5]),
        (r"^ +\d+ +\d+ +(\S+)", " 1 8 234.5", 234.5),
        (r"^\d+,(\S+)", "1,234.5", 234.5),
        (r".*,(\S+)", "1,234.5", 234.5),
        (r"^(\d+),", "1,234.5", 1),
        ("ROW(.*)", "ROW 1,2,3", [1, 2, 3]),
        ("ROW(.*)", "ROW 1.5,2.5", [1.5, 2.5]),
        ("ROW(.*)", "ROW 1 234.5 7.5", [1, 234.5, 7.5]),
        (r"([\d.]+)mm", "12.5mm", 12.5),
        (r"F = ([\d.]+)", "F = 12.5eV", 12.5),
        (r"after (\d+)", "after 12. Then", 12),
        (r"N = (\d+)", "N = 12.000", 12),
        (r"X(\S+) Y(\S+)", "X10 Y20", [10, 20]),
        (r"(\d+)\D(\d+)", "20x30", [20, 30]),
        (r"MODE(\d+) =", "MODE3 = 12.5", 3),
        (r"STEPS(\d+)", "STEPS1000", 1000),
        (r"SAG = -?([\d.]+)", "SAG = -2.5", 2.5),
        (r"CASE-(\d+)", "CASE-7", 7),
        (r"\d+-(\d+)", "10-200", 200),
        (r"([\d.]+)E(\S+)", "1.5E+03", [1.5, 3]),
        (r"^(.{5})(.{8})", "   121234.567", [12, 1234.567]),
        (r"^.{5}(.{8})", "   121234.567", 1234.567),
        (r"\d\.\d{3}(\d+\.\d+)", "1.23456.789", 56.789),
    ],
)
def test_a_number_that_stands_alone_is_read_without_a_word(pattern, text, value):
    reply = picked(pattern, text)
    assert (reply.values, reply.warnings) == ({"y": value}, {})


def test_a_careless_pattern_never_gives_another_number_in_silence():
    random = np.random.default_rng(11)
    groups = [r"([\d.]+)", r"(-?\d+\.?\d*)", r"(\d+)", r"(\S+)", r"([-+\d.E]+)"]
    patterns = ["LOAD", *(f"LOAD{gap}{g}" for gap in (r"\D*", ".*", ".*?", " = ") for g in groups)]
    forms = [
        *(form.format for form in ("{:.3f}", "{:.6E}", "{:.6e}", "{:,.3f}")),
        lambda x: f"{x:.6E}".replace("E", "D"),
        lambda x: f"{x:.3f}".replace(".", ","),
        *(lambda x, mark=mark: f"{x:,.3f}".replace(",", mark) for mark in " '\u2009"),
    ]
    read = 0
    for value in random.choice([-1, 1], 25) * 10 ** random.uniform(0, 7, 25):
        for form in forms:
            text = f"LOAD{random.choice(['', '', '2'])} = {form(value)} N\n"
            for reply in (picked(pattern, text) for pattern in patterns):
                if reply.values and not reply.warnings:
                    assert reply.values["y"] == pytest.approx(value, rel=1e-3), text
                    read += 1
    assert read > 200


def test_the_commands_give_the_reason(copes, write_deck):
    deck = "analysis: {command: [echo, '%s'], patterns: {force: FORCE}}\ninputs: {x: 1}"
    refused = copes("analyze", write_deck(deck % "FORCE = 1 234.5"))
    assert refused.code == 1 and "'1 234.5' as separate numbers" in refused.out
    [warning] = harness.load(write_deck(deck % "FORCE 1 234.5")).snapshot().warnings
    assert "'1 234.5' as separate numbers" in warning
