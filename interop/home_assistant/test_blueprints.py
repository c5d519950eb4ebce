"""The blueprints that show one thing, dim and alert. Tests that type a topic keep to the first inputs released."""

import re
import signal
import time
from datetime import UTC, datetime, timedelta

import pytest

from harness.agent import Agent
from harness.automations import avoid_renewal
from harness.wait import wait_equal, wait_until

DOOR = [{"trigger": "state", "entity_id": "binary_sensor.door"}]


def test_show_sensor(hass, demo, automations):
    automations.save("show-sensor.yaml", sensor="sensor.porch", interval=1)
    for state, text in ("21.46", "21.5°C"), ("-0.04", "0.0°C"), ("unavailable", "--"), ("{fog}", "{fog}"):
        hass.set_state("sensor.porch", state, unit_of_measurement="°C")
        wait_equal(lambda: [demo.panel(p)["state"]["text"] for p in ("sign", "strip")], [text, text])
        wait_until(lambda: any(demo.light("sign")), "text")


def test_show_sensor_reads_as_the_pages_do(hass, demo, mqtt, automations):
    money = {"device_class": "monetary", "unit_of_measurement": "GBP"}
    for entity, state, attributes, text in [
        ("binary_sensor.back", "off", {"device_class": "door"}, "Closed"),
        ("person.ada", "not_home", {}, "Away"),
        ("climate.den", "heat", {"current_temperature": 19.5}, "19.5°"),
        ("sensor.boot", "2020-02-03T04:05:06+00:00", {"device_class": "timestamp"}, "2020-02-03"),
        ("sensor.cost", "3.5", money, "£3.50"),
        ("sensor.run", "2.75", {"device_class": "duration", "unit_of_measurement": "h"}, "2h 45m"),
    ]:
        hass.set_state(entity, state, **attributes)
        automations.save("show-sensor.yaml", panel="ledagent/demo/sign", sensor=entity)
        wait_equal(lambda: demo.panel("sign")["state"]["text"], text)

    end = (datetime.now(UTC) + timedelta(hours=1)).isoformat(timespec="seconds")
    hass.set_state("timer.egg", "active", finishes_at=end)
    automations.save("show-sensor.yaml", panel="ledagent/demo/sign", sensor="timer.egg", label="Egg")
    wait_equal(lambda: mqtt.latest("ledagent/demo/sign/text/set"), {"text": "Egg", "countdown": end, "ttl": 900})


def test_show_sensor_catches_up_with_no_panel_picked(hass, demo, mqtt, automations):
    avoid_renewal(30)
    hass.set_state("sensor.porch", "1")
    automations.save("show-sensor.yaml", sensor="sensor.porch", interval=1)
    wait_equal(lambda: demo.panel("sign")["state"]["text"], "1.0")
    demo.stop()
    hass.set_state("sensor.porch", "2")
    wait_equal(lambda: mqtt.latest("ledagent/group/all/text/set")["text"], "2.0")
    demo.start()
    wait_equal(lambda: demo.panel("sign")["state"]["text"], "2.0")


def test_show_sensor_with_every_input(hass, demo, automations):
    inputs = {"panel": "ledagent/demo/strip", "label": "Out", "decimals": 0, "show_unit": False}
    automations.save("show-sensor.yaml", sensor="sensor.porch", **inputs)
    hass.set_state("sensor.porch", "7.8", unit_of_measurement="°C")
    wait_equal(lambda: demo.panel("strip")["state"]["text"], "Out 8")
    assert demo.panel("sign")["state"]["text"] == ""


def test_show_sensor_shows_when_it_is_saved_and_not_when_another_is(hass, demo, mqtt, automations):
    avoid_renewal(12)
    hass.set_state("sensor.porch", "3")
    automations.save("show-sensor.yaml", panels=hass.panels("sign", "hat"), sensor="sensor.porch")
    wait_equal(lambda: [demo.panel(p)["state"]["text"] for p in ("sign", "hat", "strip")], ["3.0", "3.0", ""])

    automations.save("show-sensor.yaml", "other", panels=hass.panels("strip"), sensor="sensor.porch")
    wait_equal(lambda: demo.panel("strip")["state"]["text"], "3.0")
    assert len(mqtt.json("ledagent/demo/sign/text/set")) == 1


