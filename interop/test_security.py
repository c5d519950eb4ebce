"""TLS, passwords, WebSockets, failover and access rules, against Mosquitto."""

import json
import re
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from harness.agent import Agent
from harness.mosquitto import Mosquitto
from harness.mqtt import Client
from harness.net import HOST, free_port
from harness.wait import wait_equal, wait_until

DEPLOY = Path(__file__).parent.parent / "deploy"
PASSWORD = "]}:^#$ s3cret \"'\\%41@/,".ljust(64, "x")
PANEL = {"PANELS": "sign", "PANEL_SIGN_CHIP": "is31fl3733", "PANEL_SIGN_BUS": "sim"}
FULL = ["#" * 16] * 12


def run(*command, **options):
    subprocess.run([str(word) for word in command], check=True, capture_output=True, timeout=60, **options)


def new_agent(directory, broker, name="hall", **settings):
    return Agent.configured(directory / name, broker, **{"ID": name, "LOG_LEVEL": "trace", **PANEL, **settings})


def login(name):
    return {"USERNAME": name, "PASSWORD": PASSWORD}


def tool(agent, *args, **settings):
    """Run a subcommand with an agent's settings and these changes, whether it succeeds or not."""
    env = agent.env | {f"LEDAGENT_{key}": value for key, value in settings.items()}
    return subprocess.run([agent.command[0], *args], env=env, capture_output=True, text=True, timeout=60)


def logged(agent, text):
    wait_until(lambda: text in agent.log(), f"{text!r} in {agent.directory}", timeout=40)
    assert "s3cret" not in agent.log()


def online(agent):
    logged(agent, '"message":"online"')


def takes_a_frame(agent):
    online(agent)
    assert agent.run("send", "hall/sign", "frame", json.dumps([255] * 192)) == "hall/sign: ok\n"
    wait_equal(lambda: agent.picture("sign"), FULL)


@pytest.fixture(scope="module")
def pki(tmp_path_factory):
    """A folder with NAME.pem and NAME.key for two authorities, and for those that the first vouches for."""
    folder = tmp_path_factory.mktemp("pki")

    def issue(name, *options):
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", f"{name}.key"]
        run("openssl", "req", "-x509", *key, "-subj", f"/CN={name}", "-out", f"{name}.pem", *options, cwd=folder)

    signed = ["-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE"]
    issue("ca")
    issue("stranger")
    issue("broker", *signed, "-addext", f"subjectAltName=IP:{HOST}")
    issue("elsewhere", *signed, "-addext", "subjectAltName=IP:127.0.0.2")
    issue("hall", *signed)
    return folder


def tls(pki, name="broker"):
    return f"cafile {pki}/ca.pem\ncertfile {pki}/{name}.pem\nkeyfile {pki}/{name}.key\n"


@contextmanager
def supplied_broker(directory, extra=""):
    """Mosquitto with deploy/mosquitto's configuration and ACL, moved to loopback."""
    passwords = directory / "passwd"
    passwords.touch(0o600)
    for user in ("hall", "shed", "homeassistant", "operator", "monitor"):
        run("mosquitto_passwd", "-b", passwords, user, PASSWORD)
    config = (DEPLOY / "mosquitto/mosquitto.conf").read_text().replace("\nlistener 1883\n", "\n")
    assert not re.search("^listener", config, re.MULTILINE)
    config = config.replace("/mosquitto/config", str(DEPLOY / "mosquitto")).replace("/mosquitto/data", str(directory))
    with Mosquitto(directory / "mosquitto", config + extra) as server:
        yield server


@pytest.fixture
def guarded(tmp_path):
    with supplied_broker(tmp_path) as server:
        yield server


def client(broker, user):
    connection = Client(broker.port)
    connection.paho.username_pw_set(user, PASSWORD)
    return connection


