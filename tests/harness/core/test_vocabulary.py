"""Every spelling has the size and the dimension that an engineer means, or is refused."""

import random

import pint
import pytest
from pytest import approx
from unit_sizes import CATALOGUES, PREFIXES, UNITS

from harness import DeckError
from harness.core import units
from harness.core.units import si, sizes, vocabulary
from harness.core.units.measures import measure
from harness.core.units.spelling import spell


def assert_means(written, size):
    found = measure(spell(written), written)
    assert found.size == approx(size.value, rel=1e-8, abs=0), written
    assert found.dimension == size.dimension, written


def defined(word):
    """As a unit, or else as a prefix and a unit. Either may be a plural."""
    prefixes = {"": 1} | {text: f for p, (name, f) in PREFIXES.items() for text in (p, name)}
    for stem in (word, word.removesuffix("s")):
        for prefix, factor in prefixes.items():
            unit = stem.removeprefix(prefix)
            if stem.startswith(prefix) and unit in UNITS and (stem == word or unit[1:]):
                return factor * UNITS[unit]
    raise AssertionError(f"{word} has no definition")


def test_every_word_with_each_of_its_prefixes():
    words = vocabulary.SYMBOLS.keys() - vocabulary.HOMONYMS.keys()
    assert len(words) > 2000
    for word in words:
        assert_means(word, defined(word))


def test_no_word_is_two_units():
    symbols = {}
    for word, symbol in vocabulary.spellings(vocabulary.ENTRIES):
        symbols.setdefault(word, []).append(sizes.of_word(symbol.text))
    assert [word for word, found in symbols.items() if any(f != found[0] for f in found)] == []


@pytest.mark.parametrize("spellings", CATALOGUES)
def test_the_spellings_of_catalogues(spellings):
    for written in spellings.split("|"):
        size, found = CATALOGUES[spellings], si.si_unit_of_typed(written)
        assert found.conversion.factor == approx(size.value, rel=1e-8, abs=0), written
        assert found.dimension == size.dimension, written


def test_products_and_quotients_however_they_are_joined():
    draw = random.Random(0)
    words = ["kN", "mm", "s", "kW", "ft", "lbf", "MPa", "mA", "rad", "mol", "gal", "Hz"]
    for _ in range(300):
        first, second, third = draw.sample(words, 3)
        sign, square = draw.choice("*·⋅.- "), draw.choice(["2", "^2", "²", "**2", " ^ 2", "^(2)"])
        above, below = defined(first) * defined(second), defined(third)
        assert_means(f"{first}{sign}{second}/{third}{square}", above / below**2)
        assert_means(f"{third} / ({first}{sign}{second})", below / above)
        assert_means(f"{first} {second} {third}{draw.choice(['-1', '^-1', '⁻¹'])}", above / below)


def test_names_in_full_keep_the_sizes_that_pint_gives_them():
    registry = pint.UnitRegistry()
    names = {registry.get_name(name) for name in list(registry)}
    # These are more often something else: a symbol, a count, or another unit.
    names -= {"gamma", "lambda", "zeta", "link", "barrel", "ton", "mil", "rads"}
    names = [name for name in names if sizes.of_word(name) and not sizes.of_word(name).zero]
    assert len(names) > 300
    for name in names:
        size = registry.Quantity(1.0, name).to_base_units().magnitude
        assert measure(spell(name), name).size == approx(size, rel=1e-9, abs=0), name
        if not (name.startswith(("deg", "delta_", "dtex")) or registry.parse_unit_name(name)[0][0]):
            assert measure(spell(f"kilo{name}"), name).size == approx(
                1e3 * size, rel=1e-9, abs=0
            ), name


@pytest.mark.parametrize(
    ("written", "words"),
    [
        *[
            ("mw", "mW or MW"),
            ("mnm", r"mN\*m or MN\*m"),
            ("kn", "knot or kN"),
            ("gr", "grain or g"),
        ],
        *[("ms-1", r"millisecond\^-1 or m\*s\^-1"), ("T/h", "tesla/h or t/h"), ("km/H", "km/h")],
        *[("ton/h", "short_ton/h or tonne/h"), ("poles", "count or rod"), ("KV", "kV or rpm/V")],
        *[(weight, "force or mass") for weight in ("kg/cm2", "kgm", "kg-cm", "lb/ft", "ft-lb/s")],
        *[(gauge, "gauge") for gauge in ("psig", "barg", "bar(g)", "kPa g")],
        *[(gas, "reference state") for gas in ("Nm3/h", "Nm³/h", "scfm", "Nl/min", "slpm")],
        *[("MBtu", "may mean 1000 Btu"), ("F", "°F or farad")],
    ],
)
def test_a_unit_with_several_readings(written, words):
    assert units.is_unit(written)
    with pytest.raises(DeckError, match=words):
        si.si_unit_of_typed(written)


@pytest.mark.parametrize(
    ("written", "target", "expected"),
    [
        *[("kg-cm", "N*m", 0.0980665), ("kgm", "N*m", 9.80665), ("kg/cm2", "kPa", 98.0665)],
        *[("kgm", "g*mm", 1e6), ("oz-in", "g*mm", 453.59237 / 16 * 25.4), ("kn", "N", 1000)],
        *[("ms-1", "km/h", 3.6), ("M", "mm", 1000), ("F", "uF", 1e6), ("gm", "kg", 1e-3)],
    ],
)
def test_the_kind_that_is_wanted_settles_a_reading(written, target, expected):
    assert units.convert(1.0, written, target) == approx(expected)


def test_readings_of_one_kind_are_never_settled():
    with pytest.raises(DeckError, match="mW or MW"):
        units.convert(1.0, "mw", "kW")


@pytest.mark.parametrize(
    ("written", "suggested"), [("MA", "mA"), ("lbff", "lbf"), ("newtn", "newton")]
)
def test_what_is_outside_the_vocabulary(written, suggested):
    with pytest.raises(DeckError, match=f"not a known unit.*{suggested}"):
        units.convert(1.0, written, "N")


@pytest.mark.parametrize(
    "word",
    [
        "pcs",
        "sigma",
        "h6",
        "MT",
        "DN",
        "Cd",
        "Ra",
        "HV",
        "US",
        "n/a",
        "Ka",
        "KH",
        "Km",
        "Ks",
        "Kp",
        "Mn",
    ],
)
def test_other_words_of_a_catalogue_are_no_units(word):
    assert not units.is_unit(word)


@pytest.mark.parametrize("system", ["inch", "metric"])
def test_a_mass_is_not_taken_for_its_weight(system):
    for unit in ("kg/m", "kg*m", "kg*m^2"):
        assert units.in_system(unit, system) == (unit, units.Conversion())
        with pytest.raises(DeckError, match="have no unit like"):
            units.convert_to_system(1.0, unit, system)


@pytest.mark.parametrize("written", ["m3h", "kgm3", "gcm3", "Wm2", "WmK", "JkgK", "mms"])
def test_a_quotient_that_has_lost_its_slash_is_no_product(written):
    assert not units.is_unit(written)