def test_a_picked_panel_is_found_whatever_its_prefix_and_names(hass, broker, mqtt, automations, tmp_path):
    settings = {"TOPIC_PREFIX": "site/leds", "PANELS": "a", "PANEL_A_CHIP": "is31fl3733", "PANEL_A_BUS": "sim"}
    with Agent.configured(tmp_path, broker, ID="loft", **settings) as agent:
        wait_equal(lambda: hass.state("light.loft_a"), "on")
        device = hass.devices()["loft a"]["id"]
        hass.websocket("config/device_registry/update", device_id=device, name_by_user="Upstairs")
        hass.websocket("config/entity_registry/update", entity_id="light.loft_a", new_entity_id="light.upstairs")
        wait_equal(lambda: hass.state("light.upstairs"), "on")
        agent.stop()
        wait_equal(lambda: hass.state("light.upstairs"), "unavailable")

        hass.set_state("sensor.porch", "4")
        automations.save("show-sensor.yaml", panels=[device], sensor="sensor.porch")
        assert mqtt.latest("site/leds/loft/a/text/set")["text"] == "4.0"
        agent.start()
        wait_equal(lambda: agent.panel("a")["state"]["text"], "4.0")
    agent.run("forget", "loft")
    wait_until(lambda: "loft a" not in hass.devices(), "the device to go")

    # A device that is gone does not come to mean every panel.
    automations.save("show-sensor.yaml", panels=[device], sensor="sensor.porch", label="Gone")
    automations.save("show-sensor.yaml", "other", panels=hass.panels("strip"), sensor="sensor.porch")
    mqtt.latest("ledagent/demo/strip/text/set")
    assert [text for text in mqtt.json("ledagent/group/all/text/set") if text["text"]] == []
    its_own = "No device components to cleanup|Cannot migrate history"  # Of the removal and the new name.
    assert [w for w in hass.new_warnings() if not re.search(its_own, w)] == []


@pytest.mark.parametrize(
    ("inputs", "text"),
    [
        ({"message": "21.50"}, "21.50"),
        ({"message": "{{ trigger.to_state.state }}"}, "21.50"),
        ({"message": "{{ states('sensor.price') }} €"}, "21.50 €"),
        ({"message": "{{ '%.2f' | format(3) }}", "decimals": 2}, "3.00"),
        ({"message": "{{ 2 + 2 }}"}, "4"),
        ({"message": 42}, "42"),
        ({"message": '{"a": "b"}'}, '{"a": "b"}'),
    ],
)
def test_notify_keeps_the_spelling(hass, mqtt, automations, inputs, text):
    hass.set_state("sensor.price", "0")
    automations.save("notify.yaml", triggers=[{"trigger": "state", "entity_id": "sensor.price"}], **inputs)
    hass.set_state("sensor.price", "21.50")
    wait_equal(lambda: [n["text"] for n in mqtt.json("ledagent/group/all/notify/set") if "text" in n], [text])


def test_notify_with_an_icon_on_a_panel_and_a_topic(hass, demo, mqtt, automations):
    inputs = {"panels": hass.panels("hat"), "panel": " ledagent/demo/sign ", "message": "", "icon": "mdi:bell"}
    automations.save("notify.yaml", triggers=DOOR, **inputs)
    hass.call("trigger", "automation.test")
    wait_equal(lambda: [any(demo.light(p)) for p in ("hat", "sign", "matrix")], [True, True, False])
    assert mqtt.latest("ledagent/demo/hat/notify/set")["icon"] == "mdi:bell"


def light(demo, panel):
    state = demo.panel(panel)["state"]
    return state["state"], state["brightness"]


def test_dim_by_the_sun(hass, demo, automations):
    hass.call("turn_off", "light.demo_hat")
    hass.set_state("sun.sun", "above_horizon")
    automations.save("dim-at-night.yaml", panels=hass.panels("sign", "hat"), day=80, night=20)
    for sun, level in ("above_horizon", 204), ("below_horizon", 51), ("above_horizon", 204):
        hass.set_state("sun.sun", sun)
        wait_equal(
            lambda: [light(demo, p) for p in ("sign", "hat", "strip")], [("ON", level), ("OFF", level), ("ON", 255)]
        )


def test_dim_by_a_light_sensor(hass, demo, mqtt, automations):
    hass.set_state("sensor.lux", "3")
    automations.save("dim-at-night.yaml", panels=hass.panels("sign"), light_sensor="sensor.lux", day=80, night=20)
    for readings, level in ([], 51), (["12", "unavailable", "19", "25"], 204), (["15", "unknown", "11", "9"], 51):
        for lux in readings:
            hass.set_state("sensor.lux", lux)
        wait_equal(lambda: light(demo, "sign"), ("ON", level))
    assert [command["brightness"] for command in mqtt.json("ledagent/demo/sign/set")] == ["20%", "80%", "20%"]


def test_dim_catches_up_with_no_panel_picked(hass, demo, mqtt, automations):
    hass.set_state("sun.sun", "above_horizon")
    automations.save("dim-at-night.yaml", day=80, night=20)
    wait_equal(lambda: light(demo, "sign"), ("ON", 204))
    demo.stop()
    hass.set_state("sun.sun", "below_horizon")
    wait_equal(lambda: mqtt.latest("ledagent/group/all/set")["brightness"], "20%")
    demo.start()
    wait_equal(lambda: [light(demo, p) for p in ("sign", "hat")], [("ON", 51)] * 2)


def test_dim_leaves_the_other_panels_alone_when_one_returns(hass, demo, automations):
    hass.set_state("sensor.lux", "3")
    automations.save("dim-at-night.yaml", light_sensor="sensor.lux", day=80, night=20)
    wait_equal(lambda: light(demo, "sign"), ("ON", 51))
    hass.set_state("sensor.lux", "15")  # This is still night, although it is above the threshold.
    for panel in "sign", "badge":
        hass.call("turn_on", f"light.demo_{panel}", brightness=100)
    wait_equal(lambda: light(demo, "badge"), ("ON", 100))

    demo.inject("badge", "unplug")
    wait_equal(lambda: hass.state("light.demo_badge"), "unavailable")
    demo.inject("badge", "plug")
    wait_equal(lambda: light(demo, "badge"), ("ON", 51))
    assert light(demo, "sign") == ("ON", 100)


