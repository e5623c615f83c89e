"""What ptxas reported when it compiled the real kernels."""

import re
import subprocess

import pytest
from support import BUILD

REPORTS = sorted(BUILD.glob("**/*.cu.o.ptxas"))
KERNEL = re.compile(
    r"Compiling entry function '(\w+)' for '(\w+)'.*?"
    r"(\d+) bytes stack frame, (\d+) bytes spill stores, (\d+) bytes spill loads.*?Used (\d+) registers",
    re.DOTALL,
)


@pytest.mark.parametrize("architecture", ["sm_80", "sm_90"])
def test_no_kernel_spills_or_uses_local_memory(architecture):
    kernels = [
        found
        for report in REPORTS
        for found in KERNEL.findall(report.read_text())
        if found[1] == architecture
    ]
    if not kernels:
        pytest.skip(f"not built for {architecture}")
    names = subprocess.run(
        ["c++filt", *(kernel[0] for kernel in kernels)], capture_output=True, text=True, check=True
    ).stdout.splitlines()
    assert sum("fused_maxwell_kernel<double" in name for name in names) == 6
    assert sum("tile_product_kernel<double" in name for name in names) == 1
    assert [
        name for name, kernel in zip(names, kernels, strict=True) if kernel[2:5] != ("0", "0", "0")
    ] == []
