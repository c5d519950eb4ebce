"""The Mosquitto broker."""

import getpass
import signal
from pathlib import Path

from harness.net import HOST, free_port
from harness.process import Server
from harness.wait import wait_until


class Mosquitto(Server):
    """A broker that forgets its retained messages when it is restarted.

    config follows the listener's line in mosquitto.conf, so it can add passwords, an ACL or TLS.
    """

    def __init__(self, directory: Path, config: str = "allow_anonymous true") -> None:
        path = directory / "mosquitto.conf"
        super().__init__(["mosquitto", "-c", path], directory, free_port())
        # Started by root, it would change to a user that cannot read the test's files.
        path.write_text(f"user {getpass.getuser()}\nlistener {self.port} {HOST}\n{config}\n")
        self.url = f"tcp://{HOST}:{self.port}"

    def save(self) -> None:
        """Write the retained messages to disk, as an autosave does. It needs persistence in its directory."""
        database = self.directory / "mosquitto.db"
        database.unlink(missing_ok=True)
        self.send_signal(signal.SIGUSR1)
        wait_until(database.exists, "Mosquitto to save")
