"""Each way to install the agent, up to a frame from Mosquitto. Nothing is installed on this machine itself."""

import configparser
import contextlib
import json
import os
import platform
import re
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import pytest

from harness.agent import Agent
from harness.automations import BLUEPRINTS
from harness.login import broker_with_login
from harness.net import HOST, free_port, request
from harness.wait import TIMEOUT, wait_equal, wait_until

REPOSITORY = Path(__file__).parent.parent
UNIT = REPOSITORY / "deploy/systemd/ledagent.service"
ARCH = {"x86_64": "amd64", "aarch64": "arm64"}[platform.machine()]
PANEL = {"PANELS": "sign", "PANEL_SIGN_CHIP": "is31fl3733", "PANEL_SIGN_BUS": "sim"}
DIAGONAL = ["." * y + "#" + "." * (15 - y) for y in range(12)]

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="it gives files to other users, which needs root")


def run(*command, env=None, cwd=None):
    """Return a command's output. The Go caches are those of the caller, so little is compiled twice."""
    words = [str(word) for word in command]
    done = subprocess.run(words, env=os.environ | (env or {}), cwd=cwd, capture_output=True, text=True, timeout=1200)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def new_agent(directory, broker, *command, **settings):
    agent = Agent.configured(directory / "agent", broker, **{"ID": "hall", **PANEL, **settings})
    agent.command = [str(word) for word in command] or agent.command
    return agent


def takes_a_frame(agent, mqtt, name="hall"):
    wait_equal(lambda: mqtt.payloads(f"ledagent/{name}/availability")[-1:], [b"online"])
    mqtt.publish(f"ledagent/{name}/sign/frame/set", bytes(255 * (dot == "#") for dot in "".join(DIAGONAL)))
    wait_equal(lambda: agent.picture("sign"), DIAGONAL)


def serves_a_blueprint(agent):
    served = request("GET", agent.port, "/blueprints/notify.yaml").content
    assert served == (BLUEPRINTS / "notify.yaml").read_bytes()


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(REPOSITORY / "deploy/build", env={"DIST": str(folder), "VERSION": "1.0.0"})
    return folder


@pytest.fixture
def root(tmp_path):
    """An empty system, which knows no user but root."""
    folder = tmp_path / "root"
    (folder / "var/lib/dpkg").mkdir(parents=True)
    (folder / "etc").mkdir()
    (folder / "etc/passwd").write_text("root:x:0:0::/root:/bin/sh\n")
    (folder / "etc/group").write_text("root:x:0:\n")
    return folder


def dpkg(root, *args):
    return run("dpkg", f"--root={root}", f"--log={root}/log", "--force-script-chrootless,depends,confold", *args)


@pytest.mark.parametrize(("arch", "go"), [("amd64", "GOARCH=amd64"), ("arm64", "GOARCH=arm64"), ("armhf", "GOARM=6")])
def test_packages_hold_static_binaries(dist, tmp_path, arch, go):
    deb = dist / f"ledagent_1.0.0_{arch}.deb"
    assert run("dpkg-deb", "--show", "--showformat=${Version} ${Architecture}", deb) == f"1.0.0 {arch}"
    run("dpkg-deb", "--extract", deb, tmp_path)
    assert (tmp_path / "usr/bin/ledagent").read_bytes() == (dist / f"ledagent_1.0.0_linux_{arch}").read_bytes()
    shipped = tmp_path / "usr/share/doc/ledagent/licenses"
    assert {path.name for path in shipped.iterdir()} == {path.name for path in (REPOSITORY / "licenses").iterdir()}
    blueprints = {path.name: path.read_bytes() for path in (tmp_path / "usr/share/ledagent/blueprints").iterdir()}
    assert blueprints == {path.name: path.read_bytes() for path in BLUEPRINTS.glob("*.yaml")}
    assert {go, "CGO_ENABLED=0"} <= set(run("go", "version", "-m", tmp_path / "usr/bin/ledagent").split())


