"""The agent on a network of its own: names, slow links and dead ones.

Those marked slow run at full size, for minutes: INTEROP_SLOW=1 interop/run test_network.py -s
"""

import json
import os
import random
import signal
import sys
import time

import pytest
from PIL import Image

from harness.lan import SERVER, lan
from harness.wait import wait_until

slow = pytest.mark.skipif(not os.environ.get("INTEROP_SLOW"), reason="set INTEROP_SLOW=1")
PORTS = {"tcp": 1883, "ssl": 8883, "ws": 80, "wss": 443}

# Takes connections on port 1884, and passes each on to the broker after 8 s.
SLOW_LOGIN = """
import asyncio
async def pipe(reader, writer):
    while data := await reader.read(65536):
        writer.write(data)
    writer.close()
async def relay(reader, writer):
    await asyncio.sleep(8)
    answers, broker = await asyncio.open_connection("127.0.0.1", 1883)
    await asyncio.gather(pipe(reader, broker), pipe(answers, writer))
async def main():
    await (await asyncio.start_server(relay, "0.0.0.0", 1884)).serve_forever()
asyncio.run(main())
"""

# Never answers on the first address, and on the second gives it for every name.
NAME_SERVERS = """
import socket, sys
silent, server = (socket.socket(type=socket.SOCK_DGRAM) for _ in range(2))
silent.bind((sys.argv[1], 53))
server.bind((sys.argv[2], 53))
print("ready", flush=True)
while True:
    query, client = server.recvfrom(512)
    question = query[12 : query.index(0, 12) + 5]
    record = bytes.fromhex("c00c000100010000003c0004") + socket.inet_aton(sys.argv[2]) if question[-3] == 1 else b""
    server.sendto(query[:2] + bytes([0x81, 0x80, 0, 1, 0, bool(record), 0, 0, 0, 0]) + question + record, client)
"""


class Site:
    """Mosquitto on the server, with every transport, and a place for an agent on either host."""

    def __init__(self, server, board):
        self.server, self.board = server, board
        self.pem, key = server.directory / "broker.pem", server.directory / "broker.key"
        new_key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", key]
        names = ["-subj", "/CN=broker", "-addext", f"subjectAltName=IP:{SERVER},DNS:broker.local"]
        server.run("openssl", "req", "-x509", *new_key, *names, "-out", self.pem)
        tls = f"certfile {self.pem}\nkeyfile {key}\n"
        ws = "protocol websockets\nsocket_domain ipv4\n"
        config = f"listener 1883\nlistener 8883\n{tls}listener 80\n{ws}listener 443\n{ws}{tls}"
        path = server.write("mosquitto.conf", "user root\nallow_anonymous true\n" + config)
        self.mosquitto = server.start("mosquitto", ["mosquitto", "-c", path])
        wait_until(lambda: " running" in server.log("mosquitto"), "Mosquitto")

    def settings(self, broker, panels=1):
        names = [f"p{n}" for n in range(panels)]
        env = {"ID": "hall", "BROKER": broker, "CA_FILE": str(self.pem), "STATE_DIR": "off", "PANELS": ",".join(names)}
        env["HTTP_ADDR"] = "127.0.0.1:8080"
        for name in names:
            env |= {f"PANEL_{name.upper()}_CHIP": "is31fl3733", f"PANEL_{name.upper()}_BUS": "sim"}
        return {f"LEDAGENT_{key}": value for key, value in env.items()}

    def start_agent(self, broker, panels=1, host=None):
        self.host = host or self.board
        self.host.start("agent", [os.environ["INTEROP_AGENT"]], self.settings(broker, panels))

    def tool(self, broker, *args):
        return self.board.attempt(os.environ["INTEROP_AGENT"], *args, env=self.settings(broker))

    def retain(self, topic, *payload):
        self.server.run("mosquitto_pub", "-h", "127.0.0.1", "-q", "1", "-r", "-t", f"ledagent/{topic}", *payload)

    def wait(self, condition, what, timeout=20):
        began = time.monotonic()
        try:
            wait_until(condition, what, timeout)
        except AssertionError:
            print(self.host.log("agent"))
            raise
        print(f"{what}: {time.monotonic() - began:.1f} s")

    def logs(self, text, timeout=20):
        self.wait(lambda: text in self.host.log("agent"), text, timeout)

    def shows_left_half(self, timeout=20):
        """Wait until the agent is online, at its first try, with the picture on every panel."""

        def shown():
            time.sleep(0.2)
            panels = json.loads(self.host.run("busybox", "wget", "-qO-", "http://127.0.0.1:8080/api/panels"))
            return all(panel["light"][0] > 0 and panel["light"][15] == 0 for panel in panels)

        self.logs('"message":"online"', timeout)
        self.wait(shown, "the picture", timeout)
        assert "lost the broker" not in self.host.log("agent")
        assert "cannot get online" not in self.host.log("agent")


@pytest.fixture
def site(tmp_path):
    with lan(tmp_path) as hosts:
        yield Site(*hosts)


def url(scheme, host=SERVER):
    return f"{scheme}://{host}:{PORTS[scheme]}"


