"""`ledagent setup` at a terminal, and against Mosquitto's access rules. test_packages.py has it after the .deb."""

import os
import select
import signal
import subprocess
import termios
from contextlib import contextmanager
from pathlib import Path

import pytest

from harness.login import broker_with_login
from harness.wait import TIMEOUT

ACL = Path(__file__).parent.parent / "deploy/mosquitto/acl"
PASSWORD = "it's a $ecret\tü"
# With a panel in the file, setup does not look at this machine's buses.
SETTINGS = "LEDAGENT_ID=porch\nLEDAGENT_PANELS=sign\nLEDAGENT_PANEL_SIGN_BOARD=led-shim\nLEDAGENT_PANEL_SIGN_BUS=sim\n"


@pytest.fixture
def settings(tmp_path):
    path = tmp_path / "sign.env"
    path.write_text(SETTINGS)
    return path


def setup_command(settings):
    return [os.environ["INTEROP_AGENT"], "setup", "--env-file", settings]


class Terminal:
    """A pseudo-terminal, and all that has appeared on it."""

    def __init__(self, keyboard, process):
        self.keyboard = keyboard
        self.process = process
        self.screen = b""

    def expect(self, text):
        start = len(self.screen)
        while text.encode() not in self.screen[start:]:
            assert select.select([self.keyboard], [], [], TIMEOUT)[0], f"no {text!r} in {self.screen}"
            self.screen += os.read(self.keyboard, 1)

    def answer(self, question, keys):
        self.expect(question)
        os.write(self.keyboard, keys.encode())


@contextmanager
def at_a_terminal(settings):
    """Run setup until the block ends, and check that it leaves the terminal as it was."""
    keyboard, device = os.openpty()
    before = termios.tcgetattr(device)
    command = ["setsid", "--ctty", *setup_command(settings)]  # Ctrl-C goes to a controlling terminal's programs.
    process = subprocess.Popen(command, stdin=device, stdout=device, stderr=device)
    try:
        yield Terminal(keyboard, process)
        process.wait(TIMEOUT)
        assert termios.tcgetattr(device) == before
    finally:
        process.kill()
        process.wait()
        os.close(keyboard)
        os.close(device)


def test_the_password_is_not_shown_and_can_be_corrected(tmp_path, settings):
    with (
        broker_with_login(tmp_path / "broker", "porch", PASSWORD) as broker,
        at_a_terminal(settings) as terminal,
    ):
        terminal.answer("address", broker.url + "\r")
        terminal.answer("User name", "porch\r")
        terminal.answer("Password", f"wrong\x15{PASSWORD}é\x7f\r")  # Ctrl-U and Backspace
        terminal.expect("send porch/sign text Hello")
    assert terminal.process.returncode == 0
    assert b"wrong" not in terminal.screen
    assert b"ecret" not in terminal.screen


@pytest.mark.parametrize("how", ["Ctrl-C at a question", "Ctrl-C in the password", "SIGTERM in the password"])
def test_an_interruption_changes_nothing(tmp_path, settings, broker, how):
    with at_a_terminal(settings) as terminal:
        terminal.answer("address", broker.url + "\r")
        if how == "Ctrl-C at a question":
            terminal.answer("User name", "\x03")
        else:
            terminal.answer("User name", "porch\r")
            terminal.answer("Password", "half\x03" if "Ctrl-C" in how else "")
        if "SIGTERM" in how:
            terminal.process.send_signal(signal.SIGTERM)
        terminal.expect("nothing was changed")
    assert terminal.process.returncode == 1
    assert settings.read_text() == SETTINGS
    assert [path for path in tmp_path.iterdir() if path.is_file()] == [settings]


@pytest.mark.parametrize(("config", "want"), [(f"acl_file {ACL}", "hall"), ("", "porch")], ids=["confined", "free"])
def test_the_id_follows_the_user_name_only_where_the_access_rules_demand_it(tmp_path, settings, config, want):
    with broker_with_login(tmp_path / "broker", "hall", PASSWORD, config) as broker:
        answers = f"{broker.url}\nhall\n{PASSWORD}\nyes\n"
        done = subprocess.run(setup_command(settings), input=answers, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stdout + done.stderr
    assert settings.read_text().startswith(f"LEDAGENT_ID={want}\n")
    assert f"send {want}/sign" in done.stdout
