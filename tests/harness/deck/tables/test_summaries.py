"""Rows that sum up others are no parts, and parts that look like them stay."""

import random
import statistics

import pytest

PUMPS = "name,load,price\nP1,10,110\nP2,20,190\nP3,60,630\n"
NAMED = "name,load,price\nAlpha,10,110\nBravo,20,190\nEcho,60,630\n"
NUMBERED = "size,load,price\n6204,10,110\n6205,20,190\n6206,60,630\n"


@pytest.mark.parametrize("table", [PUMPS, NAMED, NUMBERED])
@pytest.mark.parametrize(
    "rows",
    [
        "Average,30,310",
        "Gesamt,90,930",
        "Ø,30.0,310.0",
        ",90,930",
        ",,930",
        ",30,310",
        "Yhteensä,90,930",
        "Keskiarvo,30,310",
        "All three,30,930",
        "Total,91,931",
        "Summe 2024,90,930",
        "Min,10,110\nMax,60,630\nMedian,20,190\nSD,26.46,280",
        "\nRazem,90,930\nŚrednia,30,310",
    ],
)
def test_a_summary_is_left_out_and_told(read, table, rows):
    found = read(f"{table}{rows}\n")
    assert found["y"] == [10, 20, 60]
    assert len(found.table.left_out) == len(rows.strip().split("\n")) and "left out" in found.notes


def test_subtotals_and_a_summary_on_top(read):
    parts = "name,load,price\nP1,1,5\nP2,3,6\n,4,11\nP3,7,1\nP4,9,2\nP5,4,2\nBig,20,5\nAll,24,16\n"
    assert read(parts)["y"] == [1, 3, 7, 9, 4]
    assert read(PUMPS.replace("P1", "Overall,30,310\nP1"))["y"] == [10, 20, 60]


@pytest.mark.parametrize(
    "content",
    [
        PUMPS + "Max,80,900",
        PUMPS + "Max,60,700",
        PUMPS + "Mini,10,90",
        PUMPS + "P4,31,305",
        PUMPS + "Nova,31,305",
        PUMPS + "Nova,30,450",
        PUMPS.replace("P2", "Total Carter 220").strip(),
        "name,load\nA,10\nB,20\nC,30",
        "name,load,price\nP1,10,100\nP2,20,200\nMax,30,300",
        "name,load,price\nklein,10,100\nmittel,20,200\ngroß,35,320",
        "name,load\n#8,1\n#10-24,2\n1/4,5",
        "load,time\n1,0\n2,1\n3,2\n6,3.5",
        "grade,finish,load\n304,bright,1\n316,dull,2\nS235,black,4",
    ],
)
def test_a_part_stays_without_a_word(read, content):
    found = read(content)
    assert (len(found["y"]), found.notes) == (content.count("\n"), "")


@pytest.mark.parametrize(
    ("content", "where", "keep"),
    [
        (PUMPS + "P4,30,310", "name != 'P4'", "P4"),
        (PUMPS + ",45,500", "name != ''", "line 5"),
        (NAMED + "average,45,500", "name != 'average'", "average"),
        ("load,b\n-1,-1\n1,-1\n-1,1\n1,1\n0,0", "load != 0", "line 6"),
    ],
)
def test_a_doubtful_row_is_told_until_it_is_settled(read, content, where, keep):
    rows = content.count("\n")
    for keys, count in [({}, rows), ({"keep": keep}, rows), ({"where": where}, rows - 1)]:
        found = read(content, **keys)
        assert len(found["y"]) == count and ("was kept as data" in found.notes) == (not keys)


def test_keep_overrules_and_where_may_name_what_is_out(read):
    assert read(PUMPS + "Total,5,6", keep=["Total"])["y"] == [10, 20, 60, 5]
    assert read(PUMPS + "Total,5,6", where="name != 'Total'")["y"] == [10, 20, 60]


def test_random_catalogues_lose_their_summaries_and_no_part(read):
    rng = random.Random(0)
    for _ in range(60):
        count, width = rng.randint(4, 30), rng.randint(2, 5)
        rows = [[round(rng.uniform(1, 500), 1) for _ in range(width)] for _ in range(count)]
        names = [f"M{at}" for at in range(count)]
        names[rng.randrange(count)] = rng.choice(["Max", "Special", "M99"])
        lines = [[name, *row] for name, row in zip(names, rows, strict=True)]
        for of in rng.sample([sum, statistics.mean, max], rng.randint(0, 2)):
            values = (round(of(column), 2) for column in zip(*rows, strict=True))
            lines.append([rng.choice(["", "xyz"]), *values])
        header = ["name", "load", *(f"c{at}" for at in range(width - 1))]
        found = read("\n".join(",".join(map(str, line)) for line in [header, *lines]))
        assert found["y"] == [row[0] for row in rows]
