"""A journal's records as JSON texts. One that has the wrong shape anywhere is read as None."""

import json
import re
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from harness.models.reply import Inputs, Reply

#: JSON has no words for these. SQLite and Python both read 9e999 as infinity.
_NOT_FINITE = {"NaN": "null", "Infinity": "9e999"}
_TEXT_OR_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|NaN|Infinity')
_OF_FORMULAS = re.compile("[0-9a-f]{64} ")
_DAMAGE = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)


class Record(NamedTuple):
    inputs: str
    outputs: str
    #: In Unix time.
    finished: float

    @property
    def is_call(self) -> bool:
        """A black box's inputs are a JSON object. Those of traced formulas start with a digest."""
        return self.inputs.startswith("{")


def as_json(value: Any) -> str:
    return _TEXT_OR_WORD.sub(lambda word: _NOT_FINITE.get(word[0], word[0]), json.dumps(value))


def read_call(record: Record) -> tuple[Inputs, Reply] | None:
    """Of any record. That of formulas has no names: its variables are `x`."""
    if not record.is_call:
        design, point = read_design(record.inputs), read_point(record.outputs)
        if design is None or point is None:
            return None
        return {"x": design}, Reply({"outputs": point[0][:-1]}, error=point[1])
    try:
        inputs, stored = json.loads(record.inputs), json.loads(record.outputs)
        for value in inputs.values():
            _check(all(isinstance(e, int | float | str) for e in np.array(value, object).flat))
        reply = Reply(**stored | {"time_limit": float(stored.get("time_limit") or 0)})
        for each in fields(reply):
            _check(type(getattr(reply, each.name)) is type(getattr(Reply(), each.name)))
        texts = [*reply.reasons.values(), *reply.lacking.values(), *reply.warnings.values()]
        _check(all(isinstance(text, str) for text in texts))
        _check(any([reply.values, reply.error, reply.reasons, reply.lacking]))
        reply.values = {name: _numbers(value) for name, value in reply.values.items()}
    except _DAMAGE:
        return None
    return inputs, reply


def is_damaged(record: Record) -> bool:
    """Records of formulas are not looked through, since they cost nothing to evaluate again."""
    return not (_OF_FORMULAS.match(record.inputs) or read_call(record))


def read_design(inputs: str) -> list[float] | None:
    """Of formulas."""
    try:
        return _vector(json.loads(inputs.partition(" ")[2]))
    except _DAMAGE:
        return None


def read_point(outputs: str) -> tuple[list[float], str, bool] | None:
    """Of formulas: their outputs, why they fail, and whether that is excusable."""
    try:
        stored = json.loads(outputs)
        failure, excusable = stored["failure"]
        _check(isinstance(failure, str))
        return _vector(stored["outputs"]), failure, bool(excusable)
    except _DAMAGE:
        return None


def _vector(value: Any) -> list[float]:
    _check(np.ndim(value) == 1)
    return list(_numbers(value))


def _numbers(value: Any) -> Any:
    if type(value) is float:
        return value
    _check(all(type(each) in (float, int, type(None)) for each in np.array(value, object).flat))
    _check(np.size(value) > 0)
    return np.array(value, dtype=float).tolist()


def _check(holds: bool) -> None:
    if not holds:
        raise ValueError
