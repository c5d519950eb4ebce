"""The blueprint that shows sensors as pages."""

from datetime import UTC, datetime, timedelta

import pytest
from homeassistant.util.yaml import load_yaml

from harness.automations import BLUEPRINTS
from harness.wait import wait_equal, wait_until

SIGN = "ledagent/demo/sign"

# An entity, its state and attributes, and the icon and text of its page.
READINGS = [
    ("sensor.t", "21.5", {"device_class": "temperature", "unit_of_measurement": "°C"}, "thermometer", "21.5°"),
    ("sensor.h", "49.0", {"device_class": "humidity", "unit_of_measurement": "%"}, "water-percent", "49%"),
    ("sensor.own", "21.50", {"device_class": "monetary", "icon": "mdi:cat"}, "cat", "21.50"),
    (
        "sensor.foreign",
        "3.2",
        {"device_class": "power", "icon": "hue:go", "unit_of_measurement": "kW"},
        "flash",
        "3.2kW",
    ),
    ("sensor.raw", "21.456789", {}, "", "21.5"),
    ("sensor.nought", "-0.00001", {}, "", "0"),
    ("sensor.cell", "62", {"device_class": "battery", "unit_of_measurement": "%"}, "battery-60", "62%"),
    ("sensor.lost", "unavailable", {"device_class": "temperature", "unit_of_measurement": "°C"}, "thermometer", "--"),
    ("sensor.new", "unknown", {"device_class": "timestamp"}, "clock", "--"),
    ("sensor.empty", "", {}, "", "--"),
    ("sensor.words", '{"it\'s"}', {}, "", '{"it\'s"}'),
    ("sensor.past", "2020-02-03T04:05:06+00:00", {"device_class": "timestamp"}, "clock", "2020-02-03"),
    ("sensor." + "long" * 50, "1", {}, "", "1"),
    ("input_number.n", "7.0", {}, "", "7"),
    ("binary_sensor.open", "on", {"device_class": "door"}, "door-open", "Open"),
    ("binary_sensor.shut", "off", {"device_class": "window"}, "window-closed", "Closed"),
    ("binary_sensor.plain", "on", {}, "check", "On"),
    ("weather.home", "partlycloudy", {"temperature": 9.0}, "weather-partly-cloudy", "9°"),
    ("weather.away", "snowy-rainy", {"temperature": -1.5}, "weather-snowy-rainy", "-1.5°"),
    ("weather.lost", "unavailable", {}, "weather-partly-cloudy", "--"),
    ("climate.hall", "heat", {"current_temperature": 19.5, "temperature": 21}, "thermostat", "19.5°"),
]


@pytest.fixture
def pages(mqtt):
    """Return what the sign's pages were last sent, in their order. It must take them all as they are."""

    def listed():
        names = mqtt.latest(f"{SIGN}/pages")["pages"] or []
        return [mqtt.latest(f"{SIGN}/page/{name}/set") for name in names]

    wait_equal(lambda: mqtt.latest(f"{SIGN}/pages")["pages"] or [], [])
    yield listed
    assert [result for result in mqtt.json(f"{SIGN}/result") if not result["ok"] or "warning" in result] == []


@pytest.fixture
def save(hass, automations):
    def on_the_sign(sensors, name="test", **inputs):
        automations.save("sensor-pages.yaml", name, panels=hass.panels("sign"), sensors=sensors, **inputs)

    return on_the_sign


def texts(pages):
    return [page["text"] for page in pages()]


def numbered(hass, count):
    for n in range(count):
        hass.set_state(f"sensor.n{n}", str(n))
    return [f"sensor.n{n}" for n in range(count)]


def test_each_kind_of_entity(hass, demo, pages, save):
    for entity, state, attributes, _, _ in READINGS:
        hass.set_state(entity, state, **attributes)
    save([entity for entity, *_ in READINGS] + ["sensor.missing"])
    want = [(icon, text) for *_, icon, text in READINGS] + [("", "--")]
    wait_equal(lambda: [(page["icon"].removeprefix("mdi:"), page["text"]) for page in pages()], want)
    assert any(demo.light("sign"))

    hass.set_state("weather.home", "partlycloudy", temperature=10.0)  # Only an attribute changes.
    wait_until(lambda: "10°" in texts(pages), "the new temperature")


