"""What reads well, and yet may be meant otherwise."""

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
