"""Imports blueprints from URLs into a new Home Assistant, as its "Import blueprint" dialog does.

Run it only inside a network namespace: Home Assistant's HTTP client starts zeroconf, which sends multicast.
The arguments are a directory and the URLs. It prints the blueprints that Home Assistant then lists, as JSON.
"""

import json
import sys
from pathlib import Path

from harness.hass import HomeAssistant


def main(directory: str, *urls: str) -> None:
    with HomeAssistant(Path(directory), in_own_network=True) as hass:
        for url in urls:
            preview = hass.websocket("blueprint/import", url=url)
            assert not preview["validation_errors"], preview["validation_errors"]
            path = preview["suggested_filename"]
            hass.websocket("blueprint/save", domain="automation", path=path, yaml=preview["raw_data"], source_url=url)
        print(json.dumps(hass.websocket("blueprint/list", domain="automation")))


if __name__ == "__main__":
    main(*sys.argv[1:])
