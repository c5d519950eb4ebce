"""Retained commands take effect once: on ioBroker, on two brokers in turn, and after a broker's power cut."""

import base64
import json
import signal
import time
from pathlib import Path

import pytest

from harness.agent import Agent
from harness.iobroker import IoBroker
from harness.mosquitto import Mosquitto
from harness.mqtt import Client
from harness.wait import wait_equal, wait_until

SIGN = "ledagent/pi/sign"
BEHIND = "the broker is behind"

# Nothing says that a replay or a probe is over, so a test that expects nothing more waits this long.
# It covers the copy of every topic that ioBroker sends two seconds after a login.
QUIET = 3.0


def sign_agent(tmp_path, broker, **settings):
    panel = {"PANELS": "sign", "PANEL_SIGN_CHIP": "is31fl3733", "PANEL_SIGN_BUS": "sim"}
    return Agent.configured(tmp_path / "agent", broker, ID="pi", **panel, **settings)


def shown(agent):
    """Return the light, the brightness and the text."""
    state = agent.panel("sign")["state"]
    return state["state"], state["brightness"], state["text"]


def pages(agent):
    return agent.panel("sign")["pages"]["pages"]


def logins(agent):
    return agent.log().count('"message":"online"')


def wait_for_login(agent, number):
    wait_until(lambda: logins(agent) >= number, f"login {number}", timeout=60)
    time.sleep(0.5)  # The panel takes the replays a moment after the agent.


def retain(broker, *commands):
    """Retain each (topic, payload), and give the agent time to learn that it was retained."""
    with Client(broker.port, "none") as client:
        for topic, payload in commands:
            client.publish(topic, payload, retain=True)
    time.sleep(1.5)


def publish(broker, topic, payload):
    with Client(broker.port, "none") as client:
        client.publish(topic, payload)


class Results:
    """The ids of a panel's results on ioBroker, which also replays the last result as if it were new."""

    def __init__(self, client):
        self._client = client
        self._taken = 0
        time.sleep(QUIET)
        self.take()

    def take(self):
        results = self._client.json(f"{SIGN}/result")
        new, self._taken = results[self._taken :], len(results)
        return [result.get("id") for result in new]


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [({}, "sets the retain flag on live messages"), ({"noRetain": True}, "without the retain flag")],
    ids=["defaults", "noRetain"],
)
def test_iobroker(tmp_path, settings, complaint):
    def command(name, ident, **keys):
        topic = f"{SIGN}/set" if name == "light" else f"{SIGN}/{name}/set"
        broker.set_state(topic, json.dumps({"id": ident, **keys}))

    with IoBroker(tmp_path / "iobroker", **settings) as broker, Client(broker.port, f"{SIGN}/result") as client:
        results = Results(client)
        command("notify", "stale", text="Stale")
        command("text", "waiting", text="Waiting")
        broker.set_state("ledagent/group/hall/text/set", "Hall")

        with sign_agent(tmp_path, broker) as agent:
            wait_for_login(agent, 1)
            time.sleep(QUIET)
            assert results.take() == ["waiting"]

            # A script's commands work, each once. So does the same step, sent twice.
            command("text", "text", text="Hello")
            command("brightness", "brightness", brightness=40)
            command("notify", "notify", text="Ding")
            command("light", "step", brightness_step=5)
            command("light", "step", brightness_step=5)
            wait_equal(lambda: shown(agent), ("ON", 50, "Hello"))
            command("light", "off", state="OFF")
            time.sleep(QUIET)
            assert results.take() == ["text", "brightness", "notify", "step", "step", "off"]

            # So do another client's, and joining a group brings only that group's commands.
            client.publish(f"{SIGN}/notify/set", {"id": "client", "text": "Dong"})
            command("config", "join", groups=["hall"])
            time.sleep(QUIET)
            assert results.take() == ["client", "join", None]
            assert shown(agent) == ("OFF", 50, "Hello")
            assert agent.log().count(complaint) == 1

            # A command that was used before is carried out if it is sent again while the agent is away.
            command("light", "on", state="ON")
            wait_equal(lambda: shown(agent)[0], "ON")
            agent.stop()
            command("light", "off", state="OFF")
            agent.start()
            wait_for_login(agent, 2)
            time.sleep(QUIET)
            assert results.take() == ["on", "off"]
            assert shown(agent) == ("OFF", 50, "Hello")
            assert BEHIND not in agent.log()


