"""Entities survive a restart of each of the three."""

import signal

import pytest

from harness.wait import wait_equal


@pytest.fixture
def carries_on(hass, demo):
    """Return a check that the same entities are back, with their states, and still work."""

    def registry():
        return {key: entity["id"] for key, entity in hass.entities("ledagent:demo:").items()}

    def unavailable():
        return [e for e, state in hass.states().items() if "demo" in e and state["state"] == "unavailable"]

    hass.call("set_value", "text.demo_sign_text", value="A")
    wait_equal(lambda: hass.state("text.demo_sign_text"), "A")
    before = registry()
    per_panel = len(hass.entities("ledagent:demo:sign:"))
    assert len(before) == 6 * per_panel - 3 + 1 > 100  # One panel cannot scan, and the agent has one entity.

    def check():
        wait_equal(lambda: (unavailable(), hass.state("text.demo_sign_text")), ([], "A"), timeout=60)
        assert registry() == before
        assert any(demo.light("sign"))
        hass.call("turn_off", "light.demo_sign")
        wait_equal(lambda: (any(demo.light("sign")), hass.state("light.demo_sign")), (False, "off"))

    return check


def test_home_assistant(hass, mqtt, carries_on):
    hass.restart()
    wait_equal(lambda: mqtt.payloads("homeassistant/status")[-1:], [b"online"])
    carries_on()


def test_agent(hass, demo, carries_on):
    demo.stop()
    wait_equal(lambda: hass.state("light.demo_sign"), "unavailable")
    demo.start()
    carries_on()


def test_agent_that_is_killed(hass, demo):
    entities = "binary_sensor.ledagent_demo_connectivity", "binary_sensor.demo_sign_connectivity", "light.demo_sign"
    demo.stop(signal.SIGKILL)
    wait_equal(lambda: [hass.state(e) for e in entities], ["off", "unavailable", "unavailable"])
    demo.start()
    wait_equal(lambda: [hass.state(e) for e in entities[:2]], ["on", "on"])


def test_broker_that_forgets_everything(hass, broker, mqtt, carries_on):
    broker.stop()
    wait_equal(lambda: hass.state("light.demo_sign"), "unavailable")
    broker.start()
    carries_on()
    assert [w for w in hass.new_warnings() if "[homeassistant.components.mqtt.client]" not in w] == []


def test_birth_message_brings_the_configs_again(mqtt):
    topic = "homeassistant/device/demo/ledagent_sign/config"
    config, before = mqtt.latest(topic), len(mqtt.json(topic))
    mqtt.publish("homeassistant/status", "online")
    wait_equal(lambda: mqtt.json(topic)[before : before + 1], [config])
