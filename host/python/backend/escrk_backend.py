"""What pip builds with: scikit-build-core, and then auditwheel.

auditwheel copies the shared libraries that the program needs into the wheel, under names of their
own. So the wheel runs without them, and its HDF5 never meets that of h5py.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from scikit_build_core import build
from scikit_build_core.build import (
    build_editable,
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

# The MPI must be that of the launcher. OpenBLAS, FFTW, cuBLAS and cuFFT are never linked.
LEFT_TO_THE_SYSTEM = ("libmpi*", "libopen-*", "libpmi*", "libhwloc*", "libfabric*")


def get_requires_for_build_wheel(config_settings: dict[str, Any] | None = None) -> list[str]:
    return [*build.get_requires_for_build_wheel(config_settings), "auditwheel>=6.4", "patchelf"]


def build_wheel(
    wheel_directory: str,
    config_settings: dict[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    # CMake's own choice, and not the compiler that built Python, so that ccache knows it.
    if shutil.which("c++"):
        os.environ.setdefault("CXX", "c++")
    with tempfile.TemporaryDirectory() as folder:
        bare = Path(folder, build.build_wheel(folder, config_settings, metadata_directory))
        repaired = Path(folder, "repaired")
        exclusions = [f"--exclude={name}" for name in LEFT_TO_THE_SYSTEM]
        repair = ["repair", "--plat=auto", f"--wheel-dir={repaired}", *exclusions, str(bare)]
        subprocess.run([sys.executable, "-m", "auditwheel", *repair], check=True)
        (wheel,) = repaired.glob("*.whl")
        shutil.copy(wheel, wheel_directory)
        return wheel.name
