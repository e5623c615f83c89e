"""The entry point of `escrk plot`. Finds a Python that has the libraries, then draws."""

import importlib.util
import os
import sys
from pathlib import Path
from types import ModuleType

SYSTEM_PYTHON = "/usr/bin/python3"


def register_package() -> None:
    """The one beside this program, without its __init__.py, which needs the extension."""
    prefix = Path(__file__).resolve().parents[2]
    for folder in (prefix, prefix / "lib/python3/dist-packages/escrk"):  # a wheel, or an install
        if (folder / "_plot").is_dir():
            package = ModuleType("escrk")
            package.__path__ = [str(folder)]
            sys.modules.setdefault("escrk", package)


def main() -> int:
    missing = [name for name in ("matplotlib", "h5py") if importlib.util.find_spec(name) is None]
    if not missing:
        register_package()
        from escrk._plot import cli

        return cli.main()
    # The distribution's packages belong to its own Python, which need not be first on PATH.
    if "ESCRK_PYTHON" not in os.environ and os.access(SYSTEM_PYTHON, os.X_OK):
        environment = {**os.environ, "ESCRK_PYTHON": SYSTEM_PYTHON}
        os.execve(SYSTEM_PYTHON, [SYSTEM_PYTHON, "-B", *sys.argv], environment)
    print(
        f"escrk: error: plots need {' and '.join(missing)} for {sys.executable}; install "
        "python3-matplotlib and python3-h5py, or set ESCRK_PYTHON to a Python that has them",
        file=sys.stderr,
    )
    return 1


if __name__ == "__main__":
    sys.exit(main())
