"""`explore`: the dashboard in a process of its own, so that the caller's stays as it is."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
import warnings
from contextlib import suppress
from html import escape
from typing import IO, Any, Self, cast

from kde_engine import DataError, KDEWarning
from kernelscope._frames import as_frame
from kernelscope._home import HOME

_FRAME_HEIGHT = 780  # pixels

# A page must stay open although nobody keeps its handle.
_running: set[Explorer] = set()


class Explorer:
    """A running dashboard, as `explore` returns it. As a context manager, it stops at the end.

    Parameters
    ----------
    frame : pandas.DataFrame, polars.DataFrame or array-like of shape (n, d) or (n,)
        The table to open.
    in_tab : bool, default=False
        Whether to open a browser tab once the server has started.

    Attributes
    ----------
    url : str
        The page's address. It can be opened at once, and answers when the server has started.

    Examples
    --------
    >>> import kernelscope
    >>> with kernelscope.Explorer([1.2, 2.5, 2.9, 4.0]) as page:
    ...     page.url.startswith("http://127.0.0.1:")
    True
    """

    def __init__(self, frame: Any, in_tab: bool = False) -> None:
        table = as_frame(frame)
        if not any(dtype.kind in "biufmM" for dtype in table.dtypes):
            raise DataError("No column holds numbers or dates. Convert one, as with astype(float).")
        request = pickle.dumps((_plain(table), in_tab))
        paths = os.pathsep.join(
            path for path in (HOME, *sys.path) if path and isinstance(path, str)
        )
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "dashboard.notebook.start"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": paths},
            # So that interrupting a cell does not stop the page.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._lock = threading.Lock()
        self._asked = 0
        _running.add(self)
        self.url: str = self._ask(request)

    def _ask(self, request: bytes = b"") -> Any:
        requests, answers = cast(
            tuple[IO[bytes], IO[bytes]], (self._process.stdin, self._process.stdout)
        )
        with self._lock:
            self._asked += 1
            try:
                pickle.dump(request, requests)
                requests.flush()
                number = 0
                while number < self._asked:  # an interrupted call left its answer
                    number, answer = pickle.load(answers)
            except (EOFError, OSError, ValueError):
                raise RuntimeError("The dashboard has stopped. Call explore again.") from None
        return answer

    def estimator(self) -> Any:
        """Return the estimator that the page now shows, fitted.

        It takes and gives the data's units. If the page's axes are standardised or transformed, it
        is a `TransformedKDE` whose `estimator_` is the fit on those axes. Dates are days since
        1970, and longitude and latitude are km on the page's map. Before the page is opened,
        it is the one that the page would open on. Of several tabs, the one changed last counts.

        Returns
        -------
        estimator
            A copy, with the page's parameters.

        Raises
        ------
        DataError
            If the page's settings cannot be estimated.
        RuntimeError
            If the dashboard has stopped.

        Warns
        -----
        KDEWarning
            If the page shows a warning or fitted a subsample, or if the axes are not the frame's.

        Examples
        --------
        >>> import kernelscope
        >>> page = kernelscope.explore([1.2, 2.5, 2.9, 4.0, 4.4, 6.1], show=False)
        >>> page.estimator()  # doctest: +SKIP
        StackedKDE()
        >>> page.stop()
        """
        fitted, sentences = self._ask()
        if fitted is None:
            raise DataError(" ".join(sentences))
        for sentence in sentences:
            warnings.warn(sentence, KDEWarning, stacklevel=2)
        return fitted

    def stop(self) -> None:
        """End the server. It also ends with the process that started it.

        Returns
        -------
        None
            The address no longer answers.

        Examples
        --------
        >>> import kernelscope
        >>> page = kernelscope.explore([1.2, 2.5, 2.9, 4.0], show=False)
        >>> page.stop()
        >>> page
        <Kernelscope, stopped>
        """
        _running.discard(self)
        self._process.kill()
        with suppress(OSError), self._process:  # closes the pipes, and waits
            pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        is_running = self._process.poll() is None
        return f"<Kernelscope at {self.url}>" if is_running else "<Kernelscope, stopped>"


def _plain(table: Any) -> Any:
    """Turn arbitrary objects into text, since the server may not know their classes."""
    for place, dtype in enumerate(table.dtypes):
        if dtype.kind not in "biufmM":
            table.isetitem(place, table.iloc[:, place].astype("string"))
    return table


def explore(frame: Any, *, show: bool = True, inline: bool | None = None) -> Explorer:
    """Open the dashboard on a table, and return at once.

    The server runs in a process of its own, listens on 127.0.0.1 only, and ends with this process.
    The browser must therefore be on the same computer as Python.

    Parameters
    ----------
    frame : pandas.DataFrame, polars.DataFrame or array-like of shape (n, d) or (n,)
        The table. An array's columns are named x, y and z, or above three x0, x1 and so on.
    show : bool, default=True
        Whether to show the page. Without it, open the handle's `url` yourself.
    inline : bool, default=None
        Whether to show it in the notebook, or else in a browser tab. None does so in Jupyter.

    Returns
    -------
    Explorer
        A handle that gives the page's estimator, and can stop the server.

    Raises
    ------
    DataError
        If the table has no rows, or no column of numbers or dates.

    Examples
    --------
    >>> import kernelscope
    >>> page = kernelscope.explore([1.2, 2.5, 2.9, 4.0], show=False)
    >>> page.url.endswith("/?page=explore")
    True
    >>> page.stop()
    """
    if inline is None:
        shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
        inline = hasattr(shell, "kernel")
    explorer = Explorer(frame, in_tab=show and not inline)
    if show and inline:
        from IPython.display import display

        size = f'width="100%" height="{_FRAME_HEIGHT}" style="border:0" allow="clipboard-write"'
        markup = f'<iframe src="{escape(explorer.url)}" {size}></iframe>'
        display({"text/html": markup, "text/plain": repr(explorer)}, raw=True)
    return explorer
