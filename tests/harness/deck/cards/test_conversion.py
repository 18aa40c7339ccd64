import random
import re

import pytest
import yaml
from pytest import approx

import harness
from harness.deck.shipped import shipped_folder
from harness.problem.cards import convert

CARDS = shipped_folder() / "cr4201"
TABLE_1 = (CARDS / "table-1.dat").read_text()
BEVEL = (CARDS / "bevel-1.dat").read_text()
UNLABELLED = re.sub(r"(?m)^(\$| +BLOCK .:)\n", "", TABLE_1)
STRATEGIES = ["slsqp", "trust-constr", "ipopt"]


@pytest.fixture
def converted(tmp_path):
    """The YAML text of a card deck."""

    def run(cards, analysis="spur", encoding="utf-8"):
        (tmp_path / "old.dat").write_bytes(cards.encode(encoding))
        return convert(tmp_path / "old.dat", analysis)

    return run


def edited(old, new, cards=TABLE_1):
    assert old in cards
    return cards.replace(old, new, 1)


def test_table_1_says_what_its_cards_say(converted):
    text = converted(TABLE_1)
    deck = yaml.safe_load(text)
    assert deck["title"] == "OPTIMIZATION DESIGN FOR LIFE OF SPUR GEARS"
    assert deck["variables"] == {
        "pinion.teeth": {"start": 36, "min": 30, "max": 50},
        "diametral_pitch": {"start": 8, "min": 8, "max": 12},
        "pinion.face_width": {"start": 0.25, "min": 0.2, "max": 0.4},
    }
    assert deck["links"] == {"gear.teeth": "pinion.teeth", "gear.face_width": "pinion.face_width"}
    assert (deck["maximize"], deck["strategy"]) == ("life", "slsqp")
    assert len(deck["constraints"]) == 13
    assert deck["constraints"]["gear.bending_stress"] == {"min": 0, "max": 180000}
    assert deck["constraints"]["contact_stress_excess"] == {"min": 0}
    assert deck["constraints"]["scoring_excess"] == {"min": -1e10, "max": 0}
    assert len(deck["inputs"]) == 30 - 5
    assert (deck["inputs"]["viscosity"], deck["inputs"]["reliability_factor"]) == (1.8e-6, 1.25)
    assert "not the same algorithm" in text


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    ("cards", "analysis", "expected"),
    [
        (TABLE_1, "spur", {"life": approx(1875.9, abs=0.05)}),
        (edited("30.,50.", "30.,60."), "spur", {"life": approx(1984.8, abs=0.05)}),
        ((CARDS / "table-2.dat").read_text(), "spur", {"dynamic_load": approx(1089.7, abs=0.05)}),
        (BEVEL, "spiral_bevel", {"gear.teeth": approx(24), "weight": approx(17.3, rel=1e-5)}),
    ],
    ids=["table 1", "60 teeth", "table 2", "bevel"],
)
def test_converted_decks_run(converted, write_deck, cards, analysis, expected, strategy):
    result = harness.load(write_deck(converted(cards, analysis))).solve(strategy)
    assert result.status == "optimal"
    assert {name: result.responses[name] for name in expected} == expected


def test_the_bevel_cards_are_the_shipped_example(converted, write_deck, shipped):
    cards = harness.load(write_deck(converted(BEVEL, "spiral_bevel"))).analyze()
    example = harness.load(shipped("cr4201/bevel-1")).analyze()
    assert {name: cards[name] for name in example} == approx(dict(example))
    assert cards.warnings == example.warnings


def test_table_2_as_scanned_is_refused_at_its_three_faults(copes):
    outcome = copes("convert", "cr4201/table-2-scanned.dat", "--analysis", "spur")
    lines = (CARDS / "table-2-scanned.dat").read_text().split("\n")
    blamed = [lines[int(n) - 1].strip() for n in re.findall(r"\.dat:(\d+):", outcome.err)]
    assert (outcome.code, outcome.out) == (2, "")
    assert blamed == ["2,5", "36.,36.,8.,0.25,20.", "620..1..1..1..1.25"]


