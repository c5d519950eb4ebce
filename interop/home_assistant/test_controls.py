"""Actions in Home Assistant change the emulated LEDs."""

import time

import pytest

from harness.hass import OLDEST
from harness.wait import wait_equal, wait_until


def share(value):
    """Match a share of full current, to within a step of the PWM. Full scale is 255/256, twice over."""
    return pytest.approx(value, rel=0.015, abs=0.004)


@pytest.mark.parametrize(("panel", "dots"), [("sign", 192), ("color", 192), ("badge", 96), ("strip", 96)])
def test_light_switches_and_dims(hass, demo, panel, dots):
    light = f"light.demo_{panel}"
    hass.call("turn_on", light, effect="solid", brightness=64)
    wait_equal(lambda: demo.light(panel), share([0.048] * dots))  # (64/255)^2.2
    wait_equal(lambda: hass.attributes(light)["brightness"], 64)
    assert hass.attributes(light)["effect"] == "solid"

    hass.call("turn_off", light, transition=0.2)
    wait_equal(lambda: demo.light(panel), [0] * dots)
    wait_equal(lambda: hass.state(light), "off")


def test_colour_is_not_scaled_by_brightness(hass, demo):
    hass.call("turn_on", "light.demo_color", effect="solid", brightness=128, rgb_color=[255, 0, 128])
    wait_equal(lambda: demo.light("color"), share([0.22, 0, 0.048] * 64))
    wait_equal(lambda: hass.attributes("light.demo_color")["rgb_color"], [255, 0, 128])
    assert hass.attributes("light.demo_sign")["supported_color_modes"] == ["brightness"]


def test_every_listed_effect_is_taken(hass, mqtt):
    effects = hass.attributes("light.demo_color")["effect_list"]
    assert sorted(effects) == ["blank", "clock", "off", "pages", "plasma", "rainbow", "solid", "sparkle", "test"]
    assert hass.attributes("light.demo_sign")["effect_list"] == effects
    mqtt.publish("ledagent/demo/color/page/a/set", "A")
    mqtt.publish("ledagent/demo/color/text/set", "B")
    wait_equal(lambda: hass.state("text.demo_color_text"), "B")
    # Off uncovers the text, which pages then drops.
    for effect in sorted(effects, key=lambda effect: (effect == "pages", effect == "off")):
        hass.call("turn_on", "light.demo_color", effect=effect)
        wait_equal(lambda: hass.attributes("light.demo_color")["effect"], effect)


def test_flash(hass, demo):
    hass.call("turn_on", "light.demo_badge", effect="solid")
    wait_until(lambda: all(demo.light("badge")), "light")
    hass.call("turn_on", "light.demo_badge", flash="short")
    wait_until(lambda: not any(demo.light("badge")), "the dark half of a flash")
    wait_until(lambda: all(demo.light("badge")), "light again")


def test_breath(hass, demo, mqtt):
    select = "select.demo_strip_breath"
    hass.call("turn_on", "light.demo_strip", effect="solid", brightness=128)
    wait_equal(lambda: demo.light("strip")[0], share(0.22))
    hass.call("select_option", select, option="fast")
    wait_equal(lambda: hass.state(select), "fast")
    wait_until(lambda: demo.light("strip")[0] < 0.05, "the bottom of a breath")
    wait_until(lambda: demo.light("strip")[0] > 0.15, "the top of a breath")

    mqtt.publish("ledagent/demo/strip/breath/set", {"rise": 3, "fall": 0.5})
    wait_equal(lambda: hass.state(select), "unknown")
    hass.call("select_option", select, option="off")
    wait_equal(lambda: hass.state(select), "off")


def test_text_shows_and_clears(hass, demo):
    hass.call("set_value", "text.demo_sign_text", value="Hi")
    wait_until(lambda: any(demo.light("sign")), "text")
    hass.call("set_value", "text.demo_sign_text", value="")
    wait_until(lambda: not any(demo.light("sign")), "a blank panel")
    wait_equal(lambda: hass.state("text.demo_sign_text"), "")


@pytest.mark.parametrize("text", ['{"text": "a"}', "{oops", "[ALERT] door", "21.50", 'ł € ↑ "Ж" \\', "None"])
def test_text_arrives_as_typed(hass, demo, text):
    hass.call("set_value", "text.demo_sign_text", value=text)
    wait_equal(lambda: hass.state("text.demo_sign_text"), text)
    assert demo.panel("sign")["state"]["text"] == text


def test_long_text_is_cut_to_fit_a_state(hass, mqtt):
    mqtt.publish("ledagent/demo/sign/text/set", "é" * 1000)
    wait_equal(lambda: hass.state("text.demo_sign_text"), "é" * 255)


def test_notify_covers_the_picture_for_a_while(hass, demo):
    hass.call("send_message", "notify.demo_sign_notify", message="{")
    wait_until(lambda: any(demo.light("sign")), "the notification")
    wait_equal(lambda: hass.attributes("event.demo_sign_event")["event_type"], "notification_finished")
    wait_until(lambda: not any(demo.light("sign")), "the blank picture")