@needs_root
def test_install_upgrade_and_purge(dist, root, tmp_path, broker, mqtt):
    settings, state = root / "etc/ledagent/ledagent.env", root / "var/lib/ledagent"
    enabled = root / "etc/systemd/system/multi-user.target.wants/ledagent.service"
    dpkg(root, "--install", dist / f"ledagent_1.0.0_{ARCH}.deb")
    groups = {line.split(":")[0]: line.split(":")[2:] for line in (root / "etc/group").read_text().splitlines()}
    assert [groups[name][1] for name in ("i2c", "spi", "gpio")] == ["ledagent"] * 3
    access = (0o100640, 0, int(groups["ledagent"][0]))
    assert (settings.stat().st_mode, settings.stat().st_uid, settings.stat().st_gid) == access
    assert enabled.is_symlink()

    # As systemd would run it, with all its settings in the file.
    agent = new_agent(tmp_path, broker, root / "usr/bin/ledagent", "--env-file", settings)
    del agent.env["LEDAGENT_STATE_DIR"]
    edited = settings.read_text() + "".join(f"{name}={value}\n" for name, value in agent.env.items())
    settings.write_text(edited)
    agent.env = {"STATE_DIRECTORY": str(state)}
    with agent:
        takes_a_frame(agent, mqtt)
        assert mqtt.latest("ledagent/hall/info")["version"] == "1.0.0"

    run(REPOSITORY / "deploy/build", ARCH, env={"DIST": str(tmp_path), "VERSION": "1.0.1"})
    dpkg(root, "--install", tmp_path / f"ledagent_1.0.1_{ARCH}.deb")
    assert settings.read_text() == edited
    assert (settings.stat().st_mode, settings.stat().st_uid, settings.stat().st_gid) == access
    with agent:
        wait_equal(lambda: mqtt.latest("ledagent/hall/info")["version"], "1.0.1")
        wait_equal(lambda: agent.picture("sign"), DIAGONAL)

    dpkg(root, "--remove", "ledagent")
    assert settings.exists()
    assert (state / "hall.json").exists()
    dpkg(root, "--purge", "ledagent")
    assert [path for path in (settings, state, enabled) if os.path.lexists(path)] == []


def on_the_pi(root, *command, host="raspberrypi", user="0:0"):
    """Return a command line that runs with root as its whole file system, and a host name of its own.

    Its /dev has only null, so it can reach none of this machine's buses.
    """
    enter = 'root=$1 user=$2; mount --bind /dev/null "$root/dev/null" && hostname "$3" && shift 3'
    enter += ' && exec chroot --userspec="$user" "$root" "$@"'
    return ["unshare", "--mount", "--uts", "sh", "-c", enter, "sh", str(root), user, host, *command]


def add_what_a_system_has(root):
    """Add /dev/null, a shell, and a systemctl that only writes down what it is asked."""
    for folder in ("dev", "bin"):
        (root / folder).mkdir()
    (root / "dev/null").touch()
    shutil.copy(shutil.which("busybox"), root / "bin/sh")
    (root / "usr/bin/systemctl").write_text('#!/bin/sh\necho "$@" >>/systemctl.log\n')
    (root / "usr/bin/systemctl").chmod(0o755)


def installed_service(root, directory, port):
    """Return the agent as systemd would start it from the installed unit."""
    unit = configparser.ConfigParser(strict=False)
    unit.read(root / "usr/lib/systemd/system/ledagent.service")
    service = unit["Service"]
    users = {line.split(":")[0]: line.split(":")[2:4] for line in (root / "etc/passwd").read_text().splitlines()}
    uid, gid = users[service["User"]]
    state = f"/var/lib/{service['StateDirectory']}"
    run("install", "-d", "-o", uid, "-g", gid, "-m", service["StateDirectoryMode"], f"{root}{state}")
    agent = Agent([], directory, port, {"STATE_DIRECTORY": state})
    agent.command = on_the_pi(root, *service["ExecStart"].split(), user=f"{uid}:{gid}")
    return agent


def has_an_h(picture):
    """Say whether a picture has two tall stems side by side, with one bar between them."""
    columns = " ".join("".join(column) for column in zip(*picture, strict=True))
    return re.search(r"(\.*#{5,}\.*)( \.+#\.+)+ \1", columns) is not None


