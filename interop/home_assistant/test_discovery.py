"""Which devices and entities appear, and when they go."""

import asyncio
import importlib
import json
from pathlib import Path

import pytest
from homeassistant import core
from homeassistant.components.mqtt.schemas import MQTT_ENTITY_COMMON_SCHEMA, MQTT_ENTITY_DEVICE_INFO_SCHEMA

from harness.agent import Agent
from harness.hass import OLDEST
from harness.wait import wait_equal, wait_until

GOLDEN = Path(__file__).parents[2] / "homeassistant" / "testdata"

# By the end of the unique id: the entity id, with * for the device, and the category.
ENTITIES = {
    "light": ("light.*", None),
    "breath": ("select.*_breath", None),
    "text": ("text.*_text", None),
    "notify": ("notify.*_notify", None),
    "dismiss": ("button.*_dismiss", None),
    "next_page": ("button.*_next_page", None),
    "pause_pages": ("switch.*_pause_pages", "config"),
    "clear_pages": ("button.*_clear_pages", "config"),
    "event": ("event.*_event", None),
    "preview": ("image.*_preview", None),
    "clock": ("select.*_clock", "config"),
    "gamma": ("number.*_gamma", "config"),
    "scan": ("button.*_scan_leds", "diagnostic"),
    "identify": ("button.*_identify", "diagnostic"),
    "problem": ("binary_sensor.*_problem", "diagnostic"),
    "heat": ("binary_sensor.*_heat", "diagnostic"),
    "connectivity": ("binary_sensor.*_connectivity", "diagnostic"),
    "open_leds": ("sensor.*_open_leds", "diagnostic"),
    "shorted_leds": ("sensor.*_shorted_leds", "diagnostic"),
    "current": ("sensor.*_estimated_current", "diagnostic"),
    "power": ("sensor.*_estimated_power", "diagnostic"),
    "temperature": ("sensor.*_estimated_chip_temperature", "diagnostic"),
}


@pytest.mark.parametrize("panel", ["sign", "color", "badge", "strip", "hat", "matrix"])
def test_every_entity_appears(hass, panel):
    def registered():
        entities = hass.entities(f"ledagent:demo:{panel}:").items()
        return {key: (e["entity_id"].replace(f"demo_{panel}", "*"), e["entity_category"]) for key, e in entities}

    absent = {"scan", "open_leds", "shorted_leds"} if panel == "hat" else set()
    wait_equal(registered, {key: entity for key, entity in ENTITIES.items() if key not in absent})
    entities = hass.entities(f"ledagent:demo:{panel}:")
    assert entities.pop("preview")["disabled_by"] == "integration"
    for key, entity in entities.items():
        # These have no state until they are first used.
        stateless = entity["entity_id"].startswith(("notify.", "event.", "button."))
        missing = {None, "unavailable"} | (set() if stateless else {"unknown"})
        wait_until(lambda e=entity, m=missing: hass.state(e["entity_id"]) not in m, f"a state of {key}")


def test_a_panel_that_cannot_scan_counts_no_leds(hass):
    assert hass.attributes("binary_sensor.demo_sign_problem").keys() >= {"flags", "open", "short"}
    assert hass.attributes("binary_sensor.demo_hat_problem").keys() & {"flags", "open", "short"} == {"flags"}


def test_panels_hang_under_the_agent(hass):
    devices = hass.devices()
    agent = devices["ledagent demo"]
    under = {
        name: f"{d['manufacturer']} {d['model']}" for name, d in devices.items() if d["via_device_id"] == agent["id"]
    }
    assert under == {
        "demo sign": "Lumissil IS31FL3733 16×12 (emulated)",
        "demo color": "Lumissil IS31FL3733A 16×4 (emulated)",
        "demo badge": "Lumissil IS31FL3736A 8×12 (emulated)",
        "demo strip": "Lumissil IS31FL3749 24×4 (emulated)",
        "demo hat": "Pimoroni Scroll pHAT HD (emulated)",
        "demo matrix": "Adafruit 13x9 RGB Matrix (emulated)",
    }
    assert agent["manufacturer"] == "ledagent"
    assert {devices[name]["configuration_url"] for name in ["ledagent demo", *under]} == {
        None
    }  # The page is on loopback.
    assert hass.state("binary_sensor.ledagent_demo_connectivity") == "on"


