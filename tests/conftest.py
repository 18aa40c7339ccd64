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


def pytest_collection_modifyitems(items):
    """IPOPT has no wheel for some Pythons. Its tests are marked, or name it in a parameter."""
    for item in [] if Ipopt.is_installed() else items:
        parameters = getattr(getattr(item, "callspec", None), "params", {}).values()
        names = [each.get("name") if isinstance(each, dict) else each for each in parameters]
        if item.get_closest_marker("ipopt") or "ipopt" in [
            n.lower() for n in names if isinstance(n, str)
        ]:
            item.add_marker(pytest.mark.skip(reason="IPOPT is not installed"))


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
