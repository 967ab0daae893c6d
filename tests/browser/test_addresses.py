"""The addresses that the commands open and print must lead to a page that works.

All traffic stays on loopback: another address is only named, as a visitor's browser would name it.
"""

import re
import shlex
import socket
import sys
from contextlib import closing
from http import HTTPStatus
from http.client import HTTPConnection
from ipaddress import ip_address
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
import pytest
from bokeh.util.token import generate_jwt_token, generate_session_id

from dashboard.commands.addresses import network_hosts, own_host

from .driver import APP, ROOT, Visitor, eventually, free_port, serving
from .expect import expect_text


@pytest.fixture
def opened(tmp_path, monkeypatch):
    """Stand in for the system's browser, and give a function for the address that it got."""
    file, program = tmp_path / "opened", "import sys; open(sys.argv[1], 'w').write(sys.argv[2])"
    monkeypatch.setenv("BROWSER", f"{shlex.join([sys.executable, '-c', program, str(file)])} %s")
    file.touch()

    def address():
        assert file.read_text()
        return file.read_text()

    return lambda: eventually(address)


def status(url, path, headers):
    with closing(HTTPConnection(urlsplit(url).netloc)) as connection:
        connection.request("GET", path, headers=headers)
        return connection.getresponse().status


def admits(url, origin):
    """Tell whether the server at `url` talks to a page from `origin`."""
    headers = {
        "Origin": origin,
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
        "Sec-WebSocket-Protocol": f"bokeh, {generate_jwt_token(generate_session_id())}",
    }
    return status(url, "/ws", headers) == HTTPStatus.SWITCHING_PROTOCOLS


@pytest.mark.slow
def test_the_readmes_command_stays_on_loopback_and_its_tab_works(browser, opened, tmp_path):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    command = [sys.executable, "-m", *re.search(r"&& (panel serve .*)", readme)[1].split()]
    with serving(command, free_port(), ROOT, tmp_path / "log") as server:
        sockets = psutil.Process(server.pid).net_connections()
        listening = [s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN]
        assert {ip_address(address).is_loopback for address in listening} == {True}
        visitor = Visitor(browser, opened())
        expect_text(visitor, ".card.metrics", "Integrated squared error")
        visitor.page.close()
    assert not visitor.complaints


@pytest.mark.parametrize(("address", "loopback"), [("0.0.0.0", "127.0.0.1"), ("::", "[::1]")])
@pytest.mark.slow
def test_every_printed_address_is_admitted(address, loopback, opened, tmp_path):
    if address == "::" and not has_ipv6_loopback():
        pytest.skip("This machine has no IPv6.")
    port, log = free_port(), tmp_path / "log"
    command = [*APP, "--show", "--address", address, "--allow-websocket-origin", "Lectern"]
    with serving(command, port, tmp_path, log, loopback.strip("[]")):
        url = opened()
        assert url == f"http://{loopback}:{port}/"
        printed = re.findall(r"http://\S+", log.read_text())
        hosts = loopback, *network_hosts(address)
        assert printed == [f"http://{host}:{port}" for host in hosts]
        assert status(url, "/", {"Host": urlsplit(printed[-1]).netloc}) == HTTPStatus.OK
        for origin in [*printed, "http://lectern"]:
            assert admits(url, origin), origin
        for origin in f"http://elsewhere.test:{port}", f"http://lectern:{port}":
            assert not admits(url, origin), origin


def has_ipv6_loopback():
    return any(e.address == "::1" for entries in psutil.net_if_addrs().values() for e in entries)


@pytest.mark.parametrize(
    ("address", "own", "others"),
    [
        ("0.0.0.0", "127.0.0.1", ["192.168.1.20", "169.254.7.7"]),
        ("0::0", "[::1]", ["[fd00::2]"]),
        ("", "127.0.0.1", ["192.168.1.20", "[fd00::2]", "169.254.7.7"]),
        ("192.168.1.20", "192.168.1.20", []),
        ("FD00:0::2", "[fd00::2]", []),
        ("Lectern", "lectern", []),
    ],
)
def test_only_addresses_that_a_browser_can_use_are_offered(address, own, others, monkeypatch):
    interfaces = {
        "lo": ["127.0.0.1", "::1"],
        "wifi": ["192.168.1.20", "fd00::2", "fe80::1%wifi"],
        "cable": ["169.254.7.7"],
        "unplugged": ["10.0.0.5"],
    }

    def entry(text):
        family = socket.AF_INET6 if ":" in text else socket.AF_INET
        return SimpleNamespace(family=family, address=text)

    entries = {name: list(map(entry, texts)) for name, texts in interfaces.items()}
    states = {name: SimpleNamespace(isup=name != "unplugged") for name in interfaces}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    assert (own_host(address), list(network_hosts(address))) == (own, others)
