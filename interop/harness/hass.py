"""Home Assistant, driven through the APIs that its own front end uses."""

import json
import re
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.metadata import version
from pathlib import Path

from websockets.sync.client import connect

from harness.mosquitto import Mosquitto
from harness.net import HOST, Json, free_port, request
from harness.process import Server
from harness.wait import TIMEOUT, wait_until

# Without default_config there is no discovery, cloud, weather or update check.
# The timer, inputs and template sensors stand in for a home's devices.
CONFIGURATION = """\
homeassistant:
  time_zone: UTC
  unit_system: metric
  country: GB
recorder:
  commit_interval: 0
automation: !include automations.yaml
timer:
  tea:
input_button:
  doorbell: {name: Front doorbell}
input_number:
  watts: {min: 0, max: 1000, initial: 32}
template:
  - sensor:
      - {name: Hall temperature, state: "21.5", device_class: temperature, unit_of_measurement: °C}
      - {name: Aqara 1 Temperature, unique_id: a1, state: "18.0", device_class: temperature, unit_of_measurement: °C}
      - {name: Aqara 2 Temperature, unique_id: a2, state: "7.5", device_class: temperature, unit_of_measurement: °C}
      - {name: Hall humidity, state: "49", device_class: humidity, unit_of_measurement: "%"}
      - name: House power
        state: "{{ states('input_number.watts') | int(0) }}"
        device_class: power
        unit_of_measurement: W
light:
  - platform: group
    name: Both
    entities: [light.demo_color, light.demo_sign]
"""

OLDEST = version("homeassistant").startswith("2025.")

# What this installation logs at every start, with or without an agent.
OWN_WARNINGS = re.compile(
    "Skipping pip installation|zlib_ng and isal are not available|libturbojpeg|FFmpeg|no enabled IPv4"
)


