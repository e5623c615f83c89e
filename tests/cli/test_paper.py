"""The paper's figures, from escrk and from the independent NumPy code."""

import csv
import os
import re
from collections import Counter
from pathlib import Path

import pytest
from support import IS_SANITIZED, SOURCE, escrk, report

TABLES = SOURCE / "host/study/paper_tables.csv"
FIGURES = list(csv.DictReader(TABLES.read_text().splitlines()))


def recompute(*arguments, status=0):
    output = escrk(
        *arguments,
        program=SOURCE / "scripts/recompute-paper",
        status=status,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    return list(csv.DictReader(output.stdout.splitlines()))


@pytest.mark.skipif(IS_SANITIZED, reason="takes minutes under sanitizers")
def test_reproduce_matches_all_figures_but_the_53_known_differences():
    study = report("reproduce", "--backend", "cpu")
    assert Counter(row["verdict"] for row in study["rows"]) == {"ok": 636, "known difference": 53}
    known = [row for row in study["rows"] if row["verdict"] == "known difference"]
    assert Counter(row["table"] for row in known) == {"KdV": 48, "NLSE": 5}
    assert {(row["method"], row["quantity"]) for row in known if row["table"] == "NLSE"} == {
        ("SSPRK3", "energy")
    }


def test_reproduce_takes_tables_by_name():
    assert len(report("reproduce", "nlse", "Euler")["rows"]) == 105
    assert "speed-up" in escrk("reproduce", "test1cpu").stdout
    assert "did you mean 'Kerr'" in escrk("reproduce", "Ker", status=2).stderr


def test_a_figure_is_marked_as_agreeing_only_within_one_percent_or_rounding():
    for figure in FIGURES:
        value = float(figure["recomputed"])
        if figure["printed"] == "roundoff":
            agrees = abs(value) < 3e-14
        else:
            printed = float(figure["printed"])
            agrees = abs(value - printed) <= 0.01 * abs(printed) + 2e-14
        assert figure["agrees"] == ("yes" if agrees else "no"), figure


def test_numpy_gives_the_recomputed_column_in_a_sample_of_every_table():
    rows = recompute("--sample")
    assert {row["table"] for row in rows} == {figure["table"] for figure in FIGURES}
    assert {row["method"] for row in rows} == {figure["method"] for figure in FIGURES}
    for row in rows:
        assert float(row["recomputed"]) == pytest.approx(float(row["stored"]), rel=2e-4, abs=2e-14)


def test_the_numpy_code_catches_a_wrong_figure():
    text, changes = re.subn(r"(?<=,0\.662,)6\.6231e-01", "6.6251e-01", TABLES.read_text())
    assert changes == 1
    Path("wrong.csv").write_text(text)
    rows = recompute("test1p2", "--sample", "--file", "wrong.csv", status=1)
    assert [row["stored"] for row in rows if row["agrees"] == "no"] == ["6.6251e-01"]