def test_tls(tmp_path, pki):
    with Mosquitto(tmp_path / "mosquitto", "allow_anonymous true\n" + tls(pki)) as broker:
        url = f"mqtts://{HOST}:{broker.port}"
        with new_agent(tmp_path, broker, BROKER=url, CA_FILE=f"{pki}/ca.pem") as agent:
            takes_a_frame(agent)


@pytest.mark.parametrize(("certificate", "trusted"), [("broker", "stranger"), ("broker", None), ("elsewhere", "ca")])
def test_an_untrusted_certificate_is_named(tmp_path, pki, certificate, trusted):
    with Mosquitto(tmp_path / "mosquitto", "allow_anonymous true\n" + tls(pki, certificate)) as broker:
        settings = {"BROKER": f"ssl://{HOST}:{broker.port}", "CA_FILE": f"{pki}/{trusted}.pem" if trusted else ""}
        with new_agent(tmp_path, broker, **settings, **login("hall")) as agent:
            logged(agent, "certificate is not trusted")
        assert "ledagent-hall" not in broker.log()


def test_a_client_certificate_is_the_login(tmp_path, pki):
    with supplied_broker(tmp_path, tls(pki) + "require_certificate true\nuse_identity_as_username true") as broker:
        secure = {"BROKER": f"mqtts://{HOST}:{broker.port}", "CA_FILE": f"{pki}/ca.pem"}
        with new_agent(tmp_path, broker, **secure, CERT_FILE=f"{pki}/hall.pem", KEY_FILE=f"{pki}/hall.key") as agent:
            takes_a_frame(agent)
        with new_agent(tmp_path, broker, "shed", **secure) as agent:
            logged(agent, "LEDAGENT_CERT_FILE")


@pytest.mark.parametrize("scheme", ["ws", "wss"])
def test_websockets(tmp_path, pki, scheme):
    port = free_port()
    config = f"allow_anonymous true\nlistener {port} {HOST}\nprotocol websockets\nsocket_domain ipv4\n"
    with Mosquitto(tmp_path / "mosquitto", config + (tls(pki) if scheme == "wss" else "")) as broker:
        url = f"{scheme}://{HOST}:{port}/mqtt"
        with new_agent(tmp_path, broker, BROKER=url, CA_FILE=f"{pki}/ca.pem") as agent:
            takes_a_frame(agent)
            if scheme == "wss":
                assert "certificate is not trusted" in tool(agent, "fleet", CA_FILE=f"{pki}/stranger.pem").stderr


@pytest.mark.parametrize("source", ["PASSWORD", "PASSWORD_FILE", "--env-file"])
def test_a_password_is_taken_whole_and_kept_secret(tmp_path, guarded, source):
    file = tmp_path / "secret"
    file.write_text(f"LEDAGENT_PASSWORD={PASSWORD}\n" if source == "--env-file" else f"{PASSWORD}\n")
    settings = {"PASSWORD": {"PASSWORD": PASSWORD}, "PASSWORD_FILE": {"PASSWORD_FILE": str(file)}}.get(source, {})
    agent = new_agent(tmp_path, guarded, USERNAME="hall", **settings)
    if source == "--env-file":
        agent.command += [source, str(file)]
    with agent, client(guarded, "homeassistant") as observer:
        online(agent)
        assert observer.latest("ledagent/hall/info")["panels"] == ["sign"]
        assert not any(b"s3cret" in payload for payload in observer.payloads("#"))


@pytest.mark.parametrize("in_url", [False, True])
def test_a_wrong_password_is_named(tmp_path, guarded, in_url):
    url = {"BROKER": f"tcp://hall:s3cret@{HOST}:{guarded.port}"}
    with new_agent(tmp_path, guarded, **url if in_url else {"USERNAME": "hall", "PASSWORD": PASSWORD[:-1]}) as agent:
        logged(agent, "refused the user name or password")
        done = tool(agent, "fleet")
        assert done.returncode == 1
        assert "refused the user name or password" in done.stderr
        assert "s3cret" not in done.stderr


