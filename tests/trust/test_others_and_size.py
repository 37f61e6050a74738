"""What the harness assumes of other programs, and input that is large."""

import os
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

import harness
from harness import cache
from harness.formats.native import instance_arrays, npz
from harness.formats.plans import plan_text
from harness.markup import grid, typeset
from harness.markup.escaping import is_beyond_pdflatex
from harness.model import Rules
from solvers.kernels.compilation import cache as compiled


def compiled_log(text, options=""):
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    preamble = rf"\documentclass[{options}]{{article}}\usepackage{{{typeset.PACKAGES}}}"
    Path("t.tex").write_text(rf"{preamble}\begin{{document}}{text}\end{{document}}")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "t.tex"], capture_output=True, check=False)
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


@pytest.mark.slow
def test_every_latin_letter_compiles_unless_the_table_says_that_it_needs_more():
    letters = [chr(code) for code in range(32, 0x180) if not is_beyond_pdflatex(chr(code))]
    rows = [["Dąbrowa «A» Đà"], *(["".join(letters[start : start + 10])] for start in range(0, len(letters), 10))]
    assert b"Overfull" not in compiled_log(typeset.latex(grid.plain("Names", ["Name"], rows)))


@pytest.mark.slow
@pytest.mark.parametrize("options", ["onecolumn", "twocolumn", "12pt"])
def test_a_table_of_any_width_fits(options):
    tables = [grid.plain("Wide", ["MMMM"] * count, [["WWWW"] * count] * 45) for count in range(1, 30, 3)]
    assert b"Overfull" not in compiled_log("\\clearpage".join(map(typeset.latex, tables)), options)


def test_every_citation_has_a_year(run):
    run("--solvers truck --instances gen-7-1 --iterations 1")
    entries = Path("r/citations.bib").read_text().split("@")[1:]
    assert len(entries) == 2 and all("year = {20" in entry for entry in entries)


def test_a_cache_that_cannot_be_written_gives_way_to_the_temporary_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("HARNESS_CACHE", str(Path("plain.csv/cache").absolute()))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert cache.writable_folder("instances") == tmp_path / f"harness-cache-{os.getuid()}/instances"


def test_compiled_code_that_is_long_unused_is_removed(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    old, recent, foreign = (tmp_path / "kernels" / name for name in (f"a-{'0' * 16}", f"b-{'0' * 16}", "notes"))
    for folder, days in ((old, 40), (recent, 10), (foreign, 40)):
        folder.mkdir(parents=True)
        os.utime(folder, (0, time.time() - days * 86_400))
    assert compiled._folder_for(str(Path("one.py").absolute())).parent == old.parent
    assert (old.exists(), recent.exists(), foreign.exists()) == (False, True, True)


@pytest.mark.parametrize("problem", ["fstsp", "tspmd"])
def test_a_long_printed_plan_is_not_played_through_again_and_again(monkeypatch, problem):
    played = []
    monkeypatch.setattr(plan_text, "evaluate", lambda *each: played.append(1) or harness.evaluate(*each))
    instance = harness.load("gen-1000-1", problem)
    assert harness.evaluate(instance, harness.load_plan("p1000.txt", instance)).feasible
    assert len(played) < 50


@pytest.mark.parametrize(("count", "seeds"), [(2_100_000, 1), (700_000, 3)])
def test_too_many_instances_are_refused_before_any_is_read(run, count, seeds):
    with Path("many.npz").open("wb") as file:  # it has no coordinates, so reading one would be another error
        instance_arrays.write(file, npz.InPieces((count, 5, 2), [np.zeros((5, 2))]), Rules(), "")
    status, _, errors = run(f"--solvers one.py --instances many.npz --seeds {seeds}")
    assert status == 2 and f"holds {count:,} instances" in errors


def test_generate_refuses_a_count_past_its_limit(cli):
    status, _, errors = cli("generate", "--nodes", 5, "--count", 2_000_001, "--out", "many.npz")
    assert status == 2 and "2,000,000" in errors and not Path("many.npz").exists()
