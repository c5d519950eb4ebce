"""The two blueprints that show entities as pages."""

import re
import time
from datetime import UTC, datetime, timedelta

import pytest
from homeassistant.util.yaml import load_yaml

from harness.automations import BLUEPRINTS, avoid_renewal
from harness.hass import OLDEST
from harness.wait import wait_equal, wait_until

SIGN = "ledagent/demo/sign"


def money(unit):
    return {"device_class": "monetary", "unit_of_measurement": unit}


def duration(unit):
    return {"device_class": "duration", "unit_of_measurement": unit}


def event(start, all_day=False):
    return {"message": "Dentist", "start_time": start, "all_day": all_day}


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
MORE_READINGS = [
    ("sensor.pounds", "3.5", money("GBP"), "cash", "£3.50"),
    ("sensor.debt", "-12", money("EUR"), "cash", "-€12.00"),
    ("sensor.yen", "500.0", money("JPY"), "cash", "¥500"),
    ("sensor.crowns", "3.456789", money("SEK"), "cash", "3.46 SEK"),
    ("sensor.tariff", "0.245", {"unit_of_measurement": "USD/kWh"}, "", "$0.245/kWh"),
    ("sensor.hours", "2.75", duration("h"), "timer-sand", "2h 45m"),
    ("sensor.almost", "1.9999", duration("h"), "timer-sand", "2h"),
    ("sensor.days", "1.5", duration("d"), "timer-sand", "1d 12h"),
    ("sensor.late", "-5.5", duration("min"), "timer-sand", "-5m 30s"),
    ("sensor.seconds", "45", duration("s"), "timer-sand", "45s"),
    ("media_player.den", "playing", {"media_title": "So What"}, "play", "So What"),
    ("media_player.year", "paused", {"media_title": 1999}, "pause", "1999"),
    ("media_player.radio", "playing", {"device_class": "speaker"}, "play", "Playing"),
    ("media_player.tv", "off", {"media_title": "Old news"}, "music", "Off"),
    ("calendar.now", "on", event("2020-02-03 09:30:00"), "calendar", "Dentist"),
    ("calendar.far", "off", event("2099-12-24 09:30:00"), "calendar", "Dentist 24 Dec"),
    ("calendar.none", "off", {}, "calendar", "--"),
    ("person.ada", "not_home", {}, "account", "Away"),
    ("input_datetime.alarm", "07:30:00", {}, "clock", "07:30"),
    ("input_datetime.fed", "2020-02-03 04:05:06", {}, "clock", "2020-02-03"),
    ("event.bell", "2020-02-03T04:05:06.789+00:00", {"device_class": "doorbell"}, "bell", "2020-02-03"),
    ("cover.blind", "closed", {"device_class": "blind"}, "window-shutter", "Closed"),
]
# Without its integration loaded, the oldest installation has no words for a state.
UNTRANSLATED = {"media_player.radio", "media_player.tv", "cover.blind"} if OLDEST else set()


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
        automations.save("sensor-pages.yaml", name, panels=hass.panels("sign"), sensors=sensors, interval=1, **inputs)

    return on_the_sign


def texts(pages):
    return [page["text"] for page in pages()]


def labels(pages):
    return [page.get("label") for page in pages()]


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


def test_money_durations_players_and_calendars(hass, pages, save):
    readings = [reading for reading in MORE_READINGS if reading[0] not in UNTRANSLATED]
    for entity, state, attributes, _, _ in readings:
        hass.set_state(entity, state, **attributes)
    save([entity for entity, *_ in readings])
    want = [(icon, text) for *_, icon, text in readings]
    wait_equal(lambda: [(page["icon"].removeprefix("mdi:"), page["text"]) for page in pages()], want)


def test_an_event_that_is_near_has_its_time(hass, pages, save):
    wait_until(lambda: time.time() % 86400 < 86400 - 30, "midnight to pass", timeout=40)
    tonight = datetime.now(UTC).replace(hour=23, minute=59)
    soon = tonight + timedelta(days=2)
    hass.set_state("calendar.a", "off", **event(f"{tonight:%F %T}"))
    hass.set_state("calendar.b", "off", **event(f"{soon:%F %T}"))
    hass.set_state("calendar.c", "off", **event(f"{soon:%F} 00:00:00", all_day=True))
    save(["calendar.a", "calendar.b", "calendar.c"])
    wait_equal(lambda: texts(pages), ["Dentist 23:59", f"Dentist {soon:%a} 23:59", f"Dentist {soon:%a}"])


