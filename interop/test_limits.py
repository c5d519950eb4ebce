"""The largest payloads, sent to sixteen panels at once, under a cap on the agent's memory."""

import base64
import io
import json
import re
import time
from pathlib import Path

import pytest
from PIL import Image

from harness.agent import Agent
from harness.wait import wait_equal, wait_until

PANELS = "abcdefghijklmnop"
MEMORY_CAP = 400_000_000
MOST_OWN_MEMORY = 130_000_000
LARGEST = (4760, 3570)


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
    file = encode(Image.new("L", (side, side)), "GIF")
    frame = file.index(b",\0\0\0\0")
    return file[:frame] + file[frame:-1] * frames + b";"


def compact(value):
    return json.dumps(value, separators=(",", ":"))


@pytest.mark.parametrize(
    ("command", "payload", "cause"),
    [
        ("frame", lambda: bytes(8 * 2**20 + 1), "8 MiB"),
        ("frame", lambda: encode(Image.new("1", (4200, 4200)), "PNG"), "17 million"),
        ("frame", lambda: gif(2, 1001), "1001 frames"),
        ("frame", lambda: gif(4100, 8), "128 million"),
        ("text", lambda: "x" * 1001, "1000"),
        ("draw", lambda: compact({"ops": [{"pixel": [0, 0]}] * 1001}), "1000"),
        ("draw", lambda: compact({"x": [{"": 0}] * 149_000}), "unknown key"),
        ("draw", lambda: compact([{"": 0}] * 1_100_000), "200,000"),
        ("draw", lambda: "[" * 500_000 + "]" * 500_000, "depth"),
        ("set", lambda: compact({"at": time.time() + 25 * 3600}), "24 hours"),
    ],
)
def test_what_is_over_a_limit_is_refused(agent, mqtt, command, payload, cause):
    mqtt.publish(f"ledagent/group/all/{command}/set".replace("set/set", "set"), payload())
    wait_equal(
        lambda: [cause in result["error"] for result in mqtt.json("ledagent/hall/+/result")], [True] * len(PANELS)
    )
    assert agent.picture("a") == ["#" * 16] * 12


def half_lit(mode, size=LARGEST, levels=2):
    """Return an image whose top half is dark, and whose bottom half has stripes of that many levels less one."""
    image = Image.new("L", (levels - 1, 2))
    image.putdata([0] * (levels - 1) + [255 - n for n in range(levels - 1)])
    return image.resize(size, Image.NEAREST).convert(mode)


def as_largest_json(file):
    return compact({"image": base64.b64encode(file.ljust(6 * 2**20 - 100, b"\0")).decode()})


def as_json_with_line_breaks(file):
    return compact({"image": base64.encodebytes(file.ljust(6_100_000, b"\0")).decode()})


def costliest_webp():
    return encode(half_lit("RGB", levels=16), "WEBP", lossless=True, method=1)


def peak_own_memory(agent):
    """Return the peak of resident memory without the program's file, whose share depends on the kernel's cache."""
    status = Path(f"/proc/{agent._process.pid}/status").read_text()
    kilobytes = {name: int(size) for name, size in re.findall(r"(\w+):\s+(\d+) kB", status)}
    return (kilobytes["VmHWM"] - kilobytes["RssFile"]) * 1024


@pytest.mark.parametrize(
    "payload",
    [
        pytest.param(lambda: encode(half_lit("CMYK"), "JPEG", progressive=True), id="JPEG"),
        pytest.param(lambda: as_largest_json(encode(half_lit("RGBA"), "PNG")), id="PNG in JSON"),
        pytest.param(costliest_webp, id="WebP"),
        pytest.param(lambda: as_json_with_line_breaks(costliest_webp()), id="WebP in JSON with line breaks"),
        pytest.param(
            lambda: encode(half_lit("L"), "GIF", save_all=True, append_images=[half_lit("L", levels=3)]), id="GIF"
        ),
    ],
)
def test_the_costliest_images_fit(agent, mqtt, payload):
    mqtt.publish("ledagent/group/all/frame/set", payload())
    for name in PANELS:
        wait_equal(lambda name=name: agent.picture(name)[::11], ["." * 16, "#" * 16])
    assert peak_own_memory(agent) < MOST_OWN_MEMORY


def test_held_commands_are_bounded(agent, mqtt):
    chart = compact({"at": time.time() + 3600, "ops": [{"chart": [1] * 500_000}]})
    for n in range(1, 11):
        mqtt.publish("ledagent/hall/a/draw/set", chart)
        wait_equal(lambda: len(mqtt.json("ledagent/hall/a/result")), n)
    assert [result["ok"] for result in mqtt.json("ledagent/hall/a/result")] == [True] * 8 + [False] * 2
    assert agent.panel("a")["available"]


def test_a_vast_retained_message_is_named(agent, broker, mqtt):
    connections = broker.log().count("New client connected")
    mqtt.paho.unsubscribe("#")
    mqtt.publish("ledagent/hall/a/frame/set", bytes(65 * 2**20), retain=True)
    wait_until(lambda: broker.log().count("New client connected") >= connections + 3, "three drops", timeout=40)
    assert "a message of over 64 MiB" in agent.log()
    assert "same id" not in agent.log()
