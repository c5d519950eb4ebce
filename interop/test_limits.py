"""The largest payloads, sent to eight panels at once, under a cap on the agent's memory."""

import io
import json
import time

import pytest
from PIL import Image

from harness.agent import Agent
from harness.wait import wait_equal, wait_until

PANELS = "abcdefgh"
MEMORY_CAP = 400_000_000


@pytest.fixture
def agent(tmp_path, broker):
    settings = {"ID": "hall", "PANELS": ",".join(PANELS)}
    for name in PANELS.upper():
        settings |= {f"PANEL_{name}_CHIP": "is31fl3733", f"PANEL_{name}_BUS": "sim"}
    capped = Agent.configured(tmp_path / "agent", broker, **settings)
    capped.command = ["prlimit", f"--data={MEMORY_CAP}", *capped.command]
    with capped:
        wait_until(lambda: '"message":"online"' in capped.log(), "the agent")
        yield capped


def encode(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def gif(side, frames):
    first, *rest = (Image.new("L", (side, side), 255 * (n % 2)) for n in range(frames))
    return encode(first, "GIF", save_all=True, append_images=rest)


def compact(value):
    return json.dumps(value, separators=(",", ":"))


@pytest.mark.parametrize(
    ("command", "payload", "cause"),
    [
        ("frame", lambda: bytes(8 * 2**20 + 1), "8 MiB"),
        ("frame", lambda: encode(Image.new("L", (2049, 1)), "PNG"), "2048"),
        ("frame", lambda: gif(2, 1001), "1001 frames"),
        ("frame", lambda: gif(2048, 4), "16 million"),
        ("text", lambda: "x" * 1001, "1000"),
        ("draw", lambda: compact({"ops": [{"pixel": [0, 0]}] * 1001}), "1000"),
        ("draw", lambda: compact({"x": [{"": 0}] * 149_000}), "unknown key"),
        ("draw", lambda: "[" * 500_000 + "]" * 500_000, "depth"),
        ("set", lambda: compact({"at": time.time() + 25 * 3600}), "24 hours"),
    ],
)
def test_what_is_over_a_limit_is_refused(agent, mqtt, command, payload, cause):
    mqtt.publish(f"ledagent/group/all/{command}/set".replace("set/set", "set"), payload())
    wait_equal(lambda: [cause in result["error"] for result in mqtt.json("ledagent/hall/+/result")], [True] * 8)
    assert agent.picture("a") == ["#" * 16] * 12


def test_the_costliest_image_fits(agent, mqtt):
    black = Image.new("CMYK", (2048, 2048), (0, 0, 0, 255))
    mqtt.publish("ledagent/group/all/frame/set", encode(black, "JPEG", progressive=True))
    for name in PANELS:
        wait_equal(lambda name=name: agent.picture(name), ["." * 16] * 12)


def test_held_commands_are_bounded(agent, mqtt):
    chart = compact({"at": time.time() + 3600, "ops": [{"chart": [1] * 500_000}]})
    for n in range(1, 11):
        mqtt.publish("ledagent/hall/a/draw/set", chart)
        wait_equal(lambda: len(mqtt.json("ledagent/hall/a/result")), n)
    assert [result["ok"] for result in mqtt.json("ledagent/hall/a/result")] == [True] * 8 + [False] * 2
    assert agent.panel("a")["available"]


def test_a_vast_retained_message_is_named(agent, mqtt):
    mqtt.paho.unsubscribe("#")
    mqtt.publish("ledagent/hall/a/frame/set", bytes(65 * 2**20), retain=True)
    wait_until(lambda: agent.log().count("a message of over 64 MiB") >= 3, "the cause", timeout=40)
    assert "same id" not in agent.log()
