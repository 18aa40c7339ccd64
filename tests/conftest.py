import gc
import json
import signal
import tempfile
import textwrap
from dataclasses import dataclass

import pytest

from harness.cli import main
from harness.deck.shipped import shipped_folder
from harness.strategies.ipopt import Ipopt
from harness.strategies.mma import Mma

#: Each mark of an optional solver, with the strategy that needs it.
SOLVERS = {"ipopt": Ipopt, "nlopt": Mma}


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail any test that would be skipped")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """An optional solver's tests are marked, or name its strategy in a parameter."""
    missing = [mark for mark, strategy in SOLVERS.items() if not strategy.is_installed()]
    for item in items:
        parameters = getattr(getattr(item, "callspec", None), "params", {}).values()
        names = [each.get("name") if isinstance(each, dict) else each for each in parameters]
        for mark, strategy in SOLVERS.items():
            if strategy.name in [name.lower() for name in names if isinstance(name, str)]:
                item.add_marker(mark)
            if mark in missing and item.get_closest_marker(mark):
                item.add_marker(pytest.mark.skip(reason=f"{mark} is not installed"))


def _unless_skipped(report, config):
    if report.skipped and config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"--no-skips forbids this: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return _unless_skipped((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _unless_skipped((yield), collector.config)


# A process that has run many tests holds many objects, and each full collection walks them all.
gc.set_threshold(50_000, 20, 100)

# In the background or under nohup these are ignored, as they would be by the commands under test.
for _name, _handler in [("SIGINT", signal.default_int_handler), ("SIGHUP", signal.SIG_DFL)]:
    if hasattr(signal, _name) and signal.getsignal(getattr(signal, _name)) is signal.SIG_IGN:
        signal.signal(getattr(signal, _name), _handler)


def _refuse(constant):
    raise AssertionError(f"{constant} is not strict JSON")


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=_refuse)


@pytest.fixture(scope="session", autouse=True)
def _own_temporary_folder(tmp_path_factory):
    """The folders of failed calls are kept, and should not pile up in the system's own."""
    folder = str(tmp_path_factory.mktemp("tmp"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TMPDIR", folder)
        patch.setattr(tempfile, "tempdir", folder)
        yield


@pytest.fixture
def copes(capfd):
    """Runs the command in this process."""

    def run(*arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Outcome(ended.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture
def write_deck(tmp_path):
    def write(text, name="deck.yaml"):
        path = tmp_path / name
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write


@pytest.fixture(scope="session")
def shipped():
    return lambda name: shipped_folder() / f"{name}.yaml"
