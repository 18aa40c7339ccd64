"""Windows, as far as it can be simulated elsewhere."""

import csv
import ctypes
import io
import subprocess
import sys
from multiprocessing import Pipe, connection
from types import SimpleNamespace
from unittest import mock

import pytest
import rich.console

import harness
from harness import DeckError
from harness.models import processes, program_entry, windows
from harness.models.workers import processes as workers
from harness.reports import console

WINDOWS = SimpleNamespace(platform="win32")


def test_an_old_console_gets_no_escape_codes(monkeypatch):
    class OldConsole(rich.console.Console):
        """It takes styles through calls of its own, and shows whatever is written to its file."""

        def __init__(self, **options):
            super().__init__(**options, legacy_windows=True, color_system="windows")

        def _render_buffer(self, buffer):
            if self._buffer_index:  # text that is captured has escape codes there too
                return super()._render_buffer(buffer)
            styles.extend(str(segment.style) for segment in buffer)
            return "".join(segment.text for segment in buffer)

    styles, screen = [], io.StringIO()
    monkeypatch.setattr(console, "Console", OldConsole)
    monkeypatch.setattr(sys, "stdout", screen)
    console.show_table(["Limit", "State"], [["stress", console.text("violated", "red")]])
    assert "red" in styles
    assert "stress  violated" in screen.getvalue() and "\x1b" not in screen.getvalue()


def test_no_wait_is_for_more_than_63_handles(monkeypatch):
    def wait(handles, timeout=None):
        assert len(handles) <= 63
        return connection.wait(handles, timeout)

    monkeypatch.setattr(workers, "wait", wait)
    pipes = [Pipe() for _ in range(100)]
    pipes[-1][1].send_bytes(b"news")
    assert workers._ready([near for near, _ in pipes]) == [pipes[-1][0]]


@pytest.fixture
def kernel(monkeypatch):
    kernel = mock.Mock()
    kernel.CreateJobObjectW.return_value, kernel.OpenProcess.return_value = 11, 22
    monkeypatch.setattr(ctypes, "WinDLL", lambda _: kernel, raising=False)
    monkeypatch.setattr(processes, "sys", WINDOWS)
    monkeypatch.setattr(subprocess, "Popen", mock.Mock(return_value=mock.Mock(pid=77)))
    monkeypatch.setattr(subprocess, "run", mock.Mock())
    return kernel


def test_a_program_joins_a_job_that_ends_it_with_us(kernel):
    with pytest.raises(KeyboardInterrupt), processes.started(["beam.exe"]):
        assert not kernel.CloseHandle.called
        raise KeyboardInterrupt
    _, kind, limits, size = kernel.SetInformationJobObject.call_args.args
    # From winnt.h: the extended limits, their size in 64 bits, and KILL_ON_JOB_CLOSE at byte 16.
    assert (kind, size, bytes(limits._obj)[16:20]) == (9, 144, (0x2000).to_bytes(4, sys.byteorder))
    assert kernel.OpenProcess.call_args.args[2] == 77
    assert [handle.value for handle in kernel.AssignProcessToJobObject.call_args.args] == [11, 22]
    assert [call.args[0].value for call in kernel.CloseHandle.call_args_list] == [11, 22]
    assert subprocess.Popen.call_args.kwargs == {"creationflags": windows.CREATE_NEW_PROCESS_GROUP}
    assert not subprocess.run.called


def test_a_program_that_cannot_join_a_job_is_ended_with_its_tree(kernel):
    kernel.AssignProcessToJobObject.return_value = 0
    with processes.started(["beam.exe"]):
        pass
    assert subprocess.run.call_args.args[0] == ["taskkill", "/F", "/T", "/PID", "77"]


@pytest.mark.parametrize("name", ["beam", "beam.exe", "./beam", "bin/beam"])
def test_a_program_is_found_without_its_suffix(write_deck, tmp_path, monkeypatch, name):
    monkeypatch.setattr(program_entry, "sys", WINDOWS)
    monkeypatch.setenv("PATHEXT", ".COM;.EXE;.BAT")
    (tmp_path / "bin").mkdir()
    for place in ("beam.exe", "bin/beam.exe"):
        write_deck("#!/bin/sh\nsed s/x/y/", place).chmod(0o755)
    deck = write_deck(f"analysis: {{command: [{name}]}}\ninputs: {{x: 4}}")
    assert harness.load(deck).analyze()["y"] == 4


@pytest.mark.parametrize(("name", "mark"), [("épaisseur", b"\xef\xbb\xbf"), ("thickness", b"")])
def test_a_csv_tells_excel_its_encoding_where_that_matters(copes, write_deck, tmp_path, name, mark):
    deck = write_deck(f"variables: {{{name}: {{start: 1, min: 1, max: 2}}}}\nminimize: 2 * {name}")
    for command in (["sweep", f"--over={name}=1:2:2"], ["compare", "--strategy=slsqp"]):
        copes(*command, deck, "--csv", tmp_path / "out.csv")
        data = (tmp_path / "out.csv").read_bytes()
        as_excel = data.decode("utf-8-sig" if data.startswith(b"\xef\xbb\xbf") else "cp1252")
        assert data.startswith(mark) and data.isascii() == (not mark)
        assert name in next(csv.reader(as_excel.splitlines()))


@pytest.mark.parametrize("path", [r"C:\Users\me\beam.exe", r"C:\temp\new", r"D:\codes\beam"])
def test_a_path_in_double_quotes_gets_its_hint(write_deck, path):
    with pytest.raises(DeckError, match=r"deck\.yaml:2:.*in single quotes"):
        harness.load(write_deck(f'title: Beam\nanalysis: {{command: ["{path}"]}}'))
