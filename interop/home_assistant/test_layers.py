"""Scenes, groups and effects, as Home Assistant uses them, leave on a panel what its state says."""

import itertools
import time

import pytest

from harness.wait import wait_equal, wait_until

LIGHT, TEXT = "light.demo_sign", "text.demo_sign_text"


def choose(hass, effect):
    hass.call("turn_on", LIGHT, effect=effect)
    wait_equal(lambda: hass.attributes(LIGHT)["effect"], effect)


def show(hass, text):
    hass.call("set_value", TEXT, value=text)
    wait_equal(lambda: hass.state(TEXT), text)


def snapshot(hass, *entities):
    hass.rest("POST", "/api/services/scene/create", {"scene_id": "before", "snapshot_entities": entities})


@pytest.mark.parametrize("way_back", ["the effect off", "a scene"])
def test_a_text_returns_after_an_effect(hass, demo, way_back):
    show(hass, "21°")
    text = wait_until(lambda: any(demo.light("sign")) and demo.picture("sign"), "the text")
    snapshot(hass, LIGHT)
    choose(hass, "plasma")
    if way_back == "a scene":
        hass.call("turn_on", "scene.before")
    else:
        choose(hass, "off")
    wait_equal(lambda: (demo.picture("sign"), hass.state(TEXT)), (text, "21°"))


def test_a_dark_panel_and_a_plain_light_differ_in_state(hass, demo, mqtt):
    mqtt.publish("ledagent/demo/sign/text/set", {"text": "21°", "ttl": 3})
    wait_equal(lambda: hass.attributes(LIGHT)["effect"], "off")
    wait_equal(lambda: (any(demo.light("sign")), hass.attributes(LIGHT)["effect"]), (False, "blank"))
    hass.call("turn_on", LIGHT, effect="off")
    wait_equal(lambda: (all(demo.light("sign")), hass.attributes(LIGHT)["effect"]), (True, "solid"))


@pytest.mark.parametrize("entities", [(LIGHT, TEXT), (TEXT, LIGHT)], ids=["light first", "text first"])
def test_a_scene_with_an_empty_text_restores_its_effect(hass, demo, mqtt, entities):
    choose(hass, "plasma")
    snapshot(hass, *entities)
    show(hass, "Hi")
    hass.call("turn_on", "scene.before")
    wait_until(lambda: mqtt.json("ledagent/demo/sign/text/set")[-1]["text"] == "", "the empty text")
    mqtt.publish("ledagent/demo/sign/set", {"brightness": 254})  # This takes effect after the scene.
    wait_equal(lambda: hass.attributes(LIGHT)["brightness"], 254)
    assert hass.attributes(LIGHT)["effect"] == "plasma"
    assert any(demo.light("sign"))


def test_a_changing_reading_scrolls_to_its_number(hass, demo, automations):
    """The label is on the bottom rows alone, so the top of the panel lights only for the number."""
    hass.set_state("sensor.load", "800")
    automations.save("show-sensor.yaml", panel="ledagent/demo/sign", sensor="sensor.load", label="_" * 7, decimals=0)
    readings = itertools.count(801)

    def number_in_view():
        hass.set_state("sensor.load", str(next(readings)))
        time.sleep(0.4)
        return "#" in "".join(demo.picture("sign")[:6])

    wait_until(lambda: not number_in_view() and any(demo.light("sign")), "the label alone")
    wait_until(number_in_view, "the number to scroll into view")


def test_rainbow_lights_a_group_of_colour_and_mono(hass, demo):
    hass.call("turn_off", "light.both")
    wait_equal(lambda: hass.state("light.both"), "off")
    hass.call("turn_on", "light.both", effect="rainbow")
    wait_equal(lambda: [any(demo.light(panel)) for panel in ("color", "sign")], [True, True])
    wait_equal(lambda: hass.attributes(LIGHT)["effect"], "rainbow")


def test_a_breath_is_no_brighter_than_a_dim_picture(hass, demo):
    hass.call("turn_on", LIGHT, effect="solid", brightness=4)
    wait_equal(lambda: hass.attributes(LIGHT)["brightness"], 4)
    steady = wait_until(lambda: max(demo.light("sign")), "light")
    hass.call("select_option", "select.demo_sign_breath", option="fast")
    wait_equal(lambda: hass.state("select.demo_sign_breath"), "fast")
    levels = []
    for _ in range(60):
        levels.append(max(demo.light("sign")))
        time.sleep(0.03)
    assert min(levels) < max(levels) <= steady
