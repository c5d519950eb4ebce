"""The presets' wiring, against the vendors' own libraries on a bus that records what they write."""

import csv
import importlib
import sys
from pathlib import Path
from unittest import mock

import pytest

MAPS = Path(__file__).parent.parent / "internal/board/preset/maps"
RGB = {"r": (255, 0, 0), "g": (0, 255, 0), "b": (0, 0, 255)}


class Bus:
    """One paged chip, behind the interfaces of both smbus and busio."""

    def __init__(self):
        self.page, self.registers = 0, {}

    def write_i2c_block_data(self, _address, register, values):
        if register == 0xFD:
            self.page = values[0]
        elif register < 0xF0:
            self.registers |= {(self.page, register + i): value for i, value in enumerate(values)}

    def write_byte_data(self, address, register, value):
        self.write_i2c_block_data(address, register, [value])

    def read_byte_data(self, address, register):
        return 2 * address if register == 0xFC else self.registers.get((self.page, register), 0)

    def writeto(self, address, data, *, start=0, end=None):
        if data := bytes(data[start:end]):
            self.write_i2c_block_data(address, data[0], data[1:])

    def writeto_then_readfrom(self, address, out, into, *, out_start=0, in_start=0, **_):
        into[in_start] = self.read_byte_data(address, out[out_start])

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def lit_on_3731(self):
        """Return the (sw, cs) of each dot that is enabled and has PWM in the frame on show."""
        frame = self.registers.get((0x0B, 0x01), 0)
        return [
            (dot // 16 + 1, dot % 16 + 1)
            for dot in range(144)
            if self.registers.get((frame, 0x24 + dot)) and self.registers[frame, dot // 8] >> dot % 8 & 1
        ]

    def lit_on_3741(self):
        order = [(sw, cs) for sw in range(1, 10) for cs in range(1, 31)]
        order += [(sw, cs) for sw in range(1, 10) for cs in range(31, 40)]
        return [dot for n, dot in enumerate(order) if self.registers.get(divmod(n, 180))]


@pytest.fixture
def bus(monkeypatch):
    bus = Bus()
    for name in ["smbus", "smbus2"]:
        monkeypatch.setitem(sys.modules, name, mock.Mock(SMBus=lambda _: bus))
    for name in ["busio", "adafruit_framebuf", "circuitpython_typing", "circuitpython_typing.pil"]:
        monkeypatch.setitem(sys.modules, name, mock.MagicMock())
    monkeypatch.setitem(sys.modules, "circuitpython_typing.device_drivers", mock.MagicMock())
    monkeypatch.setitem(sys.modules, "micropython", mock.Mock(const=lambda value: value))
    monkeypatch.setattr("atexit.register", lambda *_: None)
    return bus


def pimoroni(module, make, set_pixel):
    def start(bus):
        display = make(importlib.import_module(module))

        def light(x, y, color):
            display.clear()
            set_pixel(display, x, y, color)
            display.show()
            return bus.lit_on_3731()

        return display.get_shape(), light

    return start


def set_mono(display, x, y, _color):
    display.set_pixel(x, y, 1.0)


def adafruit_3731(module, name):
    def start(bus):
        display = getattr(importlib.import_module(f"adafruit_is31fl3731.{module}"), name)(bus)

        def light(x, y, _color):
            display.fill(0)
            display.pixel(x, y, 255)
            return bus.lit_on_3731()

        return (display.width, display.height), light

    return start


def adafruit_13x9(order):
    def start(bus):
        library = importlib.import_module("adafruit_is31fl3741")
        board = importlib.import_module("adafruit_is31fl3741.adafruit_rgbmatrixqt").Adafruit_RGBMatrixQT
        display = board(bus, allocate=library.MUST_BUFFER, order=getattr(library, order))

        def light(x, y, color):
            display.fill(0)
            display.pixel(x, y, int.from_bytes(RGB[color]))
            display.show()
            return bus.lit_on_3741()

        return (display.width, display.height), light

    return start


VENDORS = {
    "scroll-phat-hd": pimoroni("scrollphathd", lambda m: m.setup() or m, set_mono),
    "matrix-11x7": pimoroni("matrix11x7", lambda m: m.Matrix11x7(), set_mono),
    "led-shim": pimoroni("ledshim", lambda m: m, lambda d, x, _y, color: d.set_pixel(x, *RGB[color])),
    "rgb-matrix-5x5": pimoroni(
        "rgbmatrix5x5", lambda m: m.RGBMatrix5x5(), lambda d, x, y, color: d.set_pixel(x, y, *RGB[color])
    ),
    "charlieplex-16x9": adafruit_3731("matrix", "Matrix"),
    "charlieplex-bonnet": adafruit_3731("charlie_bonnet", "CharlieBonnet"),
    "charlieplex-featherwing": adafruit_3731("charlie_wing", "CharlieWing"),
    "rgb-matrix-13x9": adafruit_13x9("IS3741_BGR"),
    "rgb-matrix-13x9-rbg": adafruit_13x9("IS3741_RBG"),
}


@pytest.mark.parametrize("path", sorted(MAPS.glob("*.csv")), ids=lambda path: path.stem)
def test_a_preset_has_its_vendors_registers(bus, path):
    rows = list(csv.DictReader(line for line in path.read_text().splitlines() if not line.startswith("#")))
    ours = {(int(r["x"]), int(r["y"]), r.get("color")): [(int(r["sw"]), int(r["cs"]))] for r in rows}

    (width, height), light = VENDORS[path.stem](bus)
    colors = RGB if "color" in rows[0] else [None]
    assert ours == {(x, y, c): light(x, y, c) for x in range(width) for y in range(height) for c in colors}
