"""The shipped blueprints import as they are, and run."""

from pathlib import Path

import pytest

from harness.wait import wait_equal, wait_until

BLUEPRINTS = Path(__file__).parents[2] / "deploy" / "homeassistant"


@pytest.fixture
def automate(hass):
    """Import a blueprint and make an automation of it."""
    path = "/api/config/automation/config/test"

    def create(name, **inputs):
        source = (BLUEPRINTS / name).read_text()
        hass.websocket("blueprint/save", domain="automation", path=name, yaml=source, allow_override=True)
        hass.rest("POST", path, {"alias": "test", "use_blueprint": {"path": name, "input": inputs}})
        wait_equal(lambda: hass.state("automation.test"), "on")

    yield create
    hass.rest("DELETE", path)
    wait_equal(lambda: hass.state("automation.test"), None)


def set_state(hass, entity, state, **attributes):
    hass.rest("POST", f"/api/states/{entity}", {"state": state, "attributes": attributes})


def test_show_sensor(hass, demo, automate):
    automate("show-sensor.yaml", sensor="sensor.porch")
    for state, text in ("21.46", "21.5°C"), ("-0.04", "0.0°C"), ("unavailable", "--"), ("{fog}", "{fog}"):
        set_state(hass, "sensor.porch", state, unit_of_measurement="°C")
        wait_equal(lambda: [demo.panel(p)["state"]["text"] for p in ("sign", "strip")], [text, text])
        wait_until(lambda: any(demo.light("sign")), "text")


def test_show_sensor_with_every_input(hass, demo, automate):
    inputs = {"panel": "ledagent/demo/strip", "label": "Out", "decimals": 0, "show_unit": False}
    automate("show-sensor.yaml", sensor="sensor.porch", **inputs)
    set_state(hass, "sensor.porch", "7.8", unit_of_measurement="°C")
    wait_equal(lambda: demo.panel("strip")["state"]["text"], "Out 8")
    assert demo.panel("sign")["state"]["text"] == ""


def test_notify(hass, demo, mqtt, automate):
    automate(
        "notify.yaml",
        panel="ledagent/demo/color",
        triggers=[{"trigger": "state", "entity_id": "binary_sensor.door", "to": "on"}],
        message="{{ trigger.to_state.name }}",
        color=[255, 0, 0],
        duration=2,
        wake=True,
    )
    hass.call("turn_off", "light.demo_color")
    wait_equal(lambda: hass.state("light.demo_color"), "off")
    set_state(hass, "binary_sensor.door", "on", friendly_name="Door")

    light = wait_until(lambda: any(light := demo.light("color")) and light, "the notification")
    assert [any(light[channel::3]) for channel in range(3)] == [True, False, False]
    assert mqtt.latest("ledagent/demo/color/notify/set")["text"] == "Door"
    assert mqtt.latest("ledagent/demo/color/event") == {
        "event_type": "notification_finished",
        "name": "automation.test",
    }


def test_fault_alert(hass, demo, mqtt, automate):
    def notifications():
        return [(n["title"], n["message"]) for n in hass.websocket("persistent_notification/get")]

    def scan():
        hass.call("press", "button.demo_sign_scan_leds")

    phone = {"action": "mqtt.publish", "data": {"topic": "phone", "payload": "{{ message }}"}}
    automate("fault-alert.yaml", sensors=["binary_sensor.demo_sign_problem"], actions=[phone])

    demo.inject("sign", "open", x=0, y=0)
    scan()
    wait_equal(notifications, [("LED fault on demo sign", "Open LEDs: 1")])
    # Another scan that finds the same is no news.
    mqtt.publish("ledagent/demo/sign/faults", demo.panel("sign")["faults"] | {"scanned_at": "2000-01-01T00:00:00Z"})
    demo.inject("sign", "short", x=5, y=5)
    scan()
    wait_equal(notifications, [("LED fault on demo sign", "Open LEDs: 1; Shorted LEDs: 1")])
    wait_equal(lambda: mqtt.payloads("phone"), [b"Open LEDs: 1", b"Open LEDs: 1; Shorted LEDs: 1"])

    demo.inject("sign", "repair", x=0, y=0)
    demo.inject("sign", "repair", x=5, y=5)
    scan()
    wait_equal(notifications, [])
