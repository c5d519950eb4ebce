"""Ports and HTTP on loopback."""

import socket
from typing import Any

import requests

HOST = "127.0.0.1"

# Whatever json.loads returns.
Json = Any

_handed_out: set[int] = set()


def free_port() -> int:
    """Return an unused TCP port, never the same twice: a stopped server may want its own back."""
    while True:
        with socket.create_server((HOST, 0)) as server:
            port = server.getsockname()[1]
        if port not in _handed_out:
            _handed_out.add(port)
            return port


def listening(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex((HOST, port)) == 0


def request(method: str, port: int, path: str, **options: object) -> requests.Response:
    """Make a request with the options of requests.request, and insist that it succeeds."""
    with requests.Session() as session:
        session.trust_env = False  # No proxy.
        response = session.request(method, f"http://{HOST}:{port}{path}", timeout=30, **options)
    assert response.ok, f"{method} {path}: {response.status_code} {response.text}"
    return response
