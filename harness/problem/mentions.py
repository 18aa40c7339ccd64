"""The names that an analysis's code mentions, for the parts of it that a trace does not run."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from types import CodeType, FunctionType
from typing import Any

from harness.models.registry.catalog import Registry


def mentions_in(registry: Registry) -> "Mentions":
    return _mentions(frozenset(map(type, registry.parts.values())))


class Mentions:
    """It goes by a name's last word, and takes no account of branches. So it errs toward more."""

    def __init__(self, parts: frozenset[type]) -> None:
        #: The parts' plain methods and properties, by name.
        self._helpers: dict[str, set[FunctionType]] = {}
        for kind in {kind for part in parts for kind in part.__mro__}:
            for name, member in vars(kind).items():
                if function := _function(member):
                    self._helpers.setdefault(name, set()).add(function)
        self._words, self._called = cache(_words_of), cache(self._called_by)
        self.behind = cache(self._behind)

    def _called_by(self, function: FunctionType) -> set[FunctionType]:
        words = self._words(function)
        found = {each for word in words for each in self._helpers.get(word, ())}
        return found | {each for w in words if (each := _function(function.__globals__.get(w)))}

    def _behind(self, start: Any) -> list[frozenset[str]]:
        """The words of a function, and those of each method and function that it leads to."""
        waiting = [first] if (first := _function(start)) else []
        found = set(waiting)
        while waiting:
            fresh = self._called(waiting.pop()) - found
            found |= fresh
            waiting += fresh
        return list(map(self._words, found))


_mentions = lru_cache(maxsize=8)(Mentions)


def _words_of(function: FunctionType) -> frozenset[str]:
    return frozenset(_words(function.__code__))


def _function(member: Any) -> FunctionType | None:
    """Of a method, a property or a decorated function."""
    for inner in ("fget", "func", "__func__", "__wrapped__"):
        member = getattr(member, inner, member)
    return member if isinstance(member, FunctionType) else None


def _words(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    constants = list(code.co_consts)
    while constants:
        if isinstance(constant := constants.pop(), CodeType):
            yield from _words(constant)
        elif isinstance(constant, tuple | frozenset):
            constants += constant
        elif isinstance(constant, str) and constant.isidentifier():
            yield from (constant, repr(constant))  # in quotes, it is what `given` may be asked
        elif isinstance(constant, str):
            yield from re.findall(r"\w+(?=\})", constant)  # as in a sheet's {pinion.teeth}