def test_every_currency_sign_can_be_shown(hass, pages, save):
    """The fixture fails on the warning that the agent gives for a character that it has no glyph for."""
    signs = dict(re.findall(r'"([A-Z]{3})": "(.+?)"', (BLUEPRINTS / "sensor-pages.yaml").read_text()))
    assert signs["GBP"] == "£"
    for code in signs:
        hass.set_state(f"sensor.{code.lower()}", "1", **money(code))
    save([f"sensor.{code.lower()}" for code in signs])
    wait_equal(lambda: [text.partition("1")[0] for text in texts(pages)], list(signs.values()))


def test_pages_that_would_look_alike_get_labels(hass, pages, save):
    first, second = "sensor.aqara_1_temperature", "sensor.aqara_2_temperature"
    sensors = [first, second, "sensor.hall_temperature", "sensor.hall_humidity"]
    with hass.in_area("Study", first), hass.in_area("Garden", second):
        save(sensors)
        wait_equal(lambda: labels(pages), ["Study", "Garden", "Hall", None])
        assert texts(pages) == ["18.0°", "7.5°", "21.5°", "49%"]

    # An area that two of them share does not tell them apart.
    with hass.in_area("Study", first, second):
        save(sensors[:2])
        wait_equal(lambda: labels(pages), ["1", "2"])


def test_a_clock_and_a_date(hass, pages, save):
    save(["sensor.hall_humidity"], clock=True, date=True)
    wait_equal(lambda: len(pages()), 3)
    assert pages()[1:] == [
        {"effect": "clock", "duration": 7, "ttl": 900},
        {"time": "%a %-d", "duration": 7, "ttl": 900},
    ]


@pytest.mark.skipif(OLDEST, reason="this blueprint asks for a newer release")
def test_custom_pages(hass, pages, automations):
    hass.set_state("sensor.attic", "30.26", device_class="temperature", unit_of_measurement="°C")
    custom = [
        {"entity": "sensor.hall_temperature", "label": "007", "icon": "mdi:sofa", "color": [255, 0, 0], "decimals": 0},
        {"entity": "sensor.attic", "color": [0, 0, 0]},
        {"entity": "sensor.aqara_1_temperature", "decimals": 2},
        {"time": "12-hour clock", "color": [0, 0, 255]},
        {"label": "Hi"},
        {},
    ]
    with hass.in_area("Study", "sensor.aqara_1_temperature"):
        automations.save("custom-pages.yaml", panels=hass.panels("sign"), pages=custom, duration=3, interval=1)
        want = [
            {"text": "22°", "label": "007", "icon": "mdi:sofa", "color": [255, 0, 0]},
            {"text": "30.26°", "label": "attic", "icon": "mdi:thermometer"},
            {"text": "18.00°", "label": "Study", "icon": "mdi:thermometer"},
            {"time": "%-I:%M", "color": [0, 0, 255]},
            {"text": "Hi"},
        ]
        wait_equal(pages, [page | {"duration": 3, "ttl": 900} for page in want])
    hass.set_state("sensor.attic", "31", device_class="temperature", unit_of_measurement="°C")
    wait_equal(lambda: pages()[1]["text"], "31°")


def test_every_icon_exists(mqtt, pages):
    blueprint = load_yaml(BLUEPRINTS / "sensor-pages.yaml")["variables"]
    icons = {f"battery-{level}" for level in range(10, 100, 10)}
    for by_state in blueprint["state_icons"].values():
        icons |= set(by_state.values())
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
    wait_equal(lambda: texts(pages), [f"{float(hass.state(sensor)):.3f}W"])
    assert labels(pages) == [hass.attributes(sensor)["friendly_name"]]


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


