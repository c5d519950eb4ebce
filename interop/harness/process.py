"""A server in a child process."""

import os
import signal
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from harness.net import listening
from harness.wait import wait_until


class Server:
    """Runs inside a with block, where it can be stopped and started again.

    It inherits no settings from the environment. All its runs log to one file in its directory.
    """

    def __init__(
        self, command: Sequence[object], directory: Path, port: int, env: Mapping[str, str] | None = None
    ) -> None:
        directory.mkdir(parents=True, exist_ok=True)
        self.command = [str(word) for word in command]
        self.directory = directory
        self.port = port
        self.env = dict(env or {})
        self._log = directory / "output.log"
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        """Start the server and wait until it is ready."""
        with self._log.open("ab") as log:
            process = self._process = subprocess.Popen(
                self.command,
                cwd=self.directory,
                env={"PATH": os.environ["PATH"], "HOME": str(self.directory), **self.env},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
            )

        def up() -> bool:
            assert process.poll() is None, f"{self.command[0]} exited with {process.returncode}:\n{self.log()}"
            return listening(self.port) and self.ready()

        wait_until(up, f"{self.command[0]} to start; see {self._log}", timeout=180)

    def ready(self) -> bool:
        """Say whether a server that listens has also finished starting."""
        return True

    def stop(self, how: signal.Signals = signal.SIGTERM) -> None:
        process, self._process = self._process, None
        if process is None:
            return
        process.send_signal(how)
        try:
            process.wait(timeout=30)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
            raise

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """Suspend the server for the time of a with block. Unlike in a restart, it keeps all that it has in memory."""
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    def send_signal(self, number: signal.Signals) -> None:
        assert self._process is not None, "the server is not running"
        self._process.send_signal(number)

    def restart(self) -> None:
        self.stop()
        self.start()

    def log(self) -> str:
        return self._log.read_text(errors="replace")
