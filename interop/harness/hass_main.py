"""Runs Home Assistant with the ways to the network closed that no setting closes."""

import os
import sys

from homeassistant import bootstrap
from homeassistant.__main__ import main

LOOPBACK = {"127.0.0.1", "::1", "localhost"}


def keep_to_loopback(event: str, args: tuple) -> None:
    """Refuse every other address before a socket is pointed at it."""
    match event, args:
        case "socket.bind", (_, ("", 0)):
            return  # A client binds its own end to any address and port.
        case "socket.bind" | "socket.connect" | "socket.sendto" | "socket.sendmsg", (_, (host, *_)):
            pass
        case "socket.getaddrinfo" | "socket.gethostbyname", (host, *_):
            pass
        case _:
            return
    if host not in LOOPBACK:
        raise PermissionError(f"{host!r} is not on loopback")


if __name__ == "__main__":
    bootstrap.DEFAULT_INTEGRATIONS -= {"analytics", "brands", "marketplace"}  # They reach for the network.
    if "INTEROP_OWN_NETWORK" not in os.environ:
        sys.addaudithook(keep_to_loopback)
    sys.exit(main())
