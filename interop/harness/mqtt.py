"""An MQTT client for looking on and joining in."""

import json
import threading
from typing import Self

from paho.mqtt import client as paho

from harness.net import HOST, Json
from harness.wait import TIMEOUT, wait_until


class Client:
    """Keeps every message on its subscription, inside a with block. It reconnects by itself.

    For a password or TLS, set up its paho attribute before the block.
    """

    def __init__(self, port: int, subscription: str = "#") -> None:
        self._port = port
        self._messages: list[paho.MQTTMessage] = []
        self._subscribed = threading.Event()
        self.paho = paho.Client(paho.CallbackAPIVersion.VERSION2)
        self.paho.reconnect_delay_set(1, 1)
        self.paho.on_connect = lambda *_: self.paho.subscribe(subscription, qos=1)
        self.paho.on_subscribe = lambda *_: self._subscribed.set()
        self.paho.on_message = lambda _client, _data, message: self._messages.append(message)

    def __enter__(self) -> Self:
        self.paho.connect(HOST, self._port)
        self.paho.loop_start()
        if not self._subscribed.wait(TIMEOUT):
            self.__exit__()
            raise TimeoutError("the broker took no subscription")
        return self

    def __exit__(self, *_: object) -> None:
        self.paho.disconnect()
        self.paho.loop_stop()

    def publish(self, topic: str, payload: Json, retain: bool = False) -> None:
        """Publish text or bytes as they are and anything else as JSON, and wait for the broker."""
        if not isinstance(payload, str | bytes):
            payload = json.dumps(payload)
        self.paho.publish(topic, payload, qos=1, retain=retain).wait_for_publish(TIMEOUT)

    def payloads(self, pattern: str) -> list[bytes]:
        """Return what has arrived on a topic, which may hold wildcards, oldest first."""
        return [m.payload for m in self._messages[:] if paho.topic_matches_sub(pattern, m.topic)]

    def json(self, pattern: str) -> list[Json]:
        return [json.loads(payload) for payload in self.payloads(pattern) if payload]

    def latest(self, pattern: str) -> Json:
        """Return the last JSON payload on a topic, waiting for one if need be."""
        return wait_until(lambda: self.json(pattern), f"a message on {pattern}")[-1]
