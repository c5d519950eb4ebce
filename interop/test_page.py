"""The page, in headless Chromium."""

import io
import shutil
import subprocess
import sys

import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from harness.agent import Agent
from harness.automations import BLUEPRINTS
from harness.net import HOST, free_port
from harness.process import Server
from harness.wait import TIMEOUT, wait_equal, wait_until

SIGN = "ledagent/demo/sign"
DARK_ROW = "." * 16

expect.set_options(timeout=TIMEOUT * 1000)


# Playwright keeps an event loop running, which must not outlast this module.
@pytest.fixture(scope="module")
def browser():
    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)


@pytest.fixture
def visit(browser):
    """Open an agent's page. It must throw nothing, keep its own policy and ask no other host."""
    contexts, complaints = [], []

    def open_page(agent, **options):
        contexts.append(browser.new_context(**{"viewport": {"width": 1280, "height": 900}} | options))
        page, origin = contexts[-1].new_page(), f"http://{HOST}:{agent.port}/"
        page.on("pageerror", lambda error: complaints.append(error))
        page.on("console", lambda m: "Content Security Policy" in m.text and complaints.append(m.text))
        page.on("request", lambda r: r.url.startswith(origin) or complaints.append(r.url))
        page.goto(origin)
        expect(page.locator("#connection")).to_have_text("Broker connected")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert complaints == []


@pytest.fixture
def page(visit, demo):
    page = visit(demo, permissions=["clipboard-read", "clipboard-write"])
    expect(page.get_by_text("25 °C", exact=True)).to_have_count(6)  # The thermometers have been heard.
    return page


def card(page, name):
    return page.get_by_role("region", name=name, exact=True)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def choose(page, name):
    page.get_by_role("radio", name=name, exact=True).check()


def point(page, x, y):
    """Return where a pixel of the sign is."""
    box = card(page, "sign").locator(".matrix").bounding_box()
    return box["x"] + box["width"] * (x + 0.5) / 16, box["y"] + box["height"] * (y + 0.5) / 12


def red(page, x, y):
    """Return the red of a pixel of the sign, as it is on the screen."""
    return Image.open(io.BytesIO(page.screenshot())).getpixel(point(page, x, y))[0]


def run_shown_line(page, directory):
    press(page, "Copy")
    expect(page.locator("#copy")).to_have_text("Copied")
    line = page.evaluate("navigator.clipboard.readText()")
    subprocess.run(["sh", "-e", "-c", line], cwd=directory, check=True, timeout=TIMEOUT)


def test_leds_are_live(page, mqtt):
    wait_until(lambda: red(page, 1, 0) > 190, "half brightness to be clearly lit")
    mqtt.publish(f"{SIGN}/draw/set", {"clear": True, "ops": [{"pixel": [0, 0]}, {"pixel": [8, 8], "color": 1}]})
    wait_until(lambda: red(page, 1, 0) < 35, "an LED to go dark")
    assert red(page, 0, 0) > 190
    assert 55 < red(page, 8, 8) < 100  # The lowest level shows.
    expect(card(page, "sign").locator(".current")).to_have_text("0.7 mA")


def test_the_blueprints_addresses_are_shown(page, demo):
    page.get_by_text("Blueprints for Home Assistant").click()
    files = sorted(file.name for file in BLUEPRINTS.glob("*.yaml"))
    addresses = [f"http://{HOST}:{demo.port}/blueprints/{file}" for file in files]
    expect(page.locator("#blueprints code")).to_have_text(addresses)
    expect(page.get_by_text("ledagent: sensors as pages")).to_be_visible()
    expect(page.get_by_text("only if Home Assistant runs on this same machine")).to_be_visible()


def test_each_control_goes_through_the_broker(page, mqtt):
    choose(page, "color")
    page.get_by_label("Text, or JSON").fill("21°")
    for action, topic, payload, command in [
        (lambda: press(page, "Show"), "text/set", "21°", "text"),
        (lambda: press(page, "rainbow"), "set", '{"effect":"rainbow"}', "light"),
        (lambda: press(page, "slow"), "breath/set", "slow", "breath"),
        (lambda: page.get_by_label("Colour").fill("#ff8800"), "set", '{"color":"#ff8800"}', "light"),
        (lambda: page.get_by_role("slider").fill("200"), "brightness/set", "200", "brightness"),
        (lambda: press(page, "Notify"), "notify/set", "21°", "notify"),
        (lambda: press(page, "Clear"), "draw/set", '{"clear":true}', "draw"),
        (lambda: page.get_by_role("switch").click(), "set", "OFF", "light"),
    ]:
        action()
        wait_equal(lambda topic=topic: mqtt.payloads(f"ledagent/demo/color/{topic}")[-1:], [payload.encode()])
        expect(page.locator("#line")).to_contain_text(f"-t ledagent/demo/color/{topic} -m")
        expect(page.locator("#answers")).to_have_text(f"color: {command} ok")
    expect(card(page, "color").locator(".brightness")).to_have_text("Off")