@needs_root
def test_from_the_package_through_setup_to_a_text(dist, root, tmp_path):
    password = ' it\'s "pa$SW0RD" #ü\\'
    assert "sudo ledagent setup" in dpkg(root, "--install", dist / f"ledagent_1.0.0_{ARCH}.deb")
    add_what_a_system_has(root)
    settings = root / "etc/ledagent/ledagent.env"
    port = free_port()  # The test looks at the LEDs through the web page.
    settings.write_text(settings.read_text() + f"LEDAGENT_HTTP_ADDR={HOST}:{port}\n")
    lines_before, stat_before = settings.read_text().splitlines(), settings.stat()

    with broker_with_login(tmp_path / "broker", "sign", password) as broker:
        answers = ["scroll-phat-hd", "sim", broker.url, "sign", "wrong", "", password]
        command = on_the_pi(root, "ledagent", "setup")
        done = subprocess.run(command, input="\n".join(answers), capture_output=True, text=True, timeout=120)
        dialogue = done.stdout + done.stderr
        assert done.returncode == 0, dialogue
        assert dialogue.count("The broker refused this user name or password.") == 1
        assert "SW0RD" not in dialogue
        assert (root / "systemctl.log").read_text() == "restart ledagent.service\n"
        assert [line for line in settings.read_text().splitlines() if line in lines_before] == lines_before
        for field in ("st_mode", "st_uid", "st_gid"):
            assert getattr(settings.stat(), field) == getattr(stat_before, field)

        sudo, *send = dialogue.splitlines()[-1].split()
        assert (sudo, send) == ("sudo", ["ledagent", "send", "raspberrypi/sign", "text", "Hello"])
        with installed_service(root, tmp_path / "agent", port) as agent:
            wait_equal(lambda: "Panels online: 1 of 1" in run(*on_the_pi(root, "ledagent", "fleet")), True)
            wait_equal(lambda: agent.picture("sign"), ["#" * 17] * 7)
            assert run(*on_the_pi(root, *send)) == "raspberrypi/sign: ok\n"
            wait_until(lambda: has_an_h(agent.picture("sign")), "an H on the panel")

    # The service keeps the id that it saved, and check says so. Other users are told why they get no settings.
    assert "Agent id: raspberrypi (saved in" in run(*on_the_pi(root, "ledagent", "check", host="renamed"))
    stranger = subprocess.run(on_the_pi(root, "ledagent", "check", user="1000:1000"), capture_output=True, timeout=60)
    assert b"may not read /etc/ledagent/ledagent.env" in stranger.stderr
    assert b"no panel is configured" in stranger.stderr


def test_the_examples_in_the_settings_file_are_valid(tmp_path):
    examples = re.findall(r"^#(LEDAGENT_.*)", (REPOSITORY / "deploy/ledagent.env").read_text(), re.MULTILINE)
    (tmp_path / "env").write_text("\n".join(line for line in examples if not re.search("_(FILE|DIR)=", line)))
    report = run(os.environ["INTEROP_AGENT"], "--env-file", tmp_path / "env", "check")
    assert report.startswith("sign: 17×7 mono")
    assert "warning" not in report


def test_systemd_accepts_the_unit(dist, root):
    run("dpkg-deb", "--extract", dist / f"ledagent_1.0.0_{ARCH}.deb", root)
    shutil.copytree("/lib/systemd/system", root / "usr/lib/systemd/system", symlinks=True, dirs_exist_ok=True)
    verify = ["systemd-analyze", "verify", f"--root={root}", "--man=no", "--recursive-errors=no"]
    assert run(*verify, "ledagent.service") == ""
    run("systemd-analyze", "security", "--offline=yes", "--threshold=20", UNIT)


