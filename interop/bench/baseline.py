"""What a short script costs, to measure the agent against: baseline.py MODE PORT.

paho and socket write each frame of frames/MODE whole. loop writes for a second at each message, and publishes its rate.
"""

import socket
import sys
import time

from paho.mqtt import client as paho

WHOLE_FRAME = 1748 / 400_000


def write(_frame: bytes) -> None:
    """Blocks in one system call, for as long as the transfer would."""
    time.sleep(WHOLE_FRAME)


def write_for_a_second(client: paho.Client) -> None:
    began, writes = time.monotonic(), 0
    while time.monotonic() - began < 1:
        write(b"")
        writes += 1
    client.publish("rate", writes / (time.monotonic() - began))


def read_packets(connection: socket.socket) -> None:
    """Knows only a message at QoS 0 of 128 to 16,383 bytes."""
    packets = connection.makefile("rb")
    while header := packets.read(3):
        body = packets.read(header[1] & 0x7F | header[2] << 7)
        write(body[2 + body[1] :])


def main(mode: str, port: int) -> None:
    client = paho.Client(paho.CallbackAPIVersion.VERSION2)
    client.connect("127.0.0.1", port, keepalive=3600)
    client.subscribe(f"frames/{mode}")
    client.publish(f"ready/{mode}", "yes")
    if mode == "socket":
        client.socket().setblocking(True)
        client.socket().recv(9, socket.MSG_WAITALL)  # CONNACK and SUBACK
        read_packets(client.socket())
        return
    if mode == "loop":
        client.on_message = lambda *_: write_for_a_second(client)
    else:
        client.on_message = lambda _client, _data, message: write(message.payload)
    client.loop_forever()


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
