"""A temperature is a level or a difference, and its unit need not say which."""

import itertools
import re
from typing import Literal, TypeAlias

from harness.core.errors import DeckError, quoted
from harness.core.units.spelling import AmbiguousUnitError, is_level, spell

Kind: TypeAlias = Literal["level", "difference"]

ABSOLUTE, SHIFTED = ("K", "degR"), ("degC", "degF")
#: The unit of a difference on each scale.
STEPS = {"degC": "delta_degC", "degF": "delta_degF", "K": "K", "degR": "degR"}
#: In kelvin. Few differences are larger, and few levels smaller.
COLD = 200.0

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[.,;:(]")
_DIFFERENCE = re.compile(
    r"^(?:delta|Delta|[Δ∆]|d_?T|dt(?:$|[_\d]))|(?i:(?:^|_)(?:rise|difference|lmtd|t_?lm)$)"
)
_DIFFERENCE_WORDS = re.compile(
    r"rises?|diff\w*|delta|lmtd|drop|increase|change|excess|margin|approach|gradient|swing|span"
    r"|gap|pinch|superheat\w*|subcool\w*|over\w*|above|below|between|across|than|minus|relative"
    r"|gain|lift|elevation|depression|spread|range|glide|error|deviation|tolerance|amplitude"
    r"|step"
)
_LEVEL_WORDS = re.compile(r"temperatures?|temp|t|ambient|absolute")
#: Such as Tamb or Tw2, but not Total.
_SYMBOL = re.compile(r"T(?:[a-z]{1,2}|amb|out|max|min|inf|sat|ref|env|hot|air|cold|wall|sink)\d*")
_PLACES = re.compile(
    r"air|room|sink|source|wall|surface|junction|case|chip|base|inlet|outlet|inside|outside|hot"
    r"|cold|water|oil|gas|steam|fluid|coolant|supply|return|surroundings|environment|sky|space"
    r"|evaporator|condenser|suction|discharge|boiler|furnace|flue|exhaust|intake|indoor|outdoor"
)
#: Words that say which temperature it is, and leave it one.
_WHICH = re.compile(
    r"max\w*|min|minimum|mean|av(g|erage)|ref\w*|nom\w*|lim\w*|allow\w*|initial|final|start|end|in"
    r"|out|high|low|upper|lower|inner|outer|peak|amb|inf|sat|env|op|operating|design|target|set\w*"
    r"|rated|bulk|film|deg|degc|degf|\w"
)
#: These end the phrase that says what a quantity is.
_PHRASE_ENDS = re.compile(r"of|at|for|on|when|which|that|where|around|is|to|from|the|\W")


def scale_of(unit: str) -> str:
    """K, degR, degC, degF, delta_degC or delta_degF; empty for any other unit."""
    spelled = spell(unit, temperature=True)
    return spelled if spelled.removeprefix("delta_") in STEPS else ""


def step_of(unit: str) -> str:
    """The same unit as a difference."""
    return STEPS.get(scale_of(unit), unit)


def is_zero_of_scale(number: float) -> bool:
    """Whether it is what people add to a temperature in °C or °F to make it absolute."""
    return any(abs(number - zero) < 0.5 for zero in (273.15, 459.67))


def names_difference(name: str) -> bool:
    """Whether a name can hardly mean a level: oil_rise, delta_t or dT, say."""
    return bool(_DIFFERENCE.search(name.rpartition(".")[2]))


def hints_difference(text: str) -> bool:
    return _has(_DIFFERENCE_WORDS, text)


def names_level(text: str, *, places: bool = False) -> bool:
    """Whether it may be a level's name. With `places`, that of a place such as `wall` counts."""
    named = _has(_LEVEL_WORDS, text) or bool(_SYMBOL.fullmatch(text))
    named = named or (places and _has(_PLACES, text))
    return named and not hints_difference(text) and not names_other(text)


def names_other(text: str) -> bool:
    """Whether `temperature` only describes another noun, as in temperature_variation."""
    words = [word.lower() for word in _WORD.findall(text)]
    return any(
        word in ("temperature", "temp")
        and not any(p.fullmatch(after) for p in (_WHICH, _PLACES, _LEVEL_WORDS, _PHRASE_ENDS))
        for word, after in itertools.pairwise(words)
    )


def names_only_level(name: str) -> bool:
    """Whether its last noun is a temperature or a place: gas_temperature or T_max, but not T_var.

    It bears out a use that a level has, and does not stand for one.
    """
    name = name.rpartition(".")[2]
    for word in reversed([word.lower() for word in _WORD.findall(name)]):
        if _LEVEL_WORDS.fullmatch(word) or _PLACES.fullmatch(word):
            return not hints_difference(name)
        if not _WHICH.fullmatch(word):
            break
    return bool(_SYMBOL.fullmatch(name))


def _has(words: re.Pattern[str], text: str) -> bool:
    return any(words.fullmatch(word.lower()) for word in _WORD.findall(text))


def check_stated_level(written: str, kind: Kind | None) -> None:
    if kind == "difference" and is_level(written):
        raise DeckError(
            f"{quoted(written)} is for a temperature, but this is a difference of temperatures."
            f" Write delta_{scale_of(written)}."
        )


def either_unit(written: str) -> str:
    """The remedy for a value on a shifted scale that has both readings."""
    scale = scale_of(written)
    return f"Write its unit as level_{scale} for a temperature, or delta_{scale} for a difference."


def two_readings(given: str, level: str, difference: str, remedy: str) -> AmbiguousUnitError:
    return AmbiguousUnitError(
        f"{given} is {level} as a temperature, but {difference} as a difference of temperatures,"
        f" and the deck does not show which is meant. {remedy}"
    )
