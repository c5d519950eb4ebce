"""Two hosts on a cable, in namespaces of their own, so that no packet reaches a real network."""

import os
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from harness.wait import wait_until

Command = Sequence[object]


class Host:
    """A network and a mount namespace, in which the user is root. Its programs end with the stack."""

    def __init__(self, stack: ExitStack, directory: Path, beside: "Host | None" = None) -> None:
        directory.mkdir(parents=True)
        self.directory = directory
        self._stack = stack
        self._enter = beside._enter if beside else []
        user = [] if beside else ["--user", "--map-root-user"]
        holder = ["unshare", *user, "--net", "--mount", "sh", "-c", "echo ready; exec sleep 3600"]
        process = self.start("holder", holder)
        wait_until(lambda: self.log("holder"), "a namespace")
        assert self.log("holder") == "ready\n", "these tests need user namespaces"
        self.pid = process.pid
        self._enter = ["nsenter", "-t", self.pid, "--user", "--net", "--mount", "--preserve-credentials"]
        self.run("ip", "link", "set", "lo", "up")
        self.run("mount", "-t", "tmpfs", "none", "/run")
        self.replace("/etc/hosts", "127.0.0.1 localhost\n")
        self.replace("/etc/nsswitch.conf", "hosts: files dns\npasswd: files\ngroup: files\n")
        self.replace("/etc/resolv.conf", "nameserver 127.0.0.1\n")

    def _words(self, command: Command) -> list[str]:
        return [str(word) for word in (*self._enter, *command)]

    def attempt(self, *command: object, env: Mapping[str, str] | None = None) -> subprocess.CompletedProcess[str]:
        env = {"PATH": os.environ["PATH"], **(env or {})}
        return subprocess.run(self._words(command), env=env, capture_output=True, text=True, timeout=300)

    def run(self, *command: object, env: Mapping[str, str] | None = None) -> str:
        done = self.attempt(*command, env=env)
        assert done.returncode == 0, f"{command}: {done.stdout}{done.stderr}"
        return done.stdout

    def start(self, name: str, command: Command, env: Mapping[str, str] | None = None) -> subprocess.Popen[bytes]:
        with (self.directory / f"{name}.log").open("ab") as log:
            env = {"PATH": os.environ["PATH"], **(env or {})}
            process = subprocess.Popen(self._words(command), env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return process

    def log(self, name: str) -> str:
        return (self.directory / f"{name}.log").read_text(errors="replace")

    def write(self, name: str, text: str) -> Path:
        path = self.directory / name
        path.write_text(text)
        return path

    def replace(self, path: str, text: str) -> None:
        """Give this host its own version of a system file."""
        own = self.directory / Path(path).name
        mounted = own.exists()
        own.write_text(text)
        if mounted:
            return
        # systemd-resolved makes /etc/resolv.conf a link into /run, which is empty here.
        target = Path(path).resolve()
        if target.is_relative_to("/run"):
            self.run("install", "-D", "/dev/null", target)
        self.run("mount", "--bind", own, path)

    def limit(self, rate: str) -> None:
        """Slow down what this host sends, to a rate such as 64kbit."""
        self.run("ip", "link", "set", "eth0", "gso_max_segs", "1")
        self.run("tc", "qdisc", "replace", "dev", "eth0", "root", "tbf", "rate", rate, "burst", "4k", "latency", "1s")

    def start_avahi(self, name: str, ipv4: bool = True) -> None:
        """Answer to name.local."""
        # It insists that its user exists, even when it does not change to it.
        self.replace("/etc/passwd", "root:x:0:0::/:\navahi:x:0:0::/:\n")
        self.replace("/etc/group", "root:x:0:\navahi:x:0:\n")
        server = f"host-name={name}\nenable-dbus=no\nuse-ipv4={'yes' if ipv4 else 'no'}\nuse-ipv6=yes"
        config = self.write("avahi.conf", f"[server]\n{server}\n")
        root = Path(os.environ["INTEROP_AVAHI"])
        libraries = ":".join(str(path.parent) for path in root.glob("**/libavahi-co*.so.*"))
        libraries += "".join(f":{path.parent}" for path in root.glob("**/libd*.so.*"))
        command = [root / "usr/sbin/avahi-daemon", "-f", config, "--no-drop-root", "--no-chroot", "--no-rlimits"]
        self.start("avahi", command, {"LD_LIBRARY_PATH": libraries})
        wait_until(lambda: "startup complete" in self.log("avahi"), f"avahi; see {self.directory}")


SERVER, BOARD = "192.0.2.1", "192.0.2.2"


@contextmanager
def lan(directory: Path) -> Iterator[tuple[Host, Host]]:
    """Yield a server and a board, which have no route to anywhere else."""
    with ExitStack() as stack:
        server = Host(stack, directory / "server")
        board = Host(stack, directory / "board", beside=server)
        server.run("ip", "link", "add", "name", "eth0", "type", "veth", "peer", "name", "eth0", "netns", board.pid)
        for host, address in ((server, SERVER), (board, BOARD)):
            host.run("sh", "-c", "echo 0 >/proc/sys/net/ipv6/conf/eth0/accept_dad")
            host.run("ip", "address", "add", f"{address}/24", "dev", "eth0")
            host.run("ip", "link", "set", "eth0", "up")
        yield server, board
