"""A user's Python: loading it, calling it with numbers, and saying where it went wrong."""

import inspect
import math
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from harness.core.errors import DeckError, quoted, suggest
from harness.maths import Number
from harness.models.modules import import_file
from harness.models.printing import TO_STDERR
from harness.models.registry import discovery
from harness.models.registry.catalog import Registry, registry_of
from harness.models.registry.declarations import Analysis, Input, Option, Quantity
from harness.models.registry.frame import Frame, range_limits
from harness.models.reply import Inputs, Reply
from harness.models.sources import HARNESS, is_library
from harness.models.threads import BLAS_THREADS

#: Responses under this prefix are the margins of an Analysis class's checks.
CHECK_PREFIX = "check: "


def describe(error: BaseException) -> str:
    """An exception, at the last line of the user's own code that it passed through."""
    if isinstance(error, SyntaxError):
        return f"{error.filename}, line {error.lineno}: SyntaxError: {error.msg}"
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename[:1] != "<"]
    outside = [f for f in frames if not Path(f.filename).is_relative_to(HARNESS)]
    own = [f for f in outside if not is_library(Path(f.filename))] or outside[:1]
    where = f"{own[-1].filename}, line {own[-1].lineno}: " if own else ""
    return f"{where}{type(error).__name__}: {error}"


@contextmanager
def as_users_code() -> Iterator[None]:
    with TO_STDERR, BLAS_THREADS.as_given(), np.errstate(all="ignore"):
        yield


@dataclass
class Code:
    """A function or class. One from a file or an entry point is pickled by name, and found anew."""

    target: Any
    file: Path | None = None
    name: str = ""
    #: The user's modules that loading it brought in.
    helpers: list[Path] = field(default_factory=list)

    def __reduce__(self) -> tuple[Callable[..., "Code"], tuple[Any, ...]]:
        if self.file:
            return load_code, (self.file, self.name)
        return (installed_code, (self.name,)) if self.name else (Code, (self.target,))


def installed_code(name: str) -> Code:
    return Code(discovery.find(name), name=name)


def load_code(file: Path, name: str) -> Code:
    """`name` from a Python file, which may import its neighbours."""
    try:
        source = file.read_bytes()
    except (OSError, ValueError):
        remedy = "Paths are relative to the deck's folder."
        raise DeckError(
            f"cannot read the analysis file {quoted(str(file), 300)}. {remedy}"
        ) from None
    try:
        with as_users_code():
            module, helpers = import_file(file, source)
    except (Exception, SystemExit) as error:
        raise DeckError(f"{describe(error)}. Mend the file, so that it can be imported.") from None
    if not callable(getattr(module, name, None)):
        own = [
            key
            for key, value in vars(module).items()
            if callable(value) and getattr(value, "__module__", "") == module.__name__
        ]
        remedy = suggest(name, own) if own else "Define it there."
        raise DeckError(f"{file.name} has no function or class {quoted(name)}. {remedy}")
    return Code(getattr(module, name), file, name, helpers)


def check_class(analysis: type[Analysis]) -> None:
    """Refuse the slips in declaring an analysis that would otherwise surface far from them."""
    try:
        with as_users_code():
            registry = registry_of(analysis, "")
    except Exception as error:  # its __init__ can raise anything
        remedy = "An analysis takes its data as Input attributes, and needs no __init__."
        raise DeckError(
            f"{analysis.__name__} cannot be made: {describe(error)}. {remedy}"
        ) from None
    for name, quantity in registry.quantities.items():
        if callable(quantity.unit):
            kind = "Input" if quantity.settable else "response"
            raise DeckError(f"the decorator of '{name}' lacks its brackets. Write @{kind}().")
        if not isinstance(quantity.unit, str):
            remedy = f"Write Input(default={quantity.unit!r})."
            raise DeckError(f"the first argument of '{name}' must be its unit, as text. {remedy}")


def signature_registry(function: Callable[..., Any], name: str) -> tuple[Registry, bool]:
    """A function's arguments as inputs, and whether it takes any others too."""
    registry = Registry(name, (inspect.getdoc(function) or "").split("\n")[0])
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return registry, True
    for parameter in parameters:
        if parameter.kind == parameter.POSITIONAL_ONLY and parameter.default is parameter.empty:
            cause = f"{quoted(name)} takes '{parameter.name}' only by position"
            raise DeckError(f"{cause}, but inputs are passed by name. Drop the / from its def.")
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            registry.quantities[parameter.name] = _argument(parameter.default)
    return registry, any(parameter.kind == parameter.VAR_KEYWORD for parameter in parameters)


def _argument(default: Any) -> Quantity:
    if default is inspect.Parameter.empty:
        return Input()
    if isinstance(default, bool):
        return Option("", default=default)
    # Any other default stays with the function; NaN only marks the argument as optional.
    return Input(default=default if isinstance(default, int | float) else math.nan)


def _arguments(inputs: Inputs) -> Inputs:
    return {name: np.array(v) if isinstance(v, list) else v for name, v in inputs.items()}


@dataclass
class FunctionRunner:
    code: Code
    #: Near the cube root of the float precision, which is best for central differences.
    step: float = 5e-6
    timeout: float = math.inf

    def __call__(self, inputs: Inputs) -> Reply:
        try:
            with as_users_code():
                return Reply.of(self.code.target(**_arguments(inputs)), "the function")
        except (Exception, SystemExit) as error:
            return Reply(error=describe(error))


class _UnsetError(Exception):
    """An input has no value."""


class _NumericFrame(Frame):
    """Computes quantities as plain numbers."""

    def _missing(self, name: str, remedy: str) -> Number:
        raise _UnsetError(remedy)

    def _number(self, value: Number) -> Number:
        return value

    def _in_range(self, name: str, quantity: Quantity, value: Number) -> Number:
        for words, end, sign, closed in range_limits(quantity, is_list=bool(np.ndim(value))):
            margin = np.min(sign * (np.asarray(value) - end))
            if margin < 0 or (margin == 0 and not closed):
                raise ValueError(f"{name} must be {words} {end:g}")
        return value


class ClassRunner(FunctionRunner):
    """Runs an Analysis class whose formulas cannot take symbols."""

    def __call__(self, inputs: Inputs) -> Reply:
        lists = registry_of(self.code.target, "").part_lists
        registry = registry_of(self.code.target, "", {name: str(inputs[name]) for name in lists})
        arguments = _arguments(inputs)
        frame = _NumericFrame(registry, {name: partial(arguments.get, name) for name in arguments})
        numeric = [name for name, quantity in registry.quantities.items() if not quantity.choices]
        jobs: dict[str, Callable[[], Number]] = {n: partial(frame.value, n) for n in numeric}
        jobs |= {CHECK_PREFIX + warning: margin for warning, margin in frame.checks()}
        reply = Reply()
        for name, job in jobs.items():
            try:
                with as_users_code():
                    reply.store(name, job())
            except _UnsetError as error:
                reply.lacking[name] = str(error)
            except (Exception, SystemExit) as error:
                reply.reasons[name] = describe(error)
        return reply
