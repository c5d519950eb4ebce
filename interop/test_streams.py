"""Live streams, from LedFx's own sender."""

import socket

import pytest
from ledfx_senders import DDPSender

from harness.agent import Agent
from harness.net import HOST, free_port, request
from harness.wait import wait_equal

# The wall needs two packets for a frame.
WALL, SHIM = 32 * 24, 28


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def agent(tmp_path, broker, mqtt, port):
    wall = {"CHIP": "is31fl3733", "ADDRESS": "0x50,0x51,0x52,0x53", "GRID": "2x2", "MAX_CURRENT_MA": "100"}
    panels = {"WALL": wall, "SHIM": {"BOARD": "led-shim"}}
    settings = {f"PANEL_{name}_{k}": v for name, own in panels.items() for k, v in (own | {"BUS": "sim"}).items()}
    with Agent.configured(tmp_path, broker, ID="pi", PANELS="wall,shim", DDP_ADDR=f"{HOST}:{port}", **settings) as a:
        wait_equal(lambda: mqtt.payloads("ledagent/pi/availability"), [b"online"])
        yield a


@pytest.fixture
def sender(port):
    sender = DDPSender(3 * (WALL + SHIM), destination=HOST, port=port)
    yield sender
    sender.close()


def streaming(sender, frame, probe):
    def send_and_probe():
        sender.send(bytes(frame))
        return probe()

    return send_and_probe


def test_each_panel_gets_its_range_and_then_its_picture_back(agent, sender):
    frame = bytearray(3 * (WALL + SHIM))
    frame[3 * (20 * 32 + 5) + 1] = frame[3 * (WALL + 27) + 2] = 255
    wall = ["." * 32] * 20 + ["." * 5 + "#" + "." * 26] + ["." * 32] * 3
    wait_equal(streaming(sender, frame, lambda: agent.picture("wall")), wall)
    wait_equal(streaming(sender, frame, lambda: [n for n, share in enumerate(agent.light("shim")) if share]), [83])
    wait_equal(lambda: agent.picture("wall"), ["#" * 32] * 24)


def test_a_stream_keeps_the_limit_and_is_not_saved(agent, sender, mqtt):
    state = agent.directory / "state/pi.json"
    mqtt.publish("ledagent/pi/wall/text/set", "A")
    wait_equal(lambda: state.exists() and '"name":"text"' in state.read_text(), True)
    # The last write follows the broker's word that the command was not retained.
    wait_equal(lambda: '"seen"' in state.read_text(), False)
    written = state.stat().st_mtime_ns

    def at_the_limit():
        thermal = agent.panel("wall")["thermal"]
        assert thermal["current_ma"] <= 100
        return thermal["limited"] and thermal["current_ma"] > 95

    wait_equal(at_the_limit, False)
    wait_equal(streaming(sender, b"\xff" * 3 * (WALL + SHIM), at_the_limit), True)
    wait_equal(at_the_limit, False)
    assert state.stat().st_mtime_ns == written


def test_bad_packets_are_counted(agent, port):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        header = b"\x41\x01\x0b\x01\0\0\0\0"
        for packet in b"\x41", b"not DDP at all", header + b"\0\x03" + bytes(9000):
            udp.sendto(packet, (HOST, port))

    def counts():
        return [
            line for line in request("GET", agent.port, "/metrics").text.splitlines() if line[:12] == "ledagent_ddp"
        ]

    dropped = [f'ledagent_ddp_dropped_total{{reason="{reason}"}} 1' for reason in ("oversized", "short", "stray")]
    wait_equal(counts, [*dropped, "ledagent_ddp_packets_total 0"])
    assert agent.picture("shim") == ["#" * 28]
