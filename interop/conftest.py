"""Fixtures for every suite. Each test gets its own, unless its module says otherwise."""

from collections.abc import Iterator
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness")

from harness.agent import Agent  # noqa: E402
from harness.mosquitto import Mosquitto  # noqa: E402
from harness.mqtt import Client  # noqa: E402
from harness.wait import wait_equal  # noqa: E402


@pytest.fixture
def broker(tmp_path: Path) -> Iterator[Mosquitto]:
    with Mosquitto(tmp_path / "mosquitto") as server:
        yield server


@pytest.fixture
def mqtt(broker: Mosquitto) -> Iterator[Client]:
    with Client(broker.port) as client:
        yield client


@pytest.fixture
def demo(tmp_path: Path, broker: Mosquitto, mqtt: Client) -> Iterator[Agent]:
    """The demo agent, online on the broker."""
    with Agent.demo(tmp_path / "demo", broker) as agent:
        wait_equal(lambda: mqtt.payloads("ledagent/demo/availability")[-1:], [b"online"])
        yield agent