def test_systemd_hears_of_an_agent_without_a_broker_and_restarts_it_after_the_watchdog(tmp_path, broker):
    unit = configparser.ConfigParser(strict=False)
    unit.read(UNIT)
    broker.stop()
    agent = new_agent(tmp_path, broker)
    env = dict([unit["Service"]["Environment"].split("=")], NOTIFY_SOCKET="../notify", WATCHDOG_USEC="300000")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd, contextlib.chdir(tmp_path):
        systemd.bind("notify")  # A whole path could be too long for a socket.
        systemd.settimeout(TIMEOUT)
        command = ["prlimit", "--core=0", *agent.command]
        with subprocess.Popen(command, env=agent.env | env, cwd=agent.directory, stderr=subprocess.DEVNULL) as process:
            try:
                assert [systemd.recv(64) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
                process.send_signal(signal.SIGABRT)
                # Go's usual status 2 is the one after which the unit does not restart.
                assert process.wait(TIMEOUT) == -signal.SIGABRT
            finally:
                process.kill()


def test_armv6(dist, tmp_path, broker, mqtt):
    qemu = ["qemu-arm-static", "-cpu", "arm1176"]  # The first Raspberry Pi's, and the Zero's.
    with new_agent(tmp_path, broker, *qemu, dist / "ledagent_1.0.0_linux_armhf") as agent:
        takes_a_frame(agent, mqtt)


def test_go_install_from_a_clone(tmp_path, broker, mqtt):
    run("git", "clone", "--quiet", REPOSITORY.as_uri(), tmp_path / "clone")
    run("go", "install", "./cmd/ledagent", cwd=tmp_path / "clone", env={"GOBIN": str(tmp_path)})
    with new_agent(tmp_path, broker, tmp_path / "ledagent") as agent:
        takes_a_frame(agent, mqtt)
        serves_a_blueprint(agent)


@pytest.fixture
def buildah(tmp_path):
    """The command, with a store of its own."""
    store = tmp_path / "store"
    yield ["buildah", "--storage-driver", "vfs", "--root", store / "root", "--runroot", store / "run"]
    shutil.rmtree(store)


def build_image(buildah, *options):
    """Build the Dockerfile against a builder of BusyBox, with this machine's Go and its caches mounted."""
    folders = ("GOROOT", "GOCACHE", "GOMODCACHE")
    go = json.loads(run("go", "env", "-json", *folders, "GOFLAGS"))  # With other flags, the cache would not fit.
    run("go", "mod", "download", cwd=REPOSITORY)
    base = run(*buildah, "from", "scratch").strip()
    for name in ("sh", "mkdir", "chmod"):
        run(*buildah, "copy", base, shutil.which("busybox"), f"/bin/{name}")
    run(*buildah, "copy", base, *["/etc/ssl/certs/ca-certificates.crt"] * 2)
    env = go | {"PATH": f"{go['GOROOT']}/bin:/bin", "GOPROXY": "off", "GOTMPDIR": "/"}
    run(*buildah, "config", *(f"--env={name}={value}" for name, value in env.items()), base)
    run(*buildah, "commit", "--rm", base, "builder")

    volumes = [f"--volume={go[name]}:{go[name]}" for name in folders]
    flags = ["--isolation=chroot", "--pull-never", "--format=docker", "--build-arg=BUILDER=localhost/builder"]
    run(*buildah, "build", *flags, *volumes, *options, "--tag=ledagent", REPOSITORY)
    run(*buildah, "from", "--pull-never", "--name=agent", "localhost/ledagent")
    return "agent"


@needs_root
@pytest.mark.usefixtures("dist")
def test_the_image(buildah, tmp_path, broker, mqtt):
    container = build_image(buildah, "--build-arg=VERSION=1.0.0")
    image = json.loads(run(*buildah, "inspect", "--type=image", "ledagent"))["Docker"]["config"]
    assert list(image["Volumes"]) == ["/var/lib/ledagent"]
    files = Path(run(*buildah, "mount", container).strip())
    assert (files / "etc/ssl/certs/ca-certificates.crt").stat().st_size > 0

    # With no id set, it takes the host name and saves that on the volume.
    agent = new_agent(tmp_path, broker, ID="")
    del agent.env["LEDAGENT_STATE_DIR"]
    inside = [*buildah, "run", "--isolation=chroot", *(f"--env={k}={v}" for k, v in agent.env.items()), container]
    agent.command = [str(word) for word in inside + image["Entrypoint"]]
    with agent:
        assert mqtt.latest("ledagent/+/info")["version"] == "1.0.0"
        [saved] = (tmp_path / "store").rglob("id")
        assert saved.stat().st_uid == 65532
        takes_a_frame(agent, mqtt, saved.read_text().strip())
        serves_a_blueprint(agent)
        assert run(*inside, *image["Healthcheck"]["Test"][1:]) == "healthy\n"
    wait_equal(lambda: mqtt.payloads("ledagent/+/availability")[-1], b"offline")
    assert (files / "tmp").stat().st_mode & 0o7777 == 0o1777


@needs_root
@pytest.mark.usefixtures("dist")
def test_the_image_for_armv6(buildah):
    # Buildah 1.28 leaves BUILDPLATFORM unset in a FROM line.
    container = build_image(buildah, "--platform=linux/arm/v6", f"--build-arg=BUILDPLATFORM=linux/{ARCH}")
    binary = Path(run(*buildah, "mount", container).strip()) / "usr/bin/ledagent"
    assert {"GOARCH=arm", "GOARM=6"} <= set(run("go", "version", "-m", binary).split())