def test_failover(tmp_path, broker, mqtt):
    with (
        Mosquitto(tmp_path / "first") as first,
        new_agent(tmp_path, first, BROKER=f"{first.url},{broker.url}") as agent,
    ):
        online(agent)
        assert mqtt.payloads("#") == []
        first.stop()
        wait_equal(lambda: mqtt.payloads("ledagent/hall/availability"), [b"online"])
        takes_a_frame(agent)


def test_a_packet_limit_is_named_and_left(tmp_path, broker):
    with (
        Mosquitto(tmp_path / "first", "allow_anonymous true\nmax_packet_size 2000") as first,
        new_agent(tmp_path, first, BROKER=f"{first.url},{broker.url}") as agent,
    ):
        logged(agent, "homeassistant/device/hall/ledagent_sign/config; check its limit on the size of a packet")
        online(agent)
        assert "ledagent-hall" in broker.log()
        assert "the same id" not in agent.log()


def test_a_replaced_password_and_certificates_are_read(tmp_path, pki):
    files = {"PASSWORD_FILE": tmp_path / "password", "CA_FILE": tmp_path / "ca", "CERT_FILE": tmp_path / "identity"}

    def identity(name):
        return (pki / f"{name}.pem").read_text() + (pki / f"{name}.key").read_text()

    files["PASSWORD_FILE"].write_text("old")
    files["CA_FILE"].write_text((pki / "stranger.pem").read_text())
    files["CERT_FILE"].write_text(identity("stranger"))
    with supplied_broker(tmp_path, tls(pki) + "require_certificate true") as broker:
        settings = {"BROKER": f"ssl://{HOST}:{broker.port}", "USERNAME": "hall"} | {k: str(v) for k, v in files.items()}
        with new_agent(tmp_path, broker, **settings) as agent:
            logged(agent, "certificate is not trusted")
            files["CA_FILE"].write_text((pki / "ca.pem").read_text())
            files["CERT_FILE"].write_text(identity("hall"))
            logged(agent, "refused the user name or password")
            files["PASSWORD_FILE"].write_text(PASSWORD)
            takes_a_frame(agent)


def test_a_duplicate_id_is_named(tmp_path, broker):
    with new_agent(tmp_path / "a", broker) as one, new_agent(tmp_path / "b", broker) as other:
        logged(one, "another agent probably has the same id")
        logged(other, "another agent probably has the same id")


def test_a_refused_subscription_is_named(tmp_path):
    """An ACL file grants every subscription and then withholds the messages; the plugin refuses."""
    plugin = next(Path("/usr/lib").glob("**/mosquitto_dynamic_security.so"))
    rules = tmp_path / "rules.json"
    run("mosquitto_ctrl", "dynsec", "init", rules, "hall", PASSWORD)
    rules.write_text(json.dumps(json.loads(rules.read_text()) | {"roles": [{"rolename": "admin", "acls": []}]}))
    with (
        Mosquitto(tmp_path / "mosquitto", f"plugin {plugin}\nplugin_opt_config_file {rules}") as broker,
        new_agent(tmp_path, broker, **login("hall")) as agent,
    ):
        logged(agent, "refused the subscription to ledagent/hall/+/set")
        assert '"message":"online"' not in agent.log()
        assert "refused the subscription" in tool(agent, "fleet").stderr


