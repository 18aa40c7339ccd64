"""Reaching a cluster from a notebook or over TLS, and sending it a script's own function."""

import asyncio
import ctypes
import functools
import pickle
import subprocess
import sys

import pytest

import harness
from harness import DeckError
from harness.models.workers.copies import Stale
from harness.models.workers.parcels import Packer, work


def swept(analysis, **where):
    problem = harness.load({"analysis": analysis, "inputs": {"x": 1}, "minimize": "y"})
    return [p["responses"]["y"] for p in problem.sweep({"x": [2, 3]}, **where).to_dict()["points"]]


def test_a_tls_scheduler_from_inside_an_event_loop(tmp_path):
    dask, distributed = map(pytest.importorskip, ["dask", "distributed"])
    key, certificate = str(tmp_path / "key.pem"), str(tmp_path / "certificate.pem")
    request = [
        "openssl",
        "req",
        "-x509",
        "-newkey",
        "rsa:2048",
        "-nodes",
        "-days",
        "1",
        "-subj",
        "/CN=localhost",
    ]
    subprocess.run([*request, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    own = {"key": key, "cert": certificate}
    tls = {"ca-file": certificate, **dict.fromkeys(["scheduler", "worker", "client"], own)}
    layout = {"n_workers": 1, "threads_per_worker": 1, "processes": False, "silence_logs": 50}
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tls"}

    async def cell(address):
        return swept(lambda x: {"y": x * x}, scheduler=address)

    settings = {f"distributed.comm.tls.{name}": value for name, value in tls.items()}
    with dask.config.set(settings), distributed.LocalCluster(**layout, **loopback) as local:
        assert local.scheduler_address.startswith("tls://127.0.0.1")
        assert asyncio.run(cell(local.scheduler_address)) == [4, 9]


def test_a_helper_with_a_cache_travels_with_its_function():
    @functools.lru_cache(maxsize=9)
    def fibonacci(n):
        return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

    fibonacci.__module__, fibonacci.__qualname__ = "__main__", "fibonacci"
    parcel = Packer().pack([], False, lambda n: (fibonacci(n), fibonacci.cache_info().maxsize), 60)
    assert pickle.loads(work(parcel, bytes)) == (1548008755920, 9)


@pytest.mark.parametrize("held", [ctypes.pointer(ctypes.c_int(1)), ctypes.pythonapi])
def test_what_cannot_be_packed_is_refused(held):
    with pytest.raises(DeckError, match=r"cannot be sent to a worker.*Put it in a file"):
        Packer().pack([], False, lambda _: bool(held), 0)


def test_what_cannot_be_unpacked_is_refused(monkeypatch):
    class ByName:
        __module__ = "__main__"

        def __reduce__(self):
            return "only_in_the_script"

    with monkeypatch.context() as script:
        script.setattr(sys.modules["__main__"], "only_in_the_script", held := ByName(), False)
        parcel = Packer().pack([], False, bool, held)
    refusal = pickle.loads(work(parcel, bytes))
    assert isinstance(refusal, Stale) and "cannot be sent to a worker" in refusal.difference