def test_iobroker_that_replays_nothing(tmp_path):
    with (
        IoBroker(tmp_path / "iobroker", publishOnSubscribe=False, publishAllOnStart=False) as broker,
        sign_agent(tmp_path, broker) as agent,
    ):
        wait_for_login(agent, 1)
        broker.set_state(f"{SIGN}/text/set", "Hello")
        broker.set_state(f"{SIGN}/set", "TOGGLE")
        wait_equal(lambda: shown(agent), ("OFF", 128, "Hello"))
        broker.set_state(f"{SIGN}/set", "TOGGLE")
        wait_equal(lambda: shown(agent), ("ON", 128, "Hello"))
        assert agent.log().count("cannot be checked") == 1


def test_iobroker_passes_json_unchanged(tmp_path):
    image = base64.b64encode((Path(__file__).parents[1] / "docs" / "icons.png").read_bytes()).decode()
    with IoBroker(tmp_path / "iobroker") as broker, sign_agent(tmp_path, broker) as agent:
        wait_for_login(agent, 1)
        publish(broker, f"{SIGN}/text/set", {"text": "21.50"})
        wait_equal(lambda: shown(agent)[2], "21.50")
        publish(broker, f"{SIGN}/frame/set", {"image": image})
        wait_equal(lambda: shown(agent)[2], "")
        assert "refused" not in agent.log()


def persistent(directory):
    """Return a Mosquitto that saves its retained messages when it is stopped cleanly."""
    return Mosquitto(directory, f"allow_anonymous true\npersistence true\npersistence_location {directory}/")


def test_two_independent_brokers_in_turn(tmp_path):
    with persistent(tmp_path / "a") as a, persistent(tmp_path / "b") as b:
        b.stop()
        with sign_agent(tmp_path, a, BROKER=f"{a.url},{b.url}") as agent:
            wait_for_login(agent, 1)
            retain(a, (f"{SIGN}/page/power/set", "3 kW"), (f"{SIGN}/set", "OFF"))
            publish(a, f"{SIGN}/set", "ON")
            wait_equal(lambda: shown(agent)[0], "ON")
            time.sleep(1.5)

            for login, (old, new) in enumerate([(a, b), (b, a), (a, b), (b, a)], start=2):
                new.start()
                old.stop()
                wait_for_login(agent, login)
                assert (shown(agent)[0], pages(agent)) == ("ON", ["power"]), f"after login {login}"
            assert BEHIND in agent.log()


@pytest.mark.parametrize("saved_by", ["a restart", "an autosave"])
def test_a_broker_that_goes_back_to_an_older_save(tmp_path, saved_by):
    with persistent(tmp_path / "mosquitto") as broker, sign_agent(tmp_path, broker) as agent:
        wait_for_login(agent, 1)
        retain(broker, (f"{SIGN}/set", "ON"))
        if saved_by == "a restart":
            broker.restart()
            wait_for_login(agent, 2)
        else:
            broker.save()
        retain(broker, (f"{SIGN}/set", "OFF"), (f"{SIGN}/page/power/set", "3 kW"))
        assert BEHIND not in agent.log()

        before = logins(agent)
        broker.stop(signal.SIGKILL)
        broker.start()
        wait_for_login(agent, before + 1)
        assert (shown(agent)[0], pages(agent)) == ("OFF", ["power"])
        assert BEHIND in agent.log()

        # The broker has a new stamp now, but the same old commands. They still undo nothing.
        agent.restart()
        wait_for_login(agent, before + 2)
        assert (shown(agent)[0], pages(agent)) == ("OFF", ["power"])


def test_a_text_is_not_taken_for_a_brightness_of_the_same_spelling(tmp_path, broker):
    retain(broker, (f"{SIGN}/text/set", "old"), (f"{SIGN}/brightness/set", "50"), ("ledagent/group/hall/text/set", "G"))
    with sign_agent(tmp_path, broker) as agent:
        wait_for_login(agent, 1)
        publish(broker, f"{SIGN}/text/set", "50")
        wait_equal(lambda: shown(agent), ("ON", 50, "50"))
        publish(broker, f"{SIGN}/config/set", {"groups": ["hall"]})
        wait_until(lambda: shown(agent)[2] != "50", "the group's text")
        time.sleep(0.5)
        assert shown(agent) == ("ON", 50, "G")
