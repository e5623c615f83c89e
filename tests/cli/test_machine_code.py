"""What nvcc made of the real kernels: their instructions, registers and spills."""

import os
import re
import subprocess
import sys

import pytest
from support import BUILD, EMULATED, ESCRK, SOURCE

sys.path.append(str(SOURCE / "benchmarks" / "kernels"))
import machine_code

REPORTS = sorted(BUILD.glob("**/*.cu.o.ptxas"))
KERNEL = re.compile(
    r"Compiling entry function '(\w+)' for '(\w+)'.*?"
    r"(\d+) bytes stack frame, (\d+) bytes spill stores, (\d+) bytes spill loads.*?Used (\d+) registers",
    re.DOTALL,
)


@pytest.fixture(params=["sm_80", "sm_90"])
def architecture(request):
    if EMULATED.exists():  # built with CUDA, so reports that cannot be read are no reason to skip
        assert any(KERNEL.search(report.read_text()) for report in REPORTS)
    if not any(f"for '{request.param}'" in report.read_text() for report in REPORTS):
        assert not (os.environ.get("CI") and REPORTS), "CI builds both architectures"
        pytest.skip(f"not built for {request.param}")
    return request.param


@pytest.fixture(scope="module")
def counts():
    if not REPORTS:
        pytest.skip("built without CUDA")
    subprocess.run([SOURCE / "scripts" / "count-instructions", "--install"], check=True)
    listing = machine_code.disassemble(BUILD / "disassembler", ESCRK)
    return {
        (one.architecture, one.precision, one.kernel): one for one in machine_code.count(listing)
    }


def test_no_kernel_spills_or_uses_local_memory(architecture):
    text = "".join(report.read_text() for report in REPORTS)
    kernels = [found for found in KERNEL.findall(text) if found[1] == architecture]
    assert len(kernels) == text.count(f"for '{architecture}'")
    names = subprocess.run(
        ["c++filt", *(kernel[0] for kernel in kernels)], capture_output=True, text=True, check=True
    ).stdout.splitlines()
    for family in (
        "fused_maxwell_kernel",
        "tile_product_kernel",
        "band_product_kernel",
        "yee_pass_kernel",
    ):
        assert any(family + "<double" in name for name in names)
    assert [
        name for name, kernel in zip(names, kernels, strict=True) if kernel[2:5] != ("0", "0", "0")
    ] == []


@pytest.mark.parametrize(
    ("kernel", "arithmetic", "most_double", "most_single"),
    [
        # A stage is 6 operations for the curls, and 6 for Kerr or 1 without; then 2 per weight.
        ("RK547, order 4, Kerr", 5 * 12 + 2 * 11, 115, 105),
        ("RK4, order 4, Kerr", 4 * 12 + 2 * 7, 90, 85),
        ("RK(7,4,11), order 4, Kerr", 7 * 12 + 2 * 7, 144, 135),
        ("RK(7,4,11), order 4, linear", 7 * 7 + 2 * 7, 92.5, 95),
    ],
)
def test_the_stepping_loop_is_mostly_arithmetic(
    counts, architecture, kernel, arithmetic, most_double, most_single
):
    double, single = (counts[architecture, precision, kernel] for precision in ("double", "float"))
    assert double.fp64 == arithmetic
    assert double.fp64 >= 0.68 * double.instructions
    assert double.instructions <= most_double and single.instructions <= most_single
    # The one branch of a low-storage method skips its inner stages if it has none.
    branches = 1 if kernel.startswith("RK(") else 0
    for loop in (double, single):
        assert loop.calls == 0 and loop.other_branches <= branches


@pytest.mark.parametrize("precision", ["double", "float"])
def test_a_bond_takes_at_most_ten_instructions(counts, architecture, precision):
    assert 4 <= counts[architecture, precision, "banded"].instructions <= 10
