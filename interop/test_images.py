"""Files as Pillow writes them, and what the emulated chips then show."""

import base64
import io

import pytest
from PIL import Image, ImageOps

from harness.agent import Agent
from harness.wait import wait_equal, wait_until

FRAME = "ledagent/hall/sign/frame/set"
ORIENTATION = 0x0112
# No turn or mirror leaves it as it is.
FLAG = ["########........"] * 4 + ["####............"] * 8


@pytest.fixture
def agent(tmp_path, broker):
    settings = {"ID": "hall", "PANELS": "sign", "PANEL_SIGN_CHIP": "is31fl3733", "PANEL_SIGN_BUS": "sim"}
    with Agent.configured(tmp_path / "agent", broker, **settings) as running:
        wait_until(lambda: '"message":"online"' in running.log(), "the agent")
        yield running


def drawn(rows, scale=1, mode="RGB"):
    image = Image.new("L", (len(rows[0]), len(rows)))
    image.putdata([255 * (dot == "#") for dot in "".join(rows)])
    return image.resize((image.width * scale, image.height * scale), Image.NEAREST).convert(mode)


def encode(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def shows(agent, mqtt, payload, rows):
    mqtt.publish(FRAME, bytes(192))
    wait_equal(lambda: agent.picture("sign"), ["." * 16] * 12)
    mqtt.publish(FRAME, payload)
    wait_equal(lambda: agent.picture("sign"), rows)


@pytest.mark.parametrize(("kind", "options"), [("JPEG", {}), ("PNG", {}), ("WEBP", {"lossless": True})])
def test_every_orientation_stands_upright(agent, mqtt, kind, options):
    for tag, undoing in {1: 1, 2: 2, 3: 3, 4: 4, 5: 5, 6: 8, 7: 7, 8: 6}.items():
        image, exif = drawn(FLAG, 8), Image.Exif()
        image.getexif()[ORIENTATION], exif[ORIENTATION] = undoing, tag
        shows(agent, mqtt, encode(ImageOps.exif_transpose(image), kind, exif=exif, **options), FLAG)


def test_stills(agent, mqtt):
    for mode in ("L", "RGB", "CMYK"):
        for options in ({"subsampling": 0}, {"progressive": True}, {"restart_marker_rows": 1}):
            shows(agent, mqtt, encode(drawn(FLAG, 112, mode), "JPEG", **options), FLAG)
        rare = {"subsampling": 2, "progressive": True, "restart_marker_blocks": 3, "quality": 100}
        shows(agent, mqtt, encode(drawn(FLAG, 4, mode), "JPEG", **rare), FLAG)
    for mode in ("1", "P", "RGB", "RGBA"):
        shows(agent, mqtt, encode(drawn(FLAG, 1, mode), "BMP"), FLAG)
    shows(agent, mqtt, encode(drawn(FLAG), "GIF")[:-1], FLAG)
    shows(agent, mqtt, base64.encodebytes(encode(drawn(FLAG), "PNG")), FLAG)
    clear = drawn(["#" * 16] * 12)
    clear.putalpha(drawn(FLAG, mode="L"))
    shows(agent, mqtt, encode(clear, "WEBP"), FLAG)


def test_even_stripes_stay_even(agent, mqtt):
    margin = ["." * 16] * 2
    shows(agent, mqtt, encode(drawn(["#.#.#.#."] * 8), "PNG"), margin + ["....#.#.#.#....."] * 8 + margin)


@pytest.mark.parametrize(("kind", "options"), [("GIF", {}), ("PNG", {}), ("WEBP", {"lossless": True})])
def test_animations_play(agent, mqtt, kind, options):
    frames = {"save_all": True, "append_images": [drawn(FLAG[::-1], 64)], "duration": 400, "loop": 0}
    shows(agent, mqtt, encode(drawn(FLAG, 64), kind, **frames, **options), FLAG)
    for rows in (FLAG[::-1], FLAG):
        wait_equal(lambda: agent.picture("sign"), rows)


def test_other_formats_are_named(agent, mqtt):
    names = {"ICO": "ICO", "TIFF": "TIFF", "PDF": "PDF", "PPM": "PPM", "JPEG2000": "JPEG 2000"}
    for n, (kind, name) in enumerate(names.items(), 1):
        mqtt.publish(FRAME, encode(drawn(FLAG, 2), kind))
        wait_equal(lambda: len(mqtt.json("ledagent/hall/sign/result")), n)
        assert name in mqtt.latest("ledagent/hall/sign/result")["error"]


def test_what_templates_leave(agent, mqtt):
    mqtt.publish("ledagent/hall/sign/text/set", '{"text":"Door\n  open"}')
    wait_equal(lambda: mqtt.latest("ledagent/hall/sign/state").get("text"), "Door open")
    mqtt.publish("ledagent/hall/sign/text/set", '{"text":"a","color":(255, 0, 0)}')
    wait_until(lambda: "to_json" in mqtt.latest("ledagent/hall/sign/result").get("error", ""), "the hint")
    mqtt.publish(FRAME, [63488] * 64)
    wait_until(lambda: "RGB565" in mqtt.latest("ledagent/hall/sign/result").get("error", ""), "the hint")
