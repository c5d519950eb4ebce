"""A Mosquitto broker that asks for a password."""

import subprocess
from pathlib import Path

from harness.mosquitto import Mosquitto


def broker_with_login(directory: Path, user: str, password: str, config: str = "") -> Mosquitto:
    """Return a broker that lets in only this user. config has further lines for mosquitto.conf."""
    passwords = directory / "passwd"
    broker = Mosquitto(directory, f"password_file {passwords}\n{config}")
    passwords.touch(0o600)
    subprocess.run(["mosquitto_passwd", "-b", passwords, user, password], check=True, timeout=60)
    return broker
