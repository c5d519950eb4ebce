"""One Home Assistant, broker and demo agent serve all these tests, because the first is slow to start."""

from collections.abc import Iterator

import pytest

from harness.agent import Agent
from harness.automations import Automations
from harness.hass import HomeAssistant
from harness.mosquitto import Mosquitto
from harness.mqtt import Client
from harness.wait import wait_equal

PANELS = "sign", "color", "badge", "strip", "hat", "matrix"


@pytest.fixture(scope="package")
def broker(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Mosquitto]:
    with Mosquitto(tmp_path_factory.mktemp("mosquitto")) as server:
        yield server


@pytest.fixture(scope="package")
def demo(tmp_path_factory: pytest.TempPathFactory, broker: Mosquitto) -> Iterator[Agent]:
    with Agent.demo(tmp_path_factory.mktemp("demo"), broker) as agent:
        yield agent


@pytest.fixture(scope="package")
def hass(tmp_path_factory: pytest.TempPathFactory, broker: Mosquitto, demo: Agent) -> Iterator[HomeAssistant]:
    with HomeAssistant(tmp_path_factory.mktemp("hass")) as server, Client(broker.port) as mqtt:
        server.add_broker(broker)
        wait_equal(lambda: mqtt.payloads("homeassistant/status"), [b"online"])
        wait_equal(lambda: [server.state(f"light.demo_{p}") for p in PANELS], ["on"] * len(PANELS))
        yield server


@pytest.fixture
def automations(hass: HomeAssistant) -> Iterator[Automations]:
    made = Automations(hass)
    yield made
    made.delete_all()


@pytest.fixture(autouse=True)
def clean_and_quiet(hass: HomeAssistant, demo: Agent, mqtt: Client) -> Iterator[None]:
    """Start every test with all panels on and blank, and fail it if Home Assistant logs a warning."""
    for command, payload in (
        ("notify/set", {"dismiss": True}),
        ("breath/set", "off"),
        ("pages/set", "clear"),
        ("pages/set", "resume"),
        ("text/set", {"text": ""}),
        ("set", {"state": "ON", "brightness": 255, "color": [255, 255, 255], "id": "clean"}),
    ):
        mqtt.publish(f"ledagent/group/all/{command}", payload)
    results = "ledagent/demo/+/result"
    wait_equal(lambda: [r["ok"] for r in mqtt.json(results) if r.get("id") == "clean"], [True] * len(PANELS))
    wait_equal(lambda: {hass.attributes(f"light.demo_{p}").get("effect") for p in PANELS}, {"blank"})
    yield
    assert hass.new_warnings() == []
