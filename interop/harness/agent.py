"""The agent, with emulated chips that can be looked at and broken."""

import os
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self

from harness.iobroker import IoBroker
from harness.mosquitto import Mosquitto
from harness.net import HOST, Json, free_port, request
from harness.process import Server


class Agent(Server):
    """A ledagent process. Its port is that of its page, and its state lasts through a restart."""

    def __init__(
        self, args: Sequence[object], directory: Path, port: int, env: Mapping[str, str] | None = None
    ) -> None:
        super().__init__([os.environ["INTEROP_AGENT"], *args], directory, port, env)

    @classmethod
    def demo(cls, directory: Path, broker: Mosquitto | None = None) -> Self:
        """Return `ledagent demo`, on its own broker unless it is given one."""
        port = free_port()
        mqtt = ["--broker", broker.url] if broker else ["--mqtt-port", free_port()]
        args = ["demo", "--plain", *mqtt, "--http-port", port, "--state-dir", directory / "state"]
        return cls(args, directory, port)

    @classmethod
    def configured(cls, directory: Path, broker: Mosquitto | IoBroker, **settings: str) -> Self:
        """Return an ordinary agent. The settings are named without LEDAGENT_."""
        port = free_port()
        defaults = {"BROKER": broker.url, "HTTP_ADDR": f"{HOST}:{port}", "STATE_DIR": str(directory / "state")}
        return cls([], directory, port, {f"LEDAGENT_{key}": value for key, value in (defaults | settings).items()})

    def run(self, *args: str) -> str:
        """Run a subcommand with this agent's settings, and return what it prints."""
        assert "LEDAGENT_BROKER" in self.env, "without a broker's address it would go to the default one"
        done = subprocess.run([self.command[0], *args], env=self.env, capture_output=True, text=True, timeout=60)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def panel(self, name: str) -> Json:
        return {panel["name"]: panel for panel in request("GET", self.port, "/api/panels").json()}[name]

    def light(self, name: str) -> list[float]:
        """Return each dot's share of full current, read from the emulators' registers."""
        return self.panel(name)["light"]

    def picture(self, name: str) -> list[str]:
        """Return a panel's rows, with # for each lit pixel and . for each dark one."""
        panel = self.panel(name)
        light, width = panel["light"], panel["info"]["width"]
        dots = 1 if panel["info"]["color"] == "mono" else 3
        pixels = "".join("#" if any(light[i : i + dots]) else "." for i in range(0, len(light), dots))
        return [pixels[i : i + width] for i in range(0, len(pixels), width)]

    def inject(self, name: str, kind: str, **place: int) -> None:
        """Break or mend a panel of the demo."""
        request("POST", self.port, f"/api/panels/{name}/fault", json={"kind": kind, **place})
