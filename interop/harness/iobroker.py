"""The broker of ioBroker's MQTT adapter."""

import json
import os
from pathlib import Path

from harness.net import HOST, free_port, request
from harness.process import Server


class IoBroker(Server):
    """The adapter's own server, with its default settings but for those given."""

    def __init__(self, directory: Path, **settings: bool) -> None:
        port = free_port()
        self._control_port = free_port()
        script = Path(__file__).with_suffix(".js")
        command = ["node", script, os.environ["INTEROP_IOBROKER"], port, self._control_port, json.dumps(settings)]
        super().__init__(command, directory, port)
        self.url = f"tcp://{HOST}:{port}"

    def set_state(self, topic: str, value: str | int) -> None:
        """Write to a topic as one of ioBroker's scripts does."""
        request("POST", self._control_port, "/", json={"topic": topic, "value": value})
