"""The `escrk` command of a wheel. It becomes the program, and does not import the package."""

import importlib.util
import os
import signal
import sys


def main() -> None:
    package = importlib.util.find_spec("escrk")
    folders = (package and package.submodule_search_locations) or []
    for program in (os.path.join(folder, "bin", "escrk") for folder in folders):
        if os.path.isfile(program):
            os.environ.setdefault("ESCRK_PYTHON", sys.executable)
            signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and exec keeps that
            os.execv(program, [program, *sys.argv[1:]])
    sys.exit("escrk: error: the package has lost its program; install it again")
