"""numba's cache on disk must not outlive a change to any compiled source."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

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


def test_an_edit_to_a_helper_in_another_file_recompiles_its_caller(tmp_path):
    package = tmp_path / "kde_engine" / "compute"
    package.mkdir(parents=True)
    (package.parent / "__init__.py").touch()
    shutil.copy(Path(kde_engine.__file__).parent / "compute" / "jit.py", package)
    (package / "caller.py").write_text(CALLER)

    def result_and_cache_hits(divisor):
        (package / "helper.py").write_text(HELPER.format(divisor))
        environment = {**os.environ, "PYTHONPATH": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
        command = [sys.executable, "-c", PROGRAM]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert result_and_cache_hits(2) == ["6.0", "0"]
    assert result_and_cache_hits(2) == ["6.0", "1"]
    assert result_and_cache_hits(4) == ["3.0", "0"]


def test_all_compiled_code_is_in_the_package_that_is_hashed():
    root = Path(kde_engine.__file__).parent
    marks = "@compiled", "@inlined", "numba.njit"
    compiled = [f for f in root.rglob("*.py") if any(m in f.read_text("utf-8") for m in marks)]
    assert {file.parent for file in compiled} == {root / "compute"}
