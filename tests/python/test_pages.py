"""The Python in the manual runs as it is printed, and its own assertions hold.

With ESCRK_UPDATE_PICTURES=1, the pictures that it draws replace those of the manual.
"""

import os
import re
import runpy
from pathlib import Path

import pytest
from PIL import Image
from support import EXAMPLES, SOURCE

TUTORIALS = ["pulse-through-glass", "mirror-spectrum", "cpu-against-gpu"]

pytestmark = pytest.mark.filterwarnings("error::escrk.RunWarning")


def run_page(page):
    text = page.read_text()
    blocks = re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert blocks
    Path("page.py").write_text("\n".join(blocks))
    Path("examples").symlink_to(EXAMPLES)
    names = runpy.run_path("page.py", run_name="__main__")

    for link in re.findall(r"!\[.*?\]\((.*?)\)", text):
        if not any(Path(link).name in block for block in blocks):
            continue  # a command draws it
        with Image.open(Path(link).name) as drawn:
            if os.environ.get("ESCRK_UPDATE_PICTURES"):
                small = drawn.convert("RGB").quantize(128, Image.MAXCOVERAGE, dither=0)
                small.save(page.parent / link, optimize=True)
            with Image.open(page.parent / link) as shown:
                assert shown.size == drawn.size
    return names


@pytest.mark.parametrize("name", TUTORIALS)
def test_a_tutorial_agrees_with_its_theory(name, capsys):
    page = SOURCE / "docs/tutorials" / f"{name}.md"
    assert "\nassert " in re.sub(r"\n +", "\n", page.read_text())
    names = run_page(page)
    said = capsys.readouterr().out
    print(said)
    if name == "cpu-against-gpu":
        has_curve = any("GPU" in line.get_label() for line in names["axes"].lines)
        assert has_curve != ("No GPU is timed" in said)
        assert has_curve != ("No GPU" in names["axes"].get_title())


def test_the_readme_finds_the_mirrors_stop_band():
    reflectance = run_page(SOURCE / "README.md")["reflectance"]
    admittance = (2.3 / 1.45) ** 12
    expected = ((admittance - 1) / (admittance + 1)) ** 2
    assert reflectance.sel(frequency=375e12, method="nearest") == pytest.approx(expected, abs=1e-4)


def test_the_examples_of_the_plots_run():
    run_page(SOURCE / "docs/plots.md")
    assert {"lens.png", "lens.gif", "lens.pvd"} <= set(os.listdir())


def test_the_examples_of_the_reference_run():
    names = run_page(SOURCE / "docs/python.md")
    assert names["solution"].success and len(names["errors"]) == 3