def test_pages_are_added_listed_and_steered(page, mqtt):
    for n, text in enumerate(["21°", "49%"], 1):
        page.get_by_label("Text, or JSON").fill(text)
        press(page, "Add the text")
        expect(card(page, "sign").locator(".pages")).to_contain_text(f"page{n}")
    expect(page.locator("#line")).to_contain_text(f"-t {SIGN}/page/page2/set -m")
    press(page, "pause")
    expect(card(page, "sign").locator(".pages")).to_have_text("Pages, paused: page1, page2")
    press(page, "pause")
    press(page, "remove all")
    wait_equal(lambda: mqtt.payloads(f"{SIGN}/pages/set"), [b"pause", b"resume", b"clear"])
    expect(card(page, "sign").locator(".pages")).to_be_hidden()


def test_controls_follow_other_clients(page, mqtt):
    mqtt.publish(f"{SIGN}/set", {"effect": "clock", "brightness": 51})
    expect(page.get_by_role("button", name="clock")).to_have_attribute("aria-pressed", "true")
    expect(page.get_by_role("slider")).to_have_value("51")


def test_the_show_reaches_every_panel(page, mqtt):
    press(page, "Start the show")
    wait_equal(lambda: [result["ok"] for result in mqtt.json("ledagent/demo/+/result")], [True] * 11)
    expect(page.locator(".brightness")).to_have_text(["90 %"] * 6)


@pytest.mark.parametrize("text", ['it\'s "$HOME" `id` \\n *!\n-second line; 21°', "-h"])
def test_the_shown_line_sends_the_same_text(page, mqtt, tmp_path, text):
    page.get_by_label("Text, or JSON").fill(text)
    press(page, "Show")
    expect(page.locator("#answers")).to_have_text("sign: text ok")
    run_shown_line(page, tmp_path)
    wait_equal(lambda: mqtt.payloads(f"{SIGN}/text/set"), [text.encode()] * 2)


def test_the_shown_line_sends_the_same_image(page, demo, mqtt, tmp_path):
    image, path = Image.new("L", (16, 12)), tmp_path / "it's a $dot.png"
    image.putpixel((2, 0), 255)
    image.save(path)
    page.get_by_label("Pick an image").set_input_files(path)
    wait_equal(lambda: demo.picture("sign"), ["..#............."] + [DARK_ROW] * 11)
    run_shown_line(page, tmp_path)
    wait_equal(lambda: mqtt.payloads(f"{SIGN}/frame/set"), [path.read_bytes()] * 2)


def test_refusals_are_shown(page):
    page.get_by_label("Text, or JSON").fill("{oops")
    press(page, "Show")
    expect(page.locator("#answers")).to_contain_text("sign refused text: broken JSON")
    for size, answer in (5, "sign refused frame: "), (9 << 20, "Not sent: the payload is over the limit of 8 MiB"):
        file = {"name": "a.png", "mimeType": "image/png", "buffer": b"x" * size}
        page.get_by_label("Pick an image").set_input_files(file)
        expect(page.locator("#answers")).to_contain_text(answer)


def test_painting_with_the_mouse(page, demo):
    page.mouse.move(*point(page, 1, 0))
    page.mouse.down()
    page.mouse.move(*point(page, 5, 0))
    page.mouse.up()
    wait_equal(lambda: demo.picture("sign"), [".#####.........."] + [DARK_ROW] * 11)
    choose(page, "Erase")
    page.mouse.click(*point(page, 3, 0))
    wait_equal(lambda: demo.picture("sign")[0], ".##.##..........")


def test_keyboard_alone(page, demo):
    def keys(names):
        for name in names.split():
            page.keyboard.press(name)

    keys("Tab Tab ArrowDown Tab")  # Past the show to the panels, to the badge, and onto its LEDs.
    expect(card(page, "badge").get_by_role("application")).to_be_focused()
    keys("ArrowLeft Space Shift+ArrowRight ArrowRight ArrowDown Enter")
    wait_equal(lambda: demo.picture("badge")[:3], ["##......", "..#.....", "........"])
    expect(page.locator("#position")).to_contain_text("x 2, y 1")

    keys("Tab ArrowRight ArrowRight Shift+Tab Space")  # The tool Break.
    expect(card(page, "badge")).to_contain_text("1 open at (2, 1)")
    keys("Tab Tab H i Enter")
    expect(page.get_by_label("LEDs of badge, 8 by 12: the text Hi")).to_be_visible()


