import os
import pickle
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import nbclient
import nbformat
import numpy as np
import pytest
from sklearn.base import clone

from dashboard.notebook.server import _Session
from kde_engine import FixedKDE, TransformedKDE
from kernelscope._frames import as_frame

from ..browser.driver import ROOT, eventually

CALLER = """
import gc, os, sys, threading, pandas, kernelscope
def state():
    return gc.isenabled(), gc.get_threshold(), threading.active_count(), sys.getswitchinterval()
before, page = state(), kernelscope.explore([1, 2, 4], show=False)
print(page.url, state() == before, "panel" in sys.modules, flush=True)
os._exit(0)  # as a crash would
"""


@pytest.mark.parametrize(
    "words",
    [
        ["-m", "kernelscope", "--help"],
        ["-c", "import kernelscope as k; k.explore([1, 2, 4], show=False)"],
    ],
)
def test_a_user_s_own_dashboard_py_is_never_run(tmp_path, words):
    (tmp_path / "dashboard.py").write_text("open('ran', 'w')")
    paths = {"PYTHONPATH": os.pathsep.join(map(str, [tmp_path, ROOT]))}
    subprocess.run([sys.executable, *words], cwd=tmp_path, env=os.environ | paths, check=True)
    assert not (tmp_path / "ran").exists()


def test_the_caller_is_unchanged_and_the_server_ends_with_it():
    done = subprocess.run(
        [sys.executable, "-c", CALLER], stdout=subprocess.PIPE, text=True, check=True
    )
    url, is_unchanged, has_panel = done.stdout.split()
    address = urlsplit(url)
    assert (address.hostname, is_unchanged, has_panel) == ("127.0.0.1", "True", "False")

    def is_closed():
        with socket.socket() as probe:
            assert probe.connect_ex((address.hostname, address.port))

    eventually(is_closed)


def test_a_fit_on_scaled_axes_comes_back_in_data_units():
    frame = as_frame(np.random.default_rng(0).lognormal(size=(60, 2)) * [1, 1000])
    session = _Session(frame)
    settings = session._settings
    settings.param.update(estimator="fixed", kernel="gaussian", rule="scott")
    settings.set_axis_kind(0, "log")
    settings.set_axis_kind(1, "bounded", "0", "")
    fitted, sentences = pickle.loads(pickle.dumps(session.estimator()))
    assert settings.source().standardise is None
    expected = TransformedKDE(FixedKDE(bandwidth="scott"), ["log", None], bounds=[None, (0, None)])
    queries = frame[:9] * 1.1
    np.testing.assert_allclose(fitted.pdf(queries), expected.fit(frame).pdf(queries), rtol=1e-9)
    np.testing.assert_allclose(
        clone(fitted).fit(frame).pdf(queries), fitted.pdf(queries), rtol=1e-9
    )
    assert (fitted.grid(64).names, sentences) == (("x", "y"), [])


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # of the kernel's event loop on Windows
@pytest.mark.slow
def test_the_example_notebook_runs_in_a_kernel():
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300, kernel_name="python3").execute()
    outputs = [own.get("data", {}) for cell in notebook.cells for own in cell.get("outputs", [])]
    assert sum("application/vnd.holoviews_exec.v0+json" in own for own in outputs) >= 2
    assert any(
        own.get("text/html", "").startswith('<iframe src="http://127.0.0.1:') for own in outputs
    )
    assert any("StackedKDE" in own.get("text/plain", "") for own in outputs[-2:])
