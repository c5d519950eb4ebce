"""The shipped flows, unchanged but for the broker's address, drive the demo's panels."""

import re
import time
from pathlib import Path

import pytest

from harness.nodered import NodeRed
from harness.wait import wait_equal, wait_until

FLOWS = Path(__file__).parents[1] / "deploy" / "node-red"


@pytest.fixture
def node_red(tmp_path, demo):
    with NodeRed(tmp_path / "node-red") as server:
        yield server
    # Without a flow file or credentials it warns of both, before the first flow.
    after_deploying = server.log().partition("Connected to broker")[2]
    assert after_deploying
    assert re.findall(r"\[(?:warn|error)\].*", after_deploying) == []


def refusals(mqtt):
    return [result for result in mqtt.json("ledagent/demo/+/result") if not result["ok"]]


def test_stream_frames(node_red, broker, demo, mqtt):
    def lit_in_each_column():
        return [column.count("#") for column in zip(*demo.picture("sign"), strict=True)]

    def frames_in_half_a_second():
        before = len(mqtt.payloads("ledagent/demo/sign/frame/set"))
        time.sleep(0.5)
        return len(mqtt.payloads("ledagent/demo/sign/frame/set")) - before

    node_red.deploy(FLOWS / "stream-frames.json", broker)
    wait_equal(lit_in_each_column, [1] * 16)
    first = demo.picture("sign")
    wait_until(lambda: demo.picture("sign") != first, "the wave to move")

    mqtt.publish("ledagent/demo/sign/config/set", {"rotate": 90})
    wait_equal(lit_in_each_column, [1] * 12)

    node_red.press("Pause")
    wait_equal(frames_in_half_a_second, 0)
    node_red.press("Resume")
    wait_until(frames_in_half_a_second, "more frames")
    assert refusals(mqtt) == []


def test_show_value(node_red, broker, demo, mqtt):
    def text():
        return demo.panel("strip")["state"]["text"]

    mqtt.publish("sensors/temperature", "-3", retain=True)
    node_red.deploy(FLOWS / "show-value.json", broker)
    wait_equal(text, "-3.0°")
    for payload, want in ({"temperature": 19.26}, "19.3°"), ("unavailable", "--"), ("0", "0.0°"):
        mqtt.publish("sensors/temperature", payload)
        wait_equal(text, want)

    node_red.press("Try 21.5")
    wait_equal(text, "21.5°")
    wait_equal(lambda: set("".join(demo.picture("strip"))), {"#", "."})
    assert refusals(mqtt) == []


def test_keep_pages(node_red, broker, demo, mqtt):
    def pages():
        names = mqtt.latest("ledagent/demo/sign/pages")["pages"] or []
        return {name: mqtt.latest(f"ledagent/demo/sign/page/{name}/set")["text"] for name in names}

    mqtt.publish("sensors/power", "320", retain=True)
    node_red.deploy(FLOWS / "keep-pages.json", broker)
    wait_equal(pages, {"power": "320W"})
    assert demo.panel("sign")["state"]["effect"] == "pages"
    wait_equal(lambda: set("".join(demo.picture("sign"))), {"#", "."})

    node_red.press("Try a room")
    room = {"room-humidity": "49%", "room-temperature": "21.5°"}
    wait_equal(pages, {"power": "320W"} | room)

    mqtt.publish("sensors/pressure", "1013")
    mqtt.publish("sensors/Back Yard", {"temperature": -0.04, "humidity": None, "linkquality": 80})
    mqtt.publish("sensors/power", "", retain=True)
    wait_equal(pages, {"back_yard-humidity": "--", "back_yard-temperature": "0.0°"} | room)
    assert [result for result in mqtt.json("ledagent/demo/+/result") if not result["ok"] or "warning" in result] == []


def test_act_on_faults(node_red, broker, demo, mqtt):
    def lit_channels():
        light = demo.light("color")
        return "".join(name for channel, name in enumerate("rgb") if any(light[channel::3]))

    mqtt.publish("ledagent/demo/color/set", {"effect": "solid", "color": "blue"})
    wait_equal(lit_channels, "b")
    node_red.deploy(FLOWS / "act-on-faults.json", broker)

    demo.inject("sign", "open", x=3, y=1)
    mqtt.publish("ledagent/demo/sign/scan/set", "now")
    wait_equal(lit_channels, "r")
    assert [n["text"] for n in mqtt.json("ledagent/demo/color/notify/set") if "text" in n] == ["demo/sign: 1 open"]

    demo.inject("sign", "repair", x=3, y=1)
    mqtt.publish("ledagent/demo/sign/scan/set", "now")
    wait_equal(lit_channels, "b")

    # This one cannot scan, so its faults have no lists of LEDs.
    demo.inject("hat", "unplug")
    wait_equal(lit_channels, "r")
    assert mqtt.latest("ledagent/demo/hat/faults").keys() & {"no_scan", "open", "short"} == {"no_scan"}
    assert mqtt.latest("ledagent/demo/color/notify/set")["text"] == "demo/hat: unreachable"
    demo.inject("hat", "plug")
    wait_equal(lit_channels, "b")
    assert refusals(mqtt) == []
