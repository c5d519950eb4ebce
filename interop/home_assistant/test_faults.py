"""What goes wrong with a panel shows in Home Assistant."""

import pytest

from harness.wait import wait_equal, wait_until


@pytest.mark.parametrize(
    ("panel", "kind", "count", "place"),
    [
        ("sign", "open", "sensor.demo_sign_open_leds", {"x": 3, "y": 1, "chip": 0, "sw": 2, "cs": 4}),
        ("strip", "short", "sensor.demo_strip_shorted_leds", {"x": 3, "y": 1, "chip": 0, "sw": 1, "cs": 3}),
    ],
)
def test_broken_led(hass, demo, panel, kind, count, place):
    problem, event = f"binary_sensor.demo_{panel}_problem", f"event.demo_{panel}_event"
    assert (hass.state(problem), hass.state(count)) == ("off", "0")

    demo.inject(panel, kind, x=3, y=1)
    hass.call("press", f"button.demo_{panel}_scan_leds")
    wait_equal(lambda: (hass.state(problem), hass.state(count)), ("on", "1"))
    assert hass.attributes(count)["leds"] == [place]
    wait_equal(lambda: hass.attributes(event)["event_type"], "fault")

    demo.inject(panel, "repair", x=3, y=1)
    hass.call("press", f"button.demo_{panel}_scan_leds")
    wait_equal(lambda: (hass.state(problem), hass.state(count)), ("off", "0"))
    wait_equal(lambda: hass.attributes(event)["event_type"], "recovered")


def test_unplugged_panel_still_says_so(hass, demo):
    entities = "light.demo_badge", "binary_sensor.demo_badge_connectivity", "binary_sensor.demo_badge_problem"
    demo.inject("badge", "unplug")
    hass.call("turn_on", "light.demo_badge", effect="solid")
    wait_equal(lambda: [hass.state(e) for e in entities], ["unavailable", "off", "on"])
    assert hass.attributes("binary_sensor.demo_badge_problem")["flags"] == ["unreachable"]

    demo.inject("badge", "plug")
    wait_equal(lambda: [hass.state(e) for e in entities], ["on", "on", "off"])


def test_thermal_shutdown_raises_the_heat_alarm(hass, demo):
    for kind, state in ("heat", "on"), ("cool", "off"):
        demo.inject("strip", kind)
        wait_equal(lambda: hass.state("binary_sensor.demo_strip_heat"), state)


def test_only_limiting_for_heat_raises_the_heat_alarm(hass, demo, mqtt):
    hass.call("turn_on", "light.demo_sign", effect="solid")
    mqtt.publish("ledagent/demo/sign/config/set", {"max_current_ma": 50})
    wait_until(lambda: 45 <= float(hass.state("sensor.demo_sign_estimated_current")) <= 50, "the limited current")
    assert demo.panel("sign")["thermal"]["limited"]
    assert hass.state("binary_sensor.demo_sign_heat") == "off"

    for limit, state in (40, "on"), (None, "off"):
        mqtt.publish("ledagent/demo/sign/config/set", {"max_current_ma": None, "max_temp_c": limit})
        wait_equal(lambda: hass.state("binary_sensor.demo_sign_heat"), state)


def test_readings_follow_the_thermal_topic(hass, mqtt):
    real = mqtt.latest("ledagent/demo/badge/thermal")
    mqtt.publish("ledagent/demo/badge/thermal", real | {"current_ma": 120.4, "supply_w": 0.602, "junction_c": 125.2})
    entities = [f"sensor.demo_badge_estimated_{name}" for name in ("current", "power", "chip_temperature")]
    entities.append("binary_sensor.demo_badge_heat")
    wait_until(lambda: [hass.state(e) for e in entities] == ["120", "0.6", "125", "on"], "the readings")
    mqtt.publish("ledagent/demo/badge/thermal", real)


def test_thousands_of_faults_fit_the_recorder(hass, mqtt):
    """The recorder would warn of attributes over 16 kB."""
    real, before = mqtt.latest("ledagent/demo/color/faults"), hass.recorded("sensor.demo_color_open_leds")
    leds = [{"x": 1000, "y": 1000, "chip": 100, "sw": 12, "cs": 16, "color": "r"}] * 3000
    mqtt.publish("ledagent/demo/color/faults", real | {"problem": True, "open": leds, "details": ["x" * 300] * 200})
    wait_until(lambda: hass.recorded("sensor.demo_color_open_leds") > before, "the recorder")
    assert hass.state("sensor.demo_color_open_leds") == "3000"
    assert len(hass.attributes("sensor.demo_color_open_leds")["leds"]) == 100
    mqtt.publish("ledagent/demo/color/faults", real)
