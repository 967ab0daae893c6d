import socket

import pytest

from dashboard.cli import main


def test_a_bad_port_is_named(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["--port", "99999"])
    assert "not a port" in capsys.readouterr().err


def test_a_port_in_use_gives_one_line(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(SystemExit, match="1"):
        main(["--no-show", "--port", str(taken.getsockname()[1])])
    assert "Try another --port" in capsys.readouterr().err