@pytest.mark.parametrize("url", ["http://192.0.2.7:8080/", "http://[2001:db8::9]:8080/"])
def test_a_link_to_the_page_is_taken(url):
    """Only the schema is asked, as the tests' agents listen on loopback."""
    device = json.loads((GOLDEN / "board-with-page.json").read_text())["device"] | {"configuration_url": url}
    assert MQTT_ENTITY_DEVICE_INFO_SCHEMA(dict(device)) == device


def dropped_keys(config, directory):
    """Return the keys that Home Assistant's own discovery schemas silently throw away."""

    async def validate():
        core.HomeAssistant(str(directory))  # Templates are checked against the current instance.
        dropped = []
        for name, component in config["components"].items():
            if len(component) == 1:  # A removal.
                continue
            options = component | {"device": config["device"], "origin": config["origin"]}
            platform = importlib.import_module(f"homeassistant.components.mqtt.{options.pop('platform')}")
            dropped += [f"{name}.{key}" for key in options.keys() - platform.DISCOVERY_SCHEMA(dict(options)).keys()]
        return dropped

    return asyncio.run(validate())


def test_no_key_is_dropped(mqtt, tmp_path):
    wait_equal(lambda: len(mqtt.json("homeassistant/device/+/+/config")), 7)
    for config in mqtt.json("homeassistant/device/+/+/config"):
        assert dropped_keys(config, tmp_path) == []

    config["components"]["connectivity"]["misspelt"] = True
    assert dropped_keys(config, tmp_path) == ["connectivity.misspelt"]


def test_no_shared_option_relies_on_a_default(mqtt):
    """Home Assistant can skip these two schemas while another thread compiles them for a platform."""
    config = mqtt.latest("homeassistant/device/demo/ledagent_sign/config")
    assert MQTT_ENTITY_DEVICE_INFO_SCHEMA(dict(config["device"])) == config["device"]
    availability = config["components"]["light"]["availability"]
    assert MQTT_ENTITY_COMMON_SCHEMA({"availability": availability})["availability"] == availability


def enable(hass, mqtt, entity):
    hass.websocket("config/entity_registry/update", entity_id=entity, disabled_by=None)
    hass.restart()  # Or it would reload MQTT half a minute later, in another test.
    wait_equal(lambda: mqtt.payloads("homeassistant/status")[-1:], [b"online"])
    wait_until(lambda: hass.state(entity) not in {None, "unavailable", "unknown"}, f"a state of {entity}")


def test_what_is_removed_is_cleaned_away(hass, broker, mqtt, tmp_path):
    sim = {f"PANEL_{name}_{key}": value for name in "AB" for key, value in [("CHIP", "is31fl3733"), ("BUS", "sim")]}
    with Agent.configured(tmp_path, broker, ID="shed", PANELS="a,b", **sim):
        wait_equal(lambda: [len(hass.entities(f"ledagent:shed:{name}:")) for name in "ab"], [len(ENTITIES)] * 2)
        enable(hass, mqtt, "image.shed_a_preview")
        assert hass.get("/api/image_proxy/image.shed_a_preview").startswith(b"\x89PNG")

        mqtt.publish("ledagent/shed/a/config/set", {"preview_interval": "0"})
        wait_equal(lambda: ENTITIES.keys() - hass.entities("ledagent:shed:a:").keys(), {"preview"})

    # The removal of the preview is sent again, now for an entity that does not exist.
    only_a = {key: value for key, value in sim.items() if key.startswith("PANEL_A_")}
    with Agent.configured(tmp_path, broker, ID="shed", PANELS="a", **only_a) as agent:
        wait_equal(lambda: hass.entities("ledagent:shed:b:"), {})
        wait_equal(lambda: sorted(name for name in hass.devices() if "shed" in name), ["ledagent shed", "shed a"])
        wait_equal(lambda: hass.state("light.shed_a"), "on")

    if OLDEST:
        # When a disabled entity goes, here b's preview, it clears the topic
        # again by itself, and then warns of its own message.
        warnings = wait_until(hass.new_warnings, "its own warning")
        assert [w.partition("] ")[2] for w in warnings] == [
            "No device components to cleanup for ledagent_b, node_id 'shed'"
        ]

    agent.run("forget", "shed")
    wait_equal(lambda: [name for name in hass.devices() if "shed" in name], [])
    assert hass.entities("ledagent:shed:") == {}
