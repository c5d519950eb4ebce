"""The link that Home Assistant is given leads another machine to the agent's page."""

import json
import os
import shutil

import pytest

from harness.lan import BOARD, SERVER, lan
from harness.wait import wait_until

LINK = f"http://{BOARD}:8080/"


@pytest.mark.parametrize(
    ("address", "container", "link"),
    [
        ("off", False, None),
        ("127.0.0.1:8080", False, None),
        (":8080", False, LINK),
        (":8080", True, None),
        (f"{BOARD}:8080", True, LINK),
    ],
)
def test_link(tmp_path, address, container, link):
    with lan(tmp_path) as (server, board):
        config = server.write("mosquitto.conf", "user root\nallow_anonymous true\nlistener 1883\n")
        server.start("mosquitto", ["mosquitto", "-c", config])
        wait_until(lambda: " running" in server.log("mosquitto"), "Mosquitto")
        wait_until(lambda: "state UP" in board.run("ip", "link", "show", "eth0"), "the cable")
        settings = {"ID": "hall", "BROKER": f"tcp://{SERVER}", "HTTP_ADDR": address, "STATE_DIR": "off"}
        settings |= {"PANELS": "a", "PANEL_A_CHIP": "is31fl3733", "PANEL_A_BUS": "sim"}
        # It gets a root of its own, as the tests may run in a container.
        shutil.copy(os.environ["INTEROP_AGENT"], board.directory / "ledagent")
        if container:
            board.write(".dockerenv", "")
        board.start(
            "agent", ["chroot", board.directory, "/ledagent"], {f"LEDAGENT_{k}": v for k, v in settings.items()}
        )

        configs = server.run("mosquitto_sub", "-h", "127.0.0.1", "-t", "homeassistant/device/#", "-C", 2, "-W", 20)
        assert [json.loads(line)["device"].get("configuration_url") for line in configs.splitlines()] == [link] * 2
        if link:
            assert "<title>" in server.run("busybox", "wget", "-qO-", link)