class HomeAssistant(Server):
    """A new installation, with one user.

    It can reach only loopback, unless the caller has made a network namespace for it and passes in_own_network.
    """

    def __init__(self, directory: Path, in_own_network: bool = False) -> None:
        main = Path(__file__).with_name("hass_main.py")
        command = [sys.executable, "-P", main, "--config", directory, "--skip-pip", "--log-no-color"]
        super().__init__(command, directory, free_port(), {"INTEROP_OWN_NETWORK": "1"} if in_own_network else None)
        http = {"server_host": [HOST], "server_port": self.port}
        # Later releases take http from YAML only on trial, and restart to undo it after 5 minutes.
        (directory / "configuration.yaml").write_text(CONFIGURATION + (f"http: {json.dumps(http)}" if OLDEST else ""))
        self._store("http", 1, http)
        # These steps would add the weather and other integrations that use the network.
        self._store("onboarding", 4, {"done": ["core_config", "analytics", "integration"]})
        (directory / "automations.yaml").write_text("[]")
        self._token = ""
        self.url = f"http://{HOST}:{self.port}"
        self._log_read = 0

    def _store(self, key: str, version: int, data: Json) -> None:
        path = self.directory / ".storage" / key
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps({"version": version, "key": key, "data": data}))

    def ready(self) -> bool:
        self._token = self._token or self._onboard()
        return self.rest("GET", "/api/core/state")["state"] == "RUNNING"

    def _onboard(self) -> str:
        client = {"client_id": f"{self.url}/"}
        user = {"name": "test", "username": "test", "password": "test", "language": "en"}
        code = request("POST", self.port, "/api/onboarding/users", json=client | user).json()["auth_code"]
        grant = {"grant_type": "authorization_code", "code": code}
        return request("POST", self.port, "/auth/token", data=client | grant).json()["access_token"]

    def login_script(self) -> str:
        """Return JavaScript that logs a browser in."""
        tokens = {"access_token": self._token, "hassUrl": self.url, "clientId": f"{self.url}/", "expires": 1e13}
        return f"localStorage.hassTokens = JSON.stringify({json.dumps(tokens)})"

    def rest(self, method: str, path: str, body: Json = None) -> Json:
        return request(method, self.port, path, json=body, headers=self._headers()).json()

    def get(self, path: str) -> bytes:
        return request("GET", self.port, path, headers=self._headers()).content

    def _headers(self) -> dict[str, str]:
        return {"Authorization": f"Bearer {self._token}"}

    def websocket(self, kind: str, **fields: object) -> Json:
        """Run one command of the WebSocket API and return its result."""
        with connect(f"ws://{HOST}:{self.port}/api/websocket", proxy=None, max_size=None) as socket:
            socket.recv(TIMEOUT)
            for message in {"type": "auth", "access_token": self._token}, {"id": 1, "type": kind, **fields}:
                socket.send(json.dumps(message))
                answer = json.loads(socket.recv(TIMEOUT))
        assert answer.get("success"), answer
        return answer["result"]

    def add_broker(self, broker: Mosquitto) -> None:
        flows = "/api/config/config_entries/flow"
        flow = self.rest("POST", flows, {"handler": "mqtt"})
        other = {} if OLDEST else {"other_settings": {"set_client_cert": False, "set_ca_cert": "off"}}
        done = self.rest("POST", f"{flows}/{flow['flow_id']}", {"broker": HOST, "port": broker.port, **other})
        assert done["type"] == "create_entry", done

    def call(self, action: str, entity: str, **data: object) -> None:
        """Call an action of the entity's own domain."""
        self.rest("POST", f"/api/services/{entity.partition('.')[0]}/{action}", {"entity_id": entity, **data})

    def set_state(self, entity: str, state: str, **attributes: object) -> None:
        """Stand in for another integration's entity."""
        self.rest("POST", f"/api/states/{entity}", {"state": state, "attributes": attributes})

    def states(self) -> dict[str, Json]:
        return {state["entity_id"]: state for state in self.rest("GET", "/api/states")}

    def state(self, entity: str) -> str | None:
        return self.states().get(entity, {}).get("state")

    def attributes(self, entity: str) -> Json:
        return self.states()[entity]["attributes"]

    def entities(self, prefix: str) -> dict[str, Json]:
        """Return the registered entities whose unique ids have a prefix, by the rest of the id."""
        registry = self.websocket("config/entity_registry/list")
        return {e["unique_id"].removeprefix(prefix): e for e in registry if e["unique_id"].startswith(prefix)}

    def devices(self) -> dict[str, Json]:
        return {device["name"]: device for device in self.websocket("config/device_registry/list")}

    def panels(self, *names: str) -> list[str]:
        """Return the device ids of panels of the demo."""
        devices = self.devices()
        return [devices[f"demo {name}"]["id"] for name in names]

    @contextmanager
    def in_area(self, name: str, *members: str) -> Iterator[str]:
        """Make an area for the time of a with block, with these devices and entities in it, and yield its id."""
        area = self.websocket("config/area_registry/create", name=name)["area_id"]
        try:
            for member in members:
                kind = "entity" if "." in member else "device"
                self.websocket(f"config/{kind}_registry/update", area_id=area, **{f"{kind}_id": member})
            yield area
        finally:
            self.websocket("config/area_registry/delete", area_id=area)

    def wait_for_recorder(self) -> None:
        """The recorder works in order, so once it has stored a new state of sensor.mark it has stored the rest."""
        marks = self.recorded("sensor.mark")
        self.set_state("sensor.mark", str(marks))
        wait_until(lambda: self.recorded("sensor.mark") > marks, "the recorder")

    def recorded(self, entity_pattern: str) -> int:
        """Count the states that the recorder has stored for the entities that match a glob."""
        query = "SELECT count(*) FROM states JOIN states_meta USING (metadata_id) WHERE states_meta.entity_id GLOB ?"
        return self._query(query, entity_pattern)[0][0]

    def recorded_events(self) -> dict[str, int]:
        """Count the stored events by type, but for the recorder's own, which come every five minutes."""
        query = (
            "SELECT types.event_type, count(*) FROM events JOIN event_types AS types USING (event_type_id)"
            " WHERE types.event_type NOT GLOB 'recorder_*_statistics_generated' GROUP BY 1"
        )
        return dict(self._query(query))

    def _query(self, query: str, *parameters: str) -> list[tuple]:
        with closing(sqlite3.connect(self.directory / "home-assistant_v2.db")) as database:
            return database.execute(query, parameters).fetchall()

    def new_warnings(self) -> list[str]:
        """Return the warnings and errors that have been logged since the last call."""
        log = self.log()
        new = log[self._log_read :]
        self._log_read = len(log)
        warnings = re.findall(r"^\S+ \S+ ((?:WARNING|ERROR|CRITICAL) .*)", new, re.MULTILINE)
        return [warning for warning in warnings if not OWN_WARNINGS.search(warning)]
