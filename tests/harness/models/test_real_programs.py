"""The shipped decks for CalculiX and ngspice, against optima that are found without them."""

import json
import math
import shutil
import subprocess

import numpy as np
import pytest
from scipy import optimize
from watching import COPES


def needs(program, package):
    missing = not shutil.which(program)
    return pytest.mark.skipif(missing, reason=f"needs {program}, of Debian's package {package}")


calculix, ngspice = needs("ccx", "calculix-ccx"), needs("ngspice", "ngspice")


@calculix
def test_the_bracket(copes, tmp_path):
    copes("example", "bracket", "--to", tmp_path)
    ran = copes("run", tmp_path / "bracket.yaml", "--json")
    # With both bars at their limits, the volume is P (L² / 80 + (L² + h²) / 160) / h.
    height = 1000 * math.sqrt(1 + 160 / 80)
    assert (ran.code, ran.json["warnings"]) == (0, [])
    assert ran.json["objective"] == pytest.approx(2 * 20e3 * height / 160, rel=1e-4)
    assert ran.json["variables"]["height"] == pytest.approx(height, rel=math.sqrt(2e-4))


@calculix
def test_a_table_of_calculix_is_read_whole_and_its_last_row_alone_is_doubted(copes, tmp_path):
    copes("example", "bracket", "--to", tmp_path)
    deck = tmp_path / "bracket.yaml"
    strut, tie = -20e3 * 1000 / 800 / 400, 20e3 * math.hypot(1000, 800) / 800 / 400
    [stress, _] = copes("analyze", deck, "--json").json["constraints"]
    assert stress["value"] == pytest.approx([strut] * 8 + [tie] * 8, rel=1e-6)
    deck.write_text(
        deck.read_text().replace(r"{all: '^ +\d+ +\d+ +(\S+)'}", r"'^ +\d+ +\d+ +(\S+)'")
    )
    assert "'sxx' matches 16 times" in copes("analyze", deck, "--json").json["warnings"][0]


@calculix
def test_an_error_of_calculix_names_a_folder_with_its_input(copes, tmp_path):
    copes("example", "bracket", "--to", tmp_path)
    template = tmp_path / "bracket.template"
    template.write_text(template.read_text().replace("MATERIAL=STEEL", "MATERIAL=OAK"))
    ran = copes("analyze", tmp_path / "bracket.yaml", "--json", "--keep", tmp_path / "calls")
    assert ran.code == 1
    assert str(tmp_path / "calls" / "call-0001") in ran.json["failures"][0]
    assert "MATERIAL=OAK" in (tmp_path / "calls" / "call-0001" / "job.inp").read_text()


@ngspice
def test_the_speaker_filter(copes, tmp_path):
    # 1 / |H|² is 1 + b f² + a f⁴ for an LC filter, so the best one solves a linear program.
    band, switching = np.linspace(0.1, 1, 10) ** 2, 15.0**2  # f², with f in 20 kHz
    rows = np.column_stack([band, band**2])
    best = optimize.linprog(
        [-switching, -(switching**2)],
        A_ub=np.vstack([rows, -rows]),
        b_ub=[10**0.05 - 1] * 10 + [1 - 10**-0.05] * 10,
        bounds=(None, None),
    )
    copes("example", "speaker-filter", "--to", tmp_path)
    ran = copes("run", tmp_path / "speaker-filter.yaml", "--json")
    assert (ran.code, ran.json["warnings"]) == (0, [])
    assert ran.json["objective"] == pytest.approx(-10 * math.log10(1 - best.fun), rel=1e-5)


@needs("gfortran", "gfortran")
def test_a_fortran_library_prints_nothing_into_the_json(write_deck, tmp_path):
    source = """
        subroutine square(x) bind(c)
          real(8) :: x
          print *, "FORTRAN SPEAKS"
          x = (x - 2)**2
        end subroutine
    """
    compiler = ["gfortran", "-shared", "-fPIC", "-o", tmp_path / "square.so"]
    subprocess.run([*compiler, write_deck(source, "square.f90")], check=True)
    model = """
        import ctypes, pathlib
        library = ctypes.CDLL(str(pathlib.Path(__file__).with_name("square.so")))
        def f(x):
            library.square(ctypes.byref(value := ctypes.c_double(x)))
            return {"y": value.value + 1}
    """
    write_deck(model, "model.py")
    deck = write_deck("{analysis: 'model.py:f', variables: {x: {start: 1}}, minimize: y}")
    # gfortran holds back its output only when that goes to a file.
    out, err = tmp_path / "out", tmp_path / "err"
    for more in (["run"], ["sweep", "--over=x=0:1:3", "--workers=2"]):
        with out.open("w") as stdout, err.open("w") as stderr:
            subprocess.run([*COPES, *more, deck, "--json"], stdout=stdout, stderr=stderr)
        assert json.loads(out.read_text())["format"] == 1
        assert "FORTRAN SPEAKS" in err.read_text()