def test_home_assistant_gives_no_title_to_an_mqtt_notify_entity(hass, mqtt):
    """The manual says so. If this fails, a new release passes the title on, and the panel should show it."""
    config = {"name": "Probe", "command_topic": "probe", "command_template": "{{ title | default('no') }} {{ value }}"}
    mqtt.publish("homeassistant/notify/probe/config", config)
    wait_until(lambda: hass.state("notify.probe"), "the entity")
    hass.call("send_message", "notify.probe", title="a", message="title")
    wait_equal(lambda: mqtt.payloads("probe"), [b"no title"])
    mqtt.publish("homeassistant/notify/probe/config", "")


def test_dismiss(hass, demo, mqtt):
    mqtt.publish("ledagent/demo/sign/notify/set", {"text": "!", "sticky": True})
    wait_until(lambda: any(demo.light("sign")), "the notification")
    hass.call("press", "button.demo_sign_dismiss")
    wait_until(lambda: not any(demo.light("sign")), "the blank picture")


def put_two_pages(mqtt, duration):
    for x in 0, 1:
        mqtt.publish(
            f"ledagent/demo/sign/page/{x}/set",
            {"ops": [{"rect": [0, 0, 1 + 15 * x, 12], "fill": True}], "duration": duration},
        )


def wait_for_page(demo, number):
    wait_equal(lambda: demo.picture("sign")[0].count("#"), 1 + 15 * number)


def test_pause_and_next_page(hass, demo, mqtt):
    switch = "switch.demo_sign_pause_pages"
    hass.call("turn_on", switch)
    wait_equal(lambda: hass.state(switch), "on")
    put_two_pages(mqtt, duration=0.2)
    wait_for_page(demo, 0)
    hass.call("press", "button.demo_sign_next_page")
    wait_for_page(demo, 1)
    for _ in range(6):
        time.sleep(0.1)
        assert demo.picture("sign")[0] == "#" * 16

    hass.call("turn_off", switch)
    wait_equal(lambda: hass.state(switch), "off")
    wait_for_page(demo, 0)


def test_turning_on_the_area_does_not_pause_the_pages(hass, demo):
    with hass.in_area("Porch", hass.panels("sign")[0]) as area:
        hass.call("turn_off", "light.demo_sign")
        wait_equal(lambda: hass.state("light.demo_sign"), "off")
        hass.rest("POST", "/api/services/homeassistant/turn_on", {"area_id": area})
        wait_equal(lambda: hass.state("light.demo_sign"), "on")
    hass.call("turn_on", "light.demo_sign", brightness=254)  # This takes effect after the area's commands.
    wait_equal(lambda: demo.panel("sign")["state"]["brightness"], 254)
    assert not demo.panel("sign")["pages"]["paused"]


@pytest.mark.skipif(OLDEST, reason="its installation here has no Assist")
def test_assist_is_offered_only_the_light(hass):
    exposed = hass.websocket("homeassistant/expose_entity/list")["exposed_entities"]
    assert [entity for entity in exposed if ".demo_sign" in entity] == ["light.demo_sign"]


def test_clear_pages(hass, demo, mqtt):
    put_two_pages(mqtt, duration=1)
    wait_equal(lambda: demo.panel("sign")["pages"]["pages"], ["0", "1"])
    hass.call("press", "button.demo_sign_clear_pages")
    wait_until(lambda: not demo.panel("sign")["pages"]["pages"], "the pages to go")


def recorded_so_far(hass, pattern):
    hass.wait_for_recorder()
    return hass.recorded(pattern), hass.recorded_events()


def test_a_turn_of_the_pages_is_not_recorded(hass, demo, mqtt):
    """The two pages draw very different currents."""
    put_two_pages(mqtt, duration=0.3)
    time.sleep(6)  # The estimates are still to follow these commands.
    before = recorded_so_far(hass, "*.demo_sign*")
    for turn in range(24):
        wait_for_page(demo, turn % 2)
    assert recorded_so_far(hass, "*.demo_sign*") == before


def test_identify(hass, demo):
    hass.call("press", "button.demo_badge_identify")
    wait_until(lambda: any(demo.light("badge")), "the panel to show itself")
    wait_until(lambda: not any(demo.light("badge")), "the blank picture")


def test_gamma(hass, demo, mqtt):
    hass.call("turn_on", "light.demo_sign", effect="solid", brightness=64)
    hass.call("set_value", "number.demo_sign_gamma", value=1)
    wait_equal(lambda: demo.light("sign")[0], share(0.251))
    wait_equal(lambda: hass.state("number.demo_sign_gamma"), "1")

    for gamma, state in ("datasheet", "unknown"), (None, "2.2"):
        mqtt.publish("ledagent/demo/sign/config/set", {"gamma": gamma})
        wait_equal(lambda: hass.state("number.demo_sign_gamma"), state)


def test_clock(hass, mqtt):
    for hours in "12h", "24h":
        hass.call("select_option", "select.demo_hat_clock", option=hours)
        wait_equal(lambda: hass.state("select.demo_hat_clock"), hours)
        assert mqtt.latest("ledagent/demo/hat/config")["clock"] == hours


def test_a_frame_stream_does_not_flood_the_recorder(hass, demo, mqtt):
    before = hass.recorded("*.demo_sign*")
    for frame in range(200):
        mqtt.publish("ledagent/demo/sign/frame/set", bytes([frame + 1]) * 192)
        time.sleep(0.03)
    wait_equal(lambda: demo.light("sign")[0], share(0.586))  # (200/255)^2.2
    assert recorded_so_far(hass, "*.demo_sign*")[0] - before <= 10
