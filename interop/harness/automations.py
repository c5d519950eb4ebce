"""Automations that are made from the shipped blueprints."""

import time
from pathlib import Path

from harness.hass import OLDEST, HomeAssistant
from harness.wait import wait_equal, wait_until

BLUEPRINTS = Path(__file__).parents[2] / "deploy" / "homeassistant"
# custom-pages.yaml needs a newer Home Assistant than the oldest that is tested.
USABLE_BLUEPRINTS = [file for file in BLUEPRINTS.glob("*.yaml") if not (OLDEST and file.name == "custom-pages.yaml")]
_CONFIG = "/api/config/automation/config"
_RENEWAL_SECONDS = 300


def avoid_renewal(seconds: float) -> None:
    """Wait if need be, so that the blueprints' renewal at every fifth minute does not fall in the next seconds."""
    wait_until(lambda: 2 < time.time() % _RENEWAL_SECONDS < _RENEWAL_SECONDS - seconds, "a renewal", seconds + 5)


class Automations:
    """Imports the blueprints as they are, and saves automations as the front end does."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        known = hass.websocket("blueprint/list", domain="automation")
        for file in USABLE_BLUEPRINTS:
            if file.name not in known:
                hass.websocket("blueprint/save", domain="automation", path=file.name, yaml=file.read_text())

    def save(self, blueprint: str, name: str = "test", /, **inputs: object) -> None:
        """Make or change automation.<name>."""
        entity = f"automation.{name}"
        before = self._hass.states().get(entity, {}).get("last_changed")
        self._hass.rest(
            "POST", f"{_CONFIG}/{name}", {"alias": name, "use_blueprint": {"path": blueprint, "input": inputs}}
        )
        wait_until(lambda: self._hass.states().get(entity, {}).get("last_changed") != before, f"{entity} to load")
        wait_equal(lambda: self._hass.state(entity), "on")

    def delete_all(self) -> None:
        for attributes in self._attributes():
            self._hass.rest("DELETE", f"{_CONFIG}/{attributes['id']}")
        wait_equal(self._attributes, [])

    def _attributes(self) -> list[dict]:
        return [s["attributes"] for entity, s in self._hass.states().items() if entity.startswith("automation.")]