def test_only_saving_takes_the_panel_back(hass, demo, mqtt, pages, save):
    def effect():
        return demo.panel("sign")["state"]["effect"]

    sensors = numbered(hass, 2)
    save(sensors)
    wait_until(lambda: mqtt.payloads(f"{SIGN}/set"), "the end of the first run")
    hass.call("turn_on", "light.demo_sign", effect="plasma")
    wait_equal(effect, "plasma")

    hass.set_state(sensors[0], "5")
    hass.rest("POST", "/api/services/automation/reload", {})
    wait_equal(lambda: texts(pages), ["5", "1"])
    sent = len(mqtt.payloads(f"{SIGN}/page/test-32/set"))
    hass.call("trigger", "automation.test")  # This would time out if it waited for the automation to end.
    wait_until(lambda: len(mqtt.payloads(f"{SIGN}/page/test-32/set")) > sent, "the run by hand")
    hass.set_state(sensors[1], "6")
    wait_equal(lambda: texts(pages), ["5", "6"])
    mqtt.publish(f"{SIGN}/set", {"brightness": 254})  # This takes effect after all that.
    wait_equal(lambda: demo.panel("sign")["state"]["brightness"], 254)
    assert (texts(pages), effect()) == (["5", "6"], "plasma")

    save(sensors, duration=3)
    wait_equal(effect, "pages")


def test_saving_another_automation_leaves_a_panel_off(hass, demo, mqtt, pages, save, automations):
    avoid_renewal(20)
    sensors = numbered(hass, 1)
    save(sensors)
    wait_until(lambda: mqtt.payloads(f"{SIGN}/set"), "the end of the first run")
    hass.call("turn_off", "automation.test")
    hass.call("turn_on", "automation.test")
    hass.call("turn_off", "light.demo_sign")
    wait_equal(lambda: hass.state("light.demo_sign"), "off")

    automations.save("show-sensor.yaml", "other", panels=hass.panels("strip"), sensor=sensors[0])
    hass.set_state(sensors[0], "5")  # Its page comes after whatever the saving has caused.
    wait_equal(lambda: texts(pages), ["5"])
    assert demo.panel("sign")["state"]["state"] == "OFF"


def test_only_changes_that_show_are_sent_and_at_a_bounded_rate(hass, mqtt, pages, automations):
    def change_power(readings):
        for watts in readings:
            hass.set_state("sensor.meter", watts, device_class="power", unit_of_measurement="W")
            time.sleep(0.1)

    def recorded():
        hass.wait_for_recorder()
        return hass.recorded("automation.*"), sum(hass.recorded_events().values())

    avoid_renewal(40)
    change_power(["100"])
    sensors = ["sensor.meter", "sensor.hall_humidity"]
    automations.save("sensor-pages.yaml", panels=hass.panels("sign"), sensors=sensors, interval=2)
    wait_until(lambda: mqtt.payloads(f"{SIGN}/set"), "the end of the first run")
    rows, events = recorded()

    change_power(f"100.00{n:02}" for n in range(1, 31))  # Each of these shows as 100W.
    assert len(mqtt.payloads(f"{SIGN}/page/test-01/set")) == 1

    start = time.monotonic()
    change_power(str(watts) for watts in range(101, 121))
    wait_equal(lambda: texts(pages), ["120W", "49%"])
    updates = len(mqtt.payloads(f"{SIGN}/page/test-01/set")) - 1
    assert updates <= 1 + (time.monotonic() - start) / 2
    assert len(mqtt.payloads(f"{SIGN}/page/test-02/set")) == 1
    assert recorded() == (rows, events + updates)  # Each publication is one event.


def test_clearing_leaves_only_the_automations_pages(hass, mqtt, pages, save):
    avoid_renewal(20)
    mqtt.publish(f"{SIGN}/page/sample/set", {"text": "sample"})
    save(numbered(hass, 2))
    wait_equal(lambda: texts(pages), ["sample", "0", "1"])
    hass.call("press", "button.demo_sign_clear_pages")
    wait_equal(lambda: texts(pages), ["0", "1"])


def test_a_panel_catches_up_when_it_is_back(hass, demo, mqtt, pages, save):
    sensors = numbered(hass, 3)
    save(sensors)
    wait_equal(lambda: texts(pages), ["0", "1", "2"])
    demo.stop()
    wait_equal(lambda: hass.state("light.demo_sign"), "unavailable")
    save(sensors[1:2])
    wait_equal(lambda: len(mqtt.payloads(f"{SIGN}/set")), 2)
    demo.start()
    wait_equal(lambda: texts(pages), ["1"])
