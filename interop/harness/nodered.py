"""Node-RED, driven through its admin API."""

import json
import os
from pathlib import Path

from harness.mosquitto import Mosquitto
from harness.net import HOST, free_port, request
from harness.process import Server

SETTINGS = {
    "uiHost": HOST,
    "flowFile": "flows.json",
    "credentialSecret": False,
    "disableEditor": True,
    "telemetry": {"enabled": False, "updateNotification": False},
    "externalModules": {"autoInstall": False, "palette": {"allowInstall": False}, "modules": {"allowInstall": False}},
}


class NodeRed(Server):
    """A new installation, with only the core nodes."""

    def __init__(self, directory: Path) -> None:
        port, settings = free_port(), directory / "settings.js"
        command = [os.environ["INTEROP_NODE_RED"], "--userDir", directory, "--settings", settings, "--port", port]
        super().__init__(command, directory, port)
        settings.write_text(f"module.exports = {json.dumps(SETTINGS)};")

    def ready(self) -> bool:
        return "Started flows" in self.log()

    def deploy(self, flow: Path, broker: Mosquitto) -> None:
        """Run a flow, changing nothing in it but the broker's address."""
        self._nodes = json.loads(flow.read_text())
        for node in self._nodes:
            if node["type"] == "mqtt-broker":
                node.update(broker=HOST, port=str(broker.port))
        request("POST", self.port, "/flows", json=self._nodes)

    def press(self, name: str) -> None:
        """Press the button of an inject node."""
        (node,) = (node for node in self._nodes if node["type"] == "inject" and node["name"] == name)
        request("POST", self.port, f"/inject/{node['id']}")
