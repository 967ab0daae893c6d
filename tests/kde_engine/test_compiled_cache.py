"""numba's cache on disk must not outlive a change to any compiled source."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import kde_engine

HELPER = "from kde_engine.compute.jit import inlined\n@inlined\ndef half(x):\n    return x / {}\n"
CALLER = """from kde_engine.compute.helper import half
from kde_engine.compute.jit import compiled
@compiled
def call(x):
    return half(x)
"""
PROGRAM = (
    "from kde_engine.compute.caller import call; print(call(12.0), len(call.stats.cache_hits))"
)


@pytest.fixture
def package(tmp_path):
    package = tmp_path / "kde_engine" / "compute"
    package.mkdir(parents=True)
    (package.parent / "__init__.py").touch()
    shutil.copy(Path(kde_engine.__file__).parent / "compute" / "jit.py", package)
    (package / "caller.py").write_text(CALLER)
    return package


def result_and_cache_hits(package, divisor, **variables):
    (package / "helper.py").write_text(HELPER.format(divisor))
    root, command = package.parents[1], [sys.executable, "-c", PROGRAM]
    environment = os.environ | {"PYTHONPATH": str(root), "PYTHONDONTWRITEBYTECODE": "1"} | variables
    return subprocess.check_output(command, cwd=root, env=environment, text=True).split()


def test_an_edit_to_a_helper_in_another_file_recompiles_its_caller(package):
    assert result_and_cache_hits(package, 2) == ["6.0", "0"]
    assert result_and_cache_hits(package, 2) == ["6.0", "1"]
    assert result_and_cache_hits(package, 4) == ["3.0", "0"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows finds its cache folder by itself.")
def test_loops_run_where_no_cache_folder_can_be_written(package):
    (file := package / "__pycache__").touch()  # even root cannot make a folder inside a file
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(file / "home"))
    for _ in range(2):
        assert result_and_cache_hits(package, 2, **homes) == ["6.0", "0"]


def test_all_compiled_code_is_in_the_package_that_is_hashed():
    root = Path(kde_engine.__file__).parent
    marks = "@compiled", "@inlined", "numba.njit"
    compiled = [f for f in root.rglob("*.py") if any(m in f.read_text("utf-8") for m in marks)]
    assert {file.parent for file in compiled} == {root / "compute"}