def test_the_command_prints_the_deck_alone(copes):
    outcome = copes("convert", CARDS / "table-1.dat", "--analysis", "spur")
    assert (outcome.code, outcome.err) == (0, "")
    assert yaml.safe_load(outcome.out)["analysis"] == "spur"


FORMS = {
    "no labels": UNLABELLED,
    "labels as comments": re.sub(r" +BLOCK", "$ BLOCK", TABLE_1),
    "pasted": "Table 1\n\n```\n" + edited("END\n", "END\n```\n\n```\n") + "```\n",
    "card on its label": edited("BLOCK B:\n     2,3", "BLOCK B: 2,3"),
    "trailing commas": re.sub(r"(?m)([\d.])$", r"\1,", TABLE_1),
    "no trailing comma": edited("0.,0.,\n", "0.,0.\n"),
    "spaces": TABLE_1.replace(",", "   "),
    "tabs": TABLE_1.replace(",", "\t,\u00a0"),
    "CRLF": TABLE_1.replace("\n", "\r\n"),
    "CR": TABLE_1.replace("\n", "\r"),
    "mark": "\ufeff" + TABLE_1 + "\x1a",
    "form feed": edited("END", "\fEND"),
    "lower case": re.sub(r"BLOCK .|END|\.E", lambda match: match[0].lower(), TABLE_1),
    "Unicode minus": edited("-1.E+10", "−1.E+10"),
    "D exponent": edited("0.0000018", "1.8D-6"),
    "bare exponent": TABLE_1.replace("1.E15", "1.0+15").replace("0.00013", ".13-3"),
    "spare zeros": edited("2,3", "2,3,0,0"),
    "empty scales": edited("0.,0.,275.,0.", "0.,,275.,"),
    "multiplier of 1": edited("1,4", "1,4,1.0"),
}


@pytest.mark.parametrize("form", FORMS)
def test_other_forms_give_the_same_deck(converted, form):
    assert converted(FORMS[form]) == converted(TABLE_1)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(converted, encoding):
    cards = edited("SPUR GEARS", "20° RÄDER")
    assert converted(cards, encoding=encoding) == converted(cards)


@pytest.mark.parametrize(
    "title", ["A: [b] #c 'd' \"e\" $5", "null", "1988", "- é 齿轮 👩‍💻", "Table 1"]
)
def test_a_title_stays_text(converted, title):
    cards = edited("OPTIMIZATION DESIGN FOR LIFE OF SPUR GEARS", title, UNLABELLED)
    assert yaml.safe_load(converted(cards))["title"] == title


def test_a_blank_title_card(converted):
    deck = yaml.safe_load(converted(edited("OPTIMIZATION DESIGN FOR LIFE OF SPUR GEARS", "")))
    assert "title" not in deck
    assert len(deck["variables"]) == 3


def test_nothing_is_lost(converted):
    cards = edited("2,3", "2,3 $ three of them\n$ see\u2028memo: 7")
    cards = edited("30.,50.,36.", "30.,50.,40.", cards)
    text = converted(edited("1.,0.,3.,0.", "1.,2.,3.,4.", cards))
    for kept in ("three of them", "see memo: 7", "NTA = 36", "scales 2 and 4", "IONED 7"):
        assert re.search(f"#.*{kept}", text)
    assert "NAPHTHENIC MINERAL OIL" in converted(BEVEL, "spiral_bevel")


@pytest.mark.parametrize(
    ("cards", "teeth", "span"),
    [
        ("1,3\n1,4,3.", (36, 108), {"start": 36, "min": 30, "max": 50}),
        ("1,3,0.5\n1,4", (18, 36), {"start": 36, "min": 30, "max": 50}),
        ("1,3,2.\n1,4,3.", (72, 108), {"start": 72, "min": 60, "max": 100}),
    ],
)
def test_multipliers(converted, write_deck, cards, teeth, span):
    text = converted(edited("1,3\n     1,4", cards))
    values = harness.load(write_deck(text)).analyze()
    assert (values["NTA"], values["NTB"]) == approx(teeth)
    assert next(iter(yaml.safe_load(text)["variables"].values())) == span


