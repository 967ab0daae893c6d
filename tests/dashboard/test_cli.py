import io
import shutil
import socket
import sysconfig
from contextlib import closing, redirect_stderr, redirect_stdout
from http.client import HTTPConnection

import pytest

from dashboard.cli import main

from ..browser.driver import free_port, serving


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [("--port", "99999", "not a port"), ("--allow-websocket-origin", "http://me", "myhost:5006")],
)
def test_a_bad_option_is_named(option, value, cause, capsys):
    with pytest.raises(SystemExit, match="2"):
        main([option, value])
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    "words",
    [
        ["estimate", "t.csv", "--columns", "μ€", "--weights", "重"],
        ["study", "entropy", "--data", "t.csv", "--quick"],
    ],
)
def test_redirected_output_is_utf8_under_any_code_page(words, tmp_path, monkeypatch):
    rows = [f"{i**0.5},{1 + i % 7},{'μ重'[i % 2]}€\n" for i in range(60)]
    (tmp_path / "t.csv").write_text("".join(["μ€,重,class\n", *rows]), encoding="utf-8")
    monkeypatch.chdir(tmp_path)

    def redirected(*more):
        """Run with the streams that Windows gives for `> out 2> err`, and return their bytes."""
        streams = [io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n") for _ in range(2)]
        with redirect_stdout(streams[0]), redirect_stderr(streams[1]), pytest.raises(SystemExit):
            main([*words, *more])
        return [stream.detach().getvalue() for stream in streams]

    printed = redirected()[0]
    assert "μ€".encode() in printed
    assert b"\r" not in printed
    assert "t.csv/重".encode() in redirected("-o", "t.csv/重")[1]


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