def test_the_acl_allows_all_that_an_agent_needs(tmp_path, guarded):
    config = "homeassistant/device/hall/ledagent_sign/config"
    with client(guarded, "homeassistant") as hass:
        with new_agent(tmp_path, guarded, **login("hall"), PANEL_SIGN_GROUPS="lobby") as agent:
            takes_a_frame(agent)
            assert tool(agent, "send", "group/lobby", "text", "hi", USERNAME="operator").stdout == "hall/sign: ok\n"
            assert hass.latest("homeassistant/device/hall/ledagent/config")["device"]["name"] == "ledagent hall"
            announced = len(hass.json(config))
            hass.publish("homeassistant/status", "online")
            wait_until(lambda: len(hass.json(config)) > announced, "another announcement")
        wait_equal(lambda: hass.payloads("ledagent/hall/availability")[-1], b"offline")

        with new_agent(
            tmp_path, guarded, **login("hall"), PANELS="door", PANEL_DOOR_CHIP="is31fl3733", PANEL_DOOR_BUS="sim"
        ):
            wait_equal(lambda: hass.payloads(config)[-1], b"")


def test_the_acl_confines_an_agent(guarded):
    own = ["ledagent/hall/sign/state", "homeassistant/device/hall/ledagent/config"]
    read_only = ["ledagent/group/all/set", "homeassistant/status"]
    foreign = [
        "ledagent/shed/sign/set",
        "ledagent/shed/availability",
        "ledagent/hall-2/info",
        "homeassistant/device/shed/ledagent/config",
        "homeassistant/light/hall/config",
    ]
    with client(guarded, "hall") as hall, client(guarded, "homeassistant") as hass:
        for writer, reader, allowed in ((hall, hass, own), (hass, hall, read_only + own)):
            mark = f"for {id(reader)}".encode()
            for topic in foreign + read_only + own:
                writer.publish(topic, mark)
            wait_until(lambda r=reader, m=mark: m in r.payloads(own[-1]), "the last message")
            assert [topic for topic in foreign + read_only + own if mark in reader.payloads(topic)] == allowed


def test_fleet_and_forget_under_the_acl(tmp_path, guarded):
    with new_agent(tmp_path, guarded, **login("hall")) as agent:
        online(agent)
        assert re.search(r"^hall +sign +online .* none ", tool(agent, "fleet", USERNAME="monitor").stdout, re.MULTILINE)
        denied = tool(agent, "send", "hall/sign", "set", "OFF", "--timeout", "200ms", USERNAME="monitor")
        assert (denied.returncode, denied.stdout) == (1, "hall/sign: no answer\n")
        assert "--force" in tool(agent, "forget", "hall").stderr
        assert "lost the broker" not in agent.log()

    denied = tool(agent, "forget", "hall", USERNAME="monitor")
    assert denied.returncode == 1
    assert "check that this user may write there" in denied.stderr
    assert tool(agent, "forget", "hall", USERNAME="operator").stdout.endswith("Home Assistant devices: 2.\n")
    assert tool(agent, "fleet", "--json", USERNAME="monitor").stdout == "[]\n"


def test_a_reader_sees_a_fleet_that_overflows_the_default_queue(tmp_path):
    topics = {}
    for agent in range(500):
        topics |= {f"{agent}/availability": "online", f"{agent}/info": '{"panels":["a","b","c"]}'}
        for panel in "abc":
            topics[f"{agent}/{panel}/availability"] = "online"
            topics |= {f"{agent}/{panel}/{status}": "{}" for status in ("info", "faults", "thermal")}
    acl = tmp_path / "acl"
    acl.write_text("topic read ledagent/#\nuser operator\ntopic ledagent/#\n")
    with Mosquitto(tmp_path / "mosquitto", f"allow_anonymous true\nset_tcp_nodelay true\nacl_file {acl}") as broker:
        writer = Client(broker.port, "nothing")
        writer.paho.username_pw_set("operator")
        with writer:
            for topic, payload in topics.items():
                writer.paho.publish(f"ledagent/{topic}", payload, qos=1, retain=True)  # Only QoS 1 is queued.
            writer.publish("ledagent/end", "end")
        panels = [p for a in json.loads(new_agent(tmp_path, broker).run("fleet", "--json")) for p in a["panels"]]
        assert sum(p["status"] == "online" and None not in (p["faults"], p["heat"]) for p in panels) == 1500