def test_linked_gear_teeth_take_the_place_of_the_ratio(converted, write_deck):
    text = converted(
        edited("1,1\n", "1,1\n1,2,2.\n", edited("4,19", "5,19", BEVEL)), "spiral_bevel"
    )
    assert harness.load(write_deck(text)).analyze()["gear_ratio"] == 2
    assert "MG = 1.5" in text


@pytest.mark.parametrize(
    ("old", "new", "limits"),
    [
        ("1.,0.,3.,0.", "1.7,0.,1.7,0.", {"equals": 1.7}),
        ("1.,0.,3.,0.", "-1.E15,0.,3.,0.", {"max": 3}),
        ("1.,0.,3.,0.", "-1.E20,0.,1.E15,0.", None),
        ("14,14,1\n     1.,0.,10.", "14,15,1\n1.2,0.,10.", {"min": 1.2, "max": 3}),
    ],
)
def test_limits(converted, old, new, limits):
    assert yaml.safe_load(converted(edited(old, new)))["constraints"].get("contact_ratio") == limits


def test_a_deck_with_no_constraints(converted):
    deck = yaml.safe_load(converted(re.sub(r"(?s)BLOCK I:.*BLOCK R:", "0", TABLE_1)))
    assert "constraints" not in deck


@pytest.mark.parametrize("istrat", range(10))
def test_every_istrat_has_a_strategy_that_needs_no_extra(converted, istrat):
    deck = yaml.safe_load(converted(edited("0,5,7", f"{istrat},3,7")))
    assert deck["strategy"] == ("slsqp" if istrat in (0, 6, 8, 9) else "trust-constr")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2,3", "3,3", "mode 3"),
        ("2,3", "2,0", "number of variables"),
        ("2,3", "2,3,4", "too long"),
        ("2,3", "2,4", "counts 4 design variables"),
        ("0,5,7,1000", "10,5,7,1000", "ISTRAT"),
        ("0,5,7,1000", "0,6,7,1000", "IOPT"),
        ("0,5,7,1000", "0,5", "too short"),
        ("BLOCK D:", "BLOCK D:\n1,2,3", "block D, whose meaning is not known"),
        ("BLOCK E:", "BLOCK E: 0.01", "block E, whose meaning is not known"),
        ("BLOCK R:", "BLOCK R:\n1,2", "block R, whose meaning is not known"),
        ("BLOCK R:", "22,22,1", "after the last constraint"),
        ("5,1,+1.0", "5,1,2.", "sign 2"),
        ("5,1,+1.0", "5,23,1.", "from 1 to 22"),
        ("5,1,+1.0", "6,1,1.", "counts 6 H cards"),
        ("30.,50.,36.", "30.,50.", "too short"),
        ("30.,50.,36.", "30.,,36.", "no upper bound"),
        ("30.,50.,36.", "50.,30.,36.", "above the upper"),
        ("30.,50.,36.", "-5.,-3.,-4.", "must be above 0"),
        ("0.2,0.4,0.25", "0,2,0,4,0,25", "decimal commas"),
        ("0.2,0.4,0.25", "0.2;0.4;0.25", "not a number"),
        ("0.2,0.4,0.25", "O.2,0.4,0.25", "'O.2' is not a number"),
        ("0.2,0.4,0.25", "0.2,1.E999,0.25", "too large"),
        ("1,4", "1,3", "already decided"),
        ("1,4", "1,9", "is a response"),
        ("1,4", "4,4", "from 1 to 3"),
        ("1,4", "1,4.5", "whole number"),
        ("1,4", "1,4,0.", "multiplier of 0"),
        ("     10\n", "11\n", "counts 11 constraint sets"),
        ("9,10,1", "10,9,1", "comes after"),
        ("9,10,1", "9,10,2", "flag"),
        ("0.,0.,275.,0.", "0.,275.,0.", "too short"),
        ("0.,0.,275.,0.", "0.,275.", "too short"),
        ("386.3,5000.", "386.3", "Write TTLD, CYCLP"),
        ("386.3,5000.", "386.3,5000.,0.", "too long"),
        ("386.3,5000.", "-386.3,5000.", "normal_load: -386.3 is out of range"),
        ("386.3,5000.", "nan,5000.", "not a number"),
        ("386.3,5000.", "386.3,\x1b5000.", "cannot stand"),
        ("386.3,5000.", "386.3," + "0" * 400, "limit of 400"),
        ("7100.,120.", "7100.,120.\n1.", "Remove this one"),
    ],
)
def test_a_bad_card_is_refused_with_its_line(converted, old, new, cause):
    with pytest.raises(harness.DeckError, match=cause) as refusal:
        converted(edited(old, new))
    line = (TABLE_1[: TABLE_1.index(old)] + new.rstrip()).count("\n") + 1
    assert [fault.place.line for fault in refusal.value.faults] == [line]