def test_broken_leds_are_marked(page):
    sign = card(page, "sign")
    for tool, kind, x, y in ("Break", "open", 3, 1), ("Short", "short", 15, 11):
        choose(page, tool)
        page.mouse.click(*point(page, x, y))
        expect(sign).to_contain_text(f"1 {kind} at ({x}, {y})")
        box = sign.locator(f".matrix .{kind}").bounding_box()
        assert (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) == pytest.approx(point(page, x, y), abs=1)
    choose(page, "Repair")
    page.mouse.click(*point(page, 3, 1))
    page.mouse.click(*point(page, 15, 11))
    expect(sign.get_by_role("status")).to_have_text("Online")
    expect(sign.locator(".mark")).to_have_count(0)


@pytest.mark.parametrize(
    ("panel", "cause", "health", "cure"),
    [
        ("sign", "Unplug", "Unreachable", "Plug in"),
        ("badge", "Heat", "Limited", "Cool"),
        ("strip", "Heat", "Thermal shutdown", "Cool"),
    ],
)
def test_trouble_comes_and_goes(page, panel, cause, health, cure):
    choose(page, panel)
    press(page, cause)
    expect(card(page, panel).get_by_role("status")).to_have_text(health)
    press(page, cure)
    expect(card(page, panel).get_by_role("status")).to_have_text("Online")


def test_the_picture_returns_after_a_power_cut(page, demo):
    with page.expect_response("**/sign/fault") as cut:
        press(page, "Cut power")
    assert (cut.value.request.post_data_json, cut.value.status) == ({"kind": "power"}, 204)
    wait_equal(lambda: demo.picture("sign"), ["#" * 16] * 12)


def test_lost_connections_are_told_and_mended(page, demo, broker):
    connection = page.locator("#connection")
    for server, news in (demo, "No connection to the agent"), (broker, "Broker not connected"):
        server.stop()
        expect(connection).to_contain_text(news)
        server.start()
        expect(connection).to_have_text("Broker connected")

    def answered():
        press(page, "Clear")
        return demo.picture("sign") == [DARK_ROW] * 12

    wait_until(answered, "the controls to work again")
    expect(page.locator(".card:visible")).to_have_count(6)


def test_text_stays_text(page, mqtt):
    markup = "<img id=x src=x onerror=alert(1)>"
    page.get_by_label("Text, or JSON").fill(markup)
    press(page, "Show")
    expect(page.locator("#line")).to_contain_text(markup)
    expect(page.get_by_label(f"the text {markup}")).to_be_visible()
    mqtt.publish(f"{SIGN}/text/set", {"text": "a", "<b id=x>": 1})
    expect(page.locator("#answers")).to_contain_text("<b id=x>")
    expect(page.locator("#x")).to_have_count(0)


def test_another_origin_is_refused(browser, demo, mqtt, tmp_path):
    port, target = free_port(), f"http://{HOST}:{demo.port}/"
    server = Server([sys.executable, "-m", "http.server", "--bind", HOST, port], tmp_path / "other", port)
    (server.directory / "index.html").write_text(
        f'<iframe src="{target}"></iframe>'
        f'<form method="post" enctype="text/plain" action="{target}api/panels/sign/commands/text">'
        '<input name="a"><button>Send</button></form>'
    )
    with server, browser.new_page() as other:
        other.goto(f"http://{HOST}:{port}/")
        assert other.frames[1].url.startswith("chrome-error:")
        with other.expect_response("**/commands/text") as sent:
            press(other, "Send")
        assert sent.value.status == 403
    assert mqtt.payloads(f"{SIGN}/text/set") == []


def test_a_real_agent_is_read_only(visit, broker, mqtt, tmp_path):
    settings = {"ID": "hall", "PANELS": "sign", "PANEL_SIGN_CHIP": "is31fl3733", "PANEL_SIGN_BUS": "sim"}
    with Agent.configured(tmp_path / "agent", broker, **settings) as agent:
        page = visit(agent, reduced_motion="reduce")
        expect(page.get_by_role("img", name="LEDs of sign, 16 by 12: the effect solid")).to_be_visible()
        wait_until(lambda: red(page, 0, 0) > 190, "the LEDs")
        expect(page.locator("button, input, textarea")).to_have_count(0)
        for route in "fault", "commands/text":
            assert page.request.post(f"{page.url}api/panels/sign/{route}", data='{"kind":"power"}').status == 404
        mqtt.publish("ledagent/hall/sign/config/set", {"rotate": 90})
        expect(page.get_by_role("img", name="LEDs of sign, 12 by 16")).to_be_visible()


@pytest.mark.parametrize("width", [320, 390])
def test_a_phone(visit, demo, mqtt, width):
    page = visit(demo, viewport={"width": width, "height": 800}, has_touch=True, is_mobile=True)
    card(page, "color").tap()
    assert page.evaluate("document.documentElement.scrollWidth") == width
    card(page, "color").get_by_role("application").tap(position={"x": 3, "y": 3})
    stroke = {"clear": True, "ops": [{"pixel": [0, 0], "color": "#ffffff"}]}
    wait_equal(lambda: mqtt.json("ledagent/demo/color/draw/set"), [stroke])