def left_half(path, width=16):
    """Save a PNG that is noise on the left, so that it does not compress, and black on the right."""
    height = width * 3 // 4
    noise = bytes(level | 1 for level in random.Random(0).randbytes(width * height // 2))
    image = Image.new("L", (width, height))
    image.paste(Image.frombytes("L", (width // 2, height), noise).point(lambda level: max(level, 32)))
    image.save(path / "image.png")
    return path / "image.png"


WIDTH_OF_700_KB = 1376


@pytest.mark.parametrize(("scheme", "ipv4"), [("tcp", True), ("wss", True), ("ssl", False)])
def test_a_local_name_is_found(tmp_path, site, scheme, ipv4):
    site.server.start_avahi("broker", ipv4)
    site.start_agent(url(scheme, "broker.local"))
    site.logs('"message":"online"')
    sent = site.tool(url(scheme, "Broker.local."), "send", "hall/p0", "frame", f"@{left_half(tmp_path)}")
    assert sent.stdout == "hall/p0: ok\n", sent.stderr
    site.shows_left_half()


def test_a_local_name_on_the_same_host_and_one_that_comes_later(site):
    site.start_agent("homeassistant.local", host=site.server)
    site.logs("cannot find homeassistant.local by DNS or mDNS: no host on this network answers")
    site.server.start_avahi("homeassistant")
    site.logs('"message":"online"')


def test_a_local_name_in_the_hosts_file_still_counts(site):
    site.board.replace("/etc/hosts", f"{SERVER} broker.local\n")
    site.start_agent("broker.local")
    site.logs('"message":"online"')


def test_a_silent_first_name_server(site):
    site.server.run("ip", "address", "add", "192.0.2.53/24", "dev", "eth0")
    site.server.start("dns", [sys.executable, "-c", NAME_SERVERS, "192.0.2.53", SERVER])
    wait_until(lambda: site.server.log("dns"), "the name servers")
    site.board.replace("/etc/resolv.conf", f"nameserver 192.0.2.53\nnameserver {SERVER}\n")
    site.start_agent("broker.example")
    site.logs('"message":"online"', 40)
    assert "cannot connect" not in site.board.log("agent")


def test_the_journal_gets_priorities(site):
    board = site.board
    board.run("mount", "-t", "tmpfs", "none", "/var/log")
    board.run("mkdir", "-p", "/run/systemd/journal", "/run/systemd/journald.conf.d")
    board.run("cp", board.write("own.conf", "[Journal]\nReadKMsg=no\nAudit=\n"), "/run/systemd/journald.conf.d")
    board.replace("/etc/machine-id", "1" * 32 + "\n")
    board.start("journald", ["/lib/systemd/systemd-journald"])
    wait_until(lambda: board.attempt("systemd-cat", "true").returncode == 0, "the journal")
    board.start("agent", ["systemd-cat", "-t", "ledagent", os.environ["INTEROP_AGENT"]], site.settings(f"{SERVER}:1"))

    def journal(priority):
        return board.attempt("journalctl", "-t", "ledagent", "-o", "cat", "-p", priority).stdout

    wait_until(lambda: "\ncannot connect to the broker; still trying error=" in "\n" + journal("warning"), "a warning")
    assert "starting id=hall" in journal("info")
    assert "starting" not in journal("warning")


@slow
def test_a_login_of_8_seconds(site):
    site.server.start("relay", [sys.executable, "-c", SLOW_LOGIN])
    site.start_agent(f"{SERVER}:1884")
    site.logs('"message":"online"', 40)


@slow
@pytest.mark.parametrize("rate", ["400kbit", "64kbit"])
@pytest.mark.parametrize("scheme", PORTS)
def test_a_large_retained_image(tmp_path, site, scheme, rate):
    site.retain("group/all/frame/set", "-f", left_half(tmp_path, WIDTH_OF_700_KB))
    site.server.limit(rate)
    site.start_agent(url(scheme))
    site.shows_left_half(30 if rate == "400kbit" else 130)


@slow
@pytest.mark.parametrize("scheme", PORTS)
def test_16_panels_at_64_kbit(tmp_path, site, scheme):
    site.retain("group/all/frame/set", "-f", left_half(tmp_path))
    site.server.limit("64kbit")
    site.board.limit("64kbit")
    site.start_agent(url(scheme), panels=16)
    site.shows_left_half(60)


@slow
@pytest.mark.parametrize("rate", ["400kbit", "64kbit"])
@pytest.mark.parametrize("scheme", PORTS)
def test_sending_a_large_image(tmp_path, site, scheme, rate):
    site.start_agent("127.0.0.1", host=site.server)
    site.logs('"message":"online"')
    site.board.limit(rate)
    image, began = left_half(tmp_path, WIDTH_OF_700_KB), time.monotonic()
    sent = site.tool(url(scheme), "send", "--timeout", "60s", "hall/p0", "frame", f"@{image}")
    print(f"sending {image.stat().st_size} bytes: {time.monotonic() - began:.1f} s")
    assert sent.stdout == "hall/p0: ok\n", sent.stderr
    site.shows_left_half()


@slow
@pytest.mark.parametrize("fault", ["cable", "frozen"])
def test_a_dead_broker_is_noticed(site, fault):
    site.start_agent(SERVER)
    site.logs('"message":"online"')
    if fault == "cable":
        site.server.run("ip", "address", "flush", "dev", "eth0")
    else:
        site.mosquitto.send_signal(signal.SIGSTOP)
    site.logs("the broker does not answer", 45)