@pytest.mark.parametrize(
    ("cards", "analysis", "cause"),
    [
        ("", "spur", "no END"),
        ("END", "spur", "before block A"),
        ("$\n" * 2001, "spur", "limit of 2,000 lines"),
        ("$" * 1_000_001, "spur", "limit of 1,000,000 bytes"),
        (edited("2,3", "2,5", UNLABELLED), "spur", ":8: .* line 2 rightly counts"),
        (edited("2,3", "2,2", UNLABELLED), "spur", ":7: .* line 2 rightly counts"),
        (edited("2,3", "2,2"), "spur", "labelled block H, but|rightly counts"),
        (edited("2,5", "3,5"), "spur", "design variable 2 a location"),
        (edited("14,14,1\n     1.", "14,15,1\n4."), "spur", "no value of location 15"),
        (edited("386.3,5000.\n", ""), "spur", "TTLD, CYCLP is due here"),
        (edited("0.00013,0.0000018,7100.,120.", ""), "spur", "TEMLUB is due after"),
        (re.sub("AISI.*", "", BEVEL), "spiral_bevel", "LUBNA is due here"),
        (TABLE_1, "spiral_bevel", "check --analysis"),
        (TABLE_1, "cylindrical", "no GLOBCM locations"),
        (TABLE_1, "worm", "unknown analysis"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_bad_deck_is_refused(converted, cards, analysis, cause):
    with pytest.raises(harness.DeckError, match=cause):
        converted(cards, analysis)


def test_an_analysis_of_ones_own(converted, write_deck, tmp_path, monkeypatch):
    model = """
        from harness import Analysis, Input, response

        class Can(Analysis):
            locations = ("R", "area")
            cards = (("R", "volume"),)
            radius = Input("in", alias="R")
            volume = Input("in^3")

            @response("in^2")
            def area(self):
                return 2 * self.radius**2 + 2 * self.volume / self.radius
        """
    write_deck(model, "model.py")
    monkeypatch.chdir(tmp_path)
    text = converted("CAN\n2,1\n8,5,7,0\n1,2,-1.\n.1,9.,1.\n1,1\n0\nEND\n1.,16.", "model.py:Can")
    assert harness.load(write_deck(text)).solve().variables == approx({"radius": 2}, rel=1e-4)


def mutated(cards, rng):
    lines = cards.split("\n")
    pieces = [*",,,..0123456789-+ \tED$:#'{\0\x85é", "", "", "END", "BLOCK H:", "1.E15", "9" * 320]
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(lines)), rng.choice(lines)
        cut = rng.randint(0, len(lines[at]))
        typed = lines[at][:cut] + rng.choice(pieces) + lines[at][cut + rng.randint(0, 2) :]
        lines[at : at + 1] = rng.choice([[], [other], [lines[at], other], *[[typed]] * 5])
    return "\n".join(lines)


def test_damaged_decks_convert_and_load_or_are_refused_with_a_line(converted, write_deck):
    rng, loaded = random.Random(4201), 0
    for _ in range(150):
        cards, analysis = rng.choice([(TABLE_1, "spur"), (BEVEL, "spiral_bevel")])
        try:
            text = converted(mutated(cards, rng), analysis)
        except harness.DeckError as error:
            assert all(re.search(r"old\.dat:\d+$", str(fault.place)) for fault in error.faults)
        else:
            harness.load(write_deck(text))
            loaded += 1
    assert 10 < loaded < 100