def test_every_icon_exists(mqtt, pages):
    blueprint = load_yaml(BLUEPRINTS / "sensor-pages.yaml")["variables"]
    icons = {*blueprint["weather_icons"].values(), *(f"battery-{level}" for level in range(10, 100, 10))}
    for usual in blueprint["icons"].values():
        icons |= {usual} if isinstance(usual, str) else set(usual)
    for icon in icons:
        mqtt.publish(f"{SIGN}/page/icon/set", {"icon": f"mdi:{icon}", "id": icon})
    wait_until(lambda: icons <= {result.get("id") for result in mqtt.json(f"{SIGN}/result")}, "the results")


def test_display_precision_and_names(hass, pages, save):
    sensor = "sensor.demo_strip_estimated_power"
    options = {"options_domain": "sensor", "options": {"display_precision": 3}}
    hass.websocket("config/entity_registry/update", entity_id=sensor, name="Strip", **options)
    save([sensor], show_names=True)
    wait_equal(lambda: texts(pages), [f"{hass.attributes(sensor)['friendly_name']} {float(hass.state(sensor)):.3f}W"])


def test_a_timer_counts_down_by_itself(hass, demo, pages, save):
    save(["timer.tea"])
    wait_equal(lambda: texts(pages), ["0:00"])
    hass.call("start", "timer.tea", duration=245)
    wait_equal(lambda: pages()[0].get("countdown"), hass.attributes("timer.tea")["finishes_at"])
    first = demo.picture("sign")
    wait_until(lambda: demo.picture("sign") != first, "a tick")
    hass.call("pause", "timer.tea")
    wait_equal(lambda: texts(pages), [hass.attributes("timer.tea")["remaining"].removeprefix("0:0")])
    hass.call("cancel", "timer.tea")
    wait_equal(lambda: texts(pages), ["0:00"])


def test_a_time_ahead_is_a_countdown(hass, pages, save):
    end = (datetime.now(UTC) + timedelta(hours=1)).isoformat(timespec="seconds")
    hass.set_state("sensor.washer", end, device_class="timestamp")
    save(["sensor.washer"])
    wait_equal(lambda: [page.get("countdown") for page in pages()], [end])


def test_two_automations_and_a_list_that_changes(hass, pages, save):
    sensors = numbered(hass, 4)
    first, second = (f"{'long_' * 20}{end}" for end in "ab")
    save(sensors[:3], first)
    save(sensors[2:], second)
    wait_equal(lambda: texts(pages), ["0", "1", "2", "2", "3"])
    save([sensors[2], sensors[0]], first)
    wait_equal(lambda: texts(pages), ["2", "0", "2", "3"])


def test_only_saving_takes_the_panel_back(hass, demo, mqtt, pages, save, automations):
    def effect():
        return demo.panel("sign")["state"]["effect"]

    sensors = numbered(hass, 2)
    save(sensors)
    wait_until(lambda: mqtt.payloads(f"{SIGN}/set"), "the end of the first run")
    hass.call("turn_on", "light.demo_sign", effect="plasma")
    wait_equal(effect, "plasma")

    hass.set_state(sensors[0], "5")
    hass.rest("POST", "/api/services/automation/reload", {})
    hass.call("trigger", "automation.test")
    automations.wait_until_idle()
    mqtt.publish(f"{SIGN}/set", {"brightness": 254})  # This takes effect after all that.
    wait_equal(lambda: demo.panel("sign")["state"]["brightness"], 254)
    assert (texts(pages), effect()) == (["5", "1"], "plasma")

    save(sensors, duration=3)
    wait_equal(effect, "pages")


def test_a_panel_catches_up_when_it_is_back(hass, demo, pages, save, automations):
    sensors = numbered(hass, 3)
    save(sensors)
    wait_equal(lambda: texts(pages), ["0", "1", "2"])
    demo.stop()
    wait_equal(lambda: hass.state("light.demo_sign"), "unavailable")
    save(sensors[1:2])
    automations.wait_until_idle()
    demo.start()
    wait_equal(lambda: texts(pages), ["1"])
