"""Home Assistant, on one machine, imports the blueprints from the page of an agent on another."""

import json
import os
import sys
from pathlib import Path

from harness.automations import USABLE_BLUEPRINTS
from harness.lan import BOARD, lan
from harness.wait import wait_until

PAGE = f"http://{BOARD}:8080"


def test_import(tmp_path):
    with lan(tmp_path) as (server, board):
        settings = {"ID": "hall", "BROKER": "embedded", "HTTP_ADDR": ":8080", "STATE_DIR": "off"}
        settings |= {"PANELS": "a", "PANEL_A_CHIP": "is31fl3733", "PANEL_A_BUS": "sim"}
        board.start("agent", [os.environ["INTEROP_AGENT"]], {f"LEDAGENT_{k}": v for k, v in settings.items()})
        listing = wait_until(
            lambda: server.attempt("busybox", "wget", "-qO-", f"{PAGE}/api/blueprints").stdout, "the page"
        )
        names = {blueprint["file"]: blueprint["name"] for blueprint in json.loads(listing)}

        files = [file.name for file in USABLE_BLUEPRINTS]
        urls = [f"{PAGE}/blueprints/{file}" for file in files]
        command = [sys.executable, "-m", "harness.import_blueprints", tmp_path / "hass", *urls]
        imported = json.loads(server.run(*command, env={"PYTHONPATH": str(Path(__file__).parent)}))

    assert len(files) >= 5
    for file, url in zip(files, urls, strict=True):
        metadata = imported[f"{BOARD}/{file}"]["metadata"]
        # With the source's address, "Re-import blueprint" can fetch a new version.
        assert (metadata["name"], metadata["source_url"]) == (names[file], url)