def test_dim_catches_up_after_a_broker_outage(hass, broker, demo, mqtt, automations):
    """One of the two panels is unplugged all the while, and the agent reconnects after Home Assistant."""
    hass.set_state("sun.sun", "above_horizon")
    automations.save("dim-at-night.yaml", panels=hass.panels("sign", "badge"), day=80, night=20)
    wait_equal(lambda: light(demo, "sign"), ("ON", 204))
    demo.inject("badge", "unplug")
    try:
        wait_equal(lambda: hass.state("light.demo_badge"), "unavailable")
        with demo.frozen():
            broker.stop(signal.SIGKILL)  # It sends no wills, so Home Assistant never hears that the agent is away.
            wait_equal(lambda: hass.state("light.demo_sign"), "unavailable")
            hass.set_state("sun.sun", "below_horizon")
            broker.start()
            wait_equal(lambda: mqtt.payloads("homeassistant/status")[-1:], [b"online"], timeout=60)
            time.sleep(2)  # What the automation sends when Home Assistant has reconnected is lost too.
        wait_equal(lambda: light(demo, "sign"), ("ON", 51), timeout=60)
    finally:
        demo.inject("badge", "plug")
    wait_equal(lambda: light(demo, "badge"), ("ON", 51))
    assert [w for w in hass.new_warnings() if not re.search(r"mqtt\.client\]|not currently connected", w)] == []


def test_notify(hass, demo, mqtt, automations):
    automations.save(
        "notify.yaml",
        panel="ledagent/demo/color",
        triggers=[{"trigger": "state", "entity_id": "binary_sensor.door", "to": "on"}],
        message="{{ trigger.to_state.name }}",
        color=[255, 0, 0],
        duration=2,
        priority=3,
        wake=True,
    )
    hass.call("turn_off", "light.demo_color")
    wait_equal(lambda: hass.state("light.demo_color"), "off")
    hass.set_state("binary_sensor.door", "on", friendly_name="Door")

    light = wait_until(lambda: any(light := demo.light("color")) and light, "the notification")
    assert [any(light[channel::3]) for channel in range(3)] == [True, False, False]
    assert mqtt.latest("ledagent/demo/color/notify/set")["text"] == "Door"
    assert mqtt.latest("ledagent/demo/color/event") == {
        "event_type": "notification_finished",
        "name": "automation.test",
    }


def test_fault_alert(hass, demo, mqtt, automations):
    def notifications():
        return [(n["title"], n["message"]) for n in hass.websocket("persistent_notification/get")]

    def scan():
        hass.call("press", "button.demo_sign_scan_leds")

    phone = {"action": "mqtt.publish", "data": {"topic": "phone", "payload": "{{ message }}"}}
    automations.save("fault-alert.yaml", sensors=["binary_sensor.demo_sign_problem"], actions=[phone])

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


def test_fault_alert_reports_a_fault_that_is_there_when_it_is_saved(hass, demo, mqtt, automations):
    def titles():
        return [n["title"] for n in hass.websocket("persistent_notification/get")]

    demo.inject("hat", "unplug")
    try:
        wait_equal(lambda: hass.state("binary_sensor.demo_hat_problem"), "on")
        sensors = ["binary_sensor.demo_sign_problem", "binary_sensor.demo_hat_problem"]
        payload = "{{ title }}: {{ trigger.to_state.attributes.flags[0] }}"
        phone = {"action": "mqtt.publish", "data": {"topic": "phone", "payload": payload}}
        automations.save("fault-alert.yaml", sensors=sensors, actions=[phone])
        wait_equal(titles, ["LED fault on demo hat"])

        # Saving another automation does not repeat the alert.
        hass.set_state("sensor.porch", "3")
        automations.save("show-sensor.yaml", "other", panels=hass.panels("strip"), sensor="sensor.porch")
        mqtt.latest("ledagent/demo/strip/text/set")
        assert mqtt.payloads("phone") == [b"LED fault on demo hat: unreachable"]
        hass.call("turn_off", "automation.test")
    finally:
        demo.inject("hat", "plug")

    # A repair that happened while the automation was off is noticed when it is turned on.
    wait_equal(lambda: hass.state("binary_sensor.demo_hat_problem"), "off")
    hass.call("turn_on", "automation.test")
    wait_equal(titles, [])


def test_fault_alert_on_a_panel_that_cannot_scan(hass, demo, automations):
    def messages():
        return [n["message"] for n in hass.websocket("persistent_notification/get")]

    automations.save("fault-alert.yaml", sensors=["binary_sensor.demo_hat_problem"])
    demo.inject("hat", "unplug")
    (message,) = wait_until(messages, "the alert")
    assert message == "; ".join(demo.panel("hat")["faults"]["details"])
    demo.inject("hat", "plug")
    wait_equal(messages, [])
