import shutil
import socket
import sysconfig
from contextlib import closing
from http.client import HTTPConnection

import pytest

from dashboard.cli import main

from ..browser.driver import free_port, serving


def test_a_bad_port_is_named(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["--port", "99999"])
    assert "not a port" in capsys.readouterr().err


def test_a_port_in_use_gives_one_line(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(SystemExit, match="1"):
        main(["--no-show", "--port", str(taken.getsockname()[1])])
    assert "Try another --port" in capsys.readouterr().err


def test_the_command_serves_a_file_from_any_folder_on_loopback_only(tmp_path):
    command = shutil.which("kernelscope", path=sysconfig.get_path("scripts"))
    port, log = free_port(), tmp_path / "log"
    (tmp_path / "mine.csv").write_text("a\n1\n5\n3\n")
    with serving([command, "mine.csv", "--no-show"], port, tmp_path, log):
        # The server builds the whole app before it answers.
        with closing(HTTPConnection("127.0.0.1", port)) as connection:
            connection.request("GET", "/")
            assert b"<title>Kernelscope</title>" in connection.getresponse().read()
        # Another loopback address, which a server listening on all addresses would answer.
        with pytest.raises(OSError):  # noqa: PT011  (refused or unreachable, by platform)
            socket.create_connection(("127.0.0.2", port), timeout=2)
    assert "Traceback" not in log.read_text()


@pytest.mark.parametrize(("content", "cause"), [(None, "Cannot read"), ("a\nb\nc\n", "No column")])
def test_a_file_that_cannot_be_opened_gives_one_line(content, cause, tmp_path, capsys):
    if content:
        (tmp_path / "table").write_text(content)
    with pytest.raises(SystemExit, match="1"):
        main(["--no-show", str(tmp_path / "table")])
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
