"""What pip installs, in an environment of its own and with the newest packages from PyPI.

pip makes a wheel on every route, so one wheel from a git URL stands for them all, and ccache finds
its objects in those of the build. ESCRK_EVERY_ROUTE=1 tries the other two as well.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import BUILD, SOURCE, report

ROUTES = ["wheel", "folder", "url"] if os.environ.get("ESCRK_EVERY_ROUTE") else ["wheel"]
# What every Linux has.
SYSTEM = r"(linux-vdso|ld-linux.*|lib(c|m|z|dl|rt|pthread|resolv|gcc_s|stdc\+\+))\.so"
OUTSIDE = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def call(*words, cwd=None, **variables):
    done = subprocess.run(
        [str(word) for word in words],
        capture_output=True,
        text=True,
        cwd=cwd,
        env=OUTSIDE | variables,
        check=False,
    )
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-5000:]
    return done.stdout


def commit_working_tree(folder):
    def ignored(parent, names):
        return [
            name for name in names if Path(parent) == SOURCE and name.startswith(("build", ".git"))
        ]

    shutil.copytree(SOURCE, folder, ignore=ignored)
    shutil.copy(SOURCE / ".gitignore", folder)
    git = ("git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    call(*git, "init", "-b", "main")
    call(*git, "add", ".")
    call(*git, "commit", "-m", "The working tree")


def settings_of_the_build():
    names = (
        r"ESCRK_(?:CUDA|MPI|PORTABLE|WARNINGS_AS_ERRORS)|CMAKE_(?:CUDA_ARCHITECTURES|\w+_COMPILER)"
    )
    found = re.findall(rf"^({names}):\w+=(.+)$", (BUILD / "CMakeCache.txt").read_text(), re.M)
    return [f"--config-settings=cmake.define.{name}={value}" for name, value in found]


@pytest.fixture(scope="module", params=ROUTES)
def tools(request, tmp_path_factory):
    """The bin folder of the environment. The source that it was built from is gone."""
    environment, work = BUILD / "wheel-environment", tmp_path_factory.mktemp("pip")
    if not (environment / "bin/pip").exists():
        call(sys.executable, "-m", "venv", environment)
    pip = (environment / "bin/pip", "--quiet")
    call(*pip, "uninstall", "--yes", "escrk")
    call(*pip, "install", "--upgrade", "pip", "pytest")
    source = work / "source"
    commit_working_tree(source)
    url, install = f"git+{source.as_uri()}", (*pip, "install", "--no-compile")
    if request.param == "wheel":
        call(*pip, "wheel", "--no-deps", url, *settings_of_the_build(), cwd=work)
        call(*install, *work.glob("escrk-*-manylinux*.whl"))
    else:
        call(*install, url if request.param == "url" else ".", *settings_of_the_build(), cwd=source)
    shutil.rmtree(source)
    return environment / "bin"


def package_of(tools):
    return Path(call(tools / "python", "-c", "import escrk; print(*escrk.__path__, end='')"))


def test_the_command_is_the_program_with_the_builds_back_ends(tools):
    ours, built = json.loads(call(tools / "escrk", "info", "--json")), report("info")
    assert ours == built
    version = call(
        tools / "python", "-c", "import importlib.metadata as m; print(m.version('escrk'))"
    )
    assert version.strip() == built["version"]
    call(tools / "escrk", "run", package_of(tools) / "share/escrk/examples/oscillator.toml")
    call(tools / "escrk", "plot", "oscillator.h5")
    assert Path("oscillator.png").exists()

    # Without a GPU, the reason still tells whether the extension has the CUDA back end.
    refusal = """import escrk
try: escrk.run({"problem": "oscillator"}, backend="cuda")
except escrk.InputError as error: print(error)"""
    lacks_cuda = "this build has no CUDA" in call(tools / "python", "-c", refusal)
    assert lacks_cuda == ("cuda" not in built["backends"])


def test_it_needs_no_library_but_its_own_and_ships_none_that_loads_later(tools):
    package = package_of(tools)
    for binary in (package / "bin/escrk", *package.glob("_core*.so")):
        needed = re.findall(r"^\s*(?:\S*/)?(\S+)(?: => (\S+))?", call("ldd", binary), re.M)
        assert any(name.startswith("libhdf5") for name, _ in needed)
        for name, path in needed:
            assert re.match(SYSTEM, name) or "/escrk.libs/" in path, (name, path)
    shipped = " ".join(os.listdir(package.parent / "escrk.libs"))
    assert not re.search("fftw|blas|mpi|cufft", shipped)
    assert (package / "py.typed").exists() and (package / "_core.pyi").exists()
    if shutil.which("dpkg-query"):
        assert list(package.glob("share/licences/libhdf5*/copyright"))


def test_the_package_passes_its_tests_beside_pypis_h5py_numpy_and_scipy(tools):
    suites = [Path(__file__).with_name(f"test_{name}.py") for name in ("run", "methods", "process")]
    options = ("-q", "-p", "no:cacheprovider", "--basetemp", "inner")
    call(tools / "python", "-B", "-m", "pytest", *options, *suites, ESCRK_TEST_INSTALLED="1")
