"""What a newcomer does, in Home Assistant's own front end in headless Chromium."""

import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from harness.hass import OLDEST
from harness.wait import wait_equal, wait_until

pytestmark = pytest.mark.skipif(OLDEST, reason="its forms are laid out differently")

HAT = "ledagent/demo/hat"
PATIENCE_MS = 60_000


@pytest.fixture
def page(hass):
    """Log in. The front end must ask no other host."""
    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    elsewhere = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        page = browser.new_page(base_url=hass.url, viewport={"width": 1100, "height": 1300}, service_workers="block")
        page.set_default_timeout(PATIENCE_MS)
        page.route(lambda url: not url.startswith(hass.url), lambda r: (elsewhere.append(r.request.url), r.abort()))
        page.add_init_script(hass.login_script())
        yield page
    assert elsewhere == []


def open_blueprint(page, name):
    page.goto("/config/blueprint/dashboard")
    page.get_by_text(f"ledagent: {name}").click()
    page.get_by_role("button", name="Select a device").click()
    # The list has the panels, and neither their agent nor Home Assistant's own devices.
    expect(page.get_by_role("option")).to_have_count(6, timeout=PATIENCE_MS)
    page.get_by_role("option", name="demo hat").click()


def pick(page, opener, name):
    expect(page.get_by_role("listbox")).to_have_count(0, timeout=PATIENCE_MS)  # The last list has closed.
    opener.click()
    page.get_by_role("dialog").get_by_role("textbox").or_(page.locator("ha-picker-combo-box input")).fill(name)
    page.get_by_role("option").filter(has=page.get_by_text(name, exact=True)).first.click()


def save(page):
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Traces").wait_for()


def test_the_device_page_shows_the_board(hass, page):
    page.goto(f"/config/devices/device/{hass.panels('hat')[0]}")
    for text in "Scroll pHAT HD", "by Pimoroni", "IS31FL3731 17×7", HAT, "Next page", "Pause pages", "Clear pages":
        page.get_by_text(text).first.wait_for()


def test_three_labelled_temperatures_and_a_clock(demo, mqtt, automations, page):
    open_blueprint(page, "custom pages")
    add, dialog = page.locator("ha-selector-object").get_by_role("button", name="Add"), page.locator("dialog-form")
    for sensor, label in ("Hall temperature", "Hall"), ("Aqara 1 Temperature", "Bed"), ("Aqara 2 Temperature", "Out"):
        add.click()
        dialog.get_by_role("button", name="Select an entity").click()
        page.locator("ha-picker-combo-box input").fill(sensor)
        page.get_by_role("option").filter(has=page.get_by_text(sensor, exact=True)).click()
        expect(page.get_by_role("listbox")).to_have_count(0, timeout=PATIENCE_MS)
        dialog.get_by_role("textbox", name="Label").fill(label)
        dialog.get_by_role("button", name="Add").click()
        expect(dialog.get_by_role("dialog")).to_have_count(0, timeout=PATIENCE_MS)
    add.click()
    dialog.get_by_role("button", name="Or the time or date").click()
    dialog.get_by_text("24-hour clock").click()
    dialog.get_by_role("button", name="Add").click()
    save(page)

    wait_equal(lambda: len(demo.panel("hat")["pages"]["pages"]), 4)
    sent = [mqtt.latest(f"{HAT}/page/{name}/set") for name in demo.panel("hat")["pages"]["pages"]]
    assert [(p["label"], p["text"]) for p in sent[:3]] == [("Hall", "21.5°"), ("Bed", "18.0°"), ("Out", "7.5°")]
    assert sent[3]["time"] == "%H:%M"
    assert [result for result in mqtt.json(f"{HAT}/result") if not result["ok"] or "warning" in result] == []


def test_three_sensors_and_a_doorbell_outlast_restarts(hass, broker, demo, mqtt, automations, page):
    open_blueprint(page, "sensors as pages")
    for button, sensor in (
        ("Select an entity", "Hall temperature"),
        ("Add entity", "Hall humidity"),
        ("Add entity", "House power"),
    ):
        pick(page, page.get_by_role("button", name=button), sensor)
    save(page)

    open_blueprint(page, "notify on a trigger")
    page.get_by_role("button", name="Add trigger").click()
    page.locator("add-automation-element-dialog input").fill("Front doorbell")
    page.get_by_role("button", name="Front doorbell Input button").click()
    page.get_by_role("button", name="Button pressed").click()
    message = page.locator("ha-selector-text").get_by_role("textbox").first
    message.click()  # Unlike fill, this waits for the dialog to go.
    message.fill("Ding")
    pick(page, page.locator("ha-icon-picker"), "mdi:bell")
    save(page)
    page.close()

    names = mqtt.latest(f"{HAT}/pages")["pages"]
    sent = [mqtt.latest(f"{HAT}/page/{name}/set") for name in names]
    assert [(p["icon"], p["text"]) for p in sent] == [
        ("mdi:thermometer", "21.5°"),
        ("mdi:water-percent", "49%"),
        ("mdi:flash", "32W"),
    ]

    def carry_out(command, **keys):
        mark = str(len(mqtt.payloads(f"{HAT}/result")))
        mqtt.publish(f"{HAT}/{command}/set", keys | {"id": mark})
        wait_equal(lambda: [r["ok"] for r in mqtt.json(f"{HAT}/result") if r.get("id") == mark], [True])

    def turn_to(name):
        carry_out("pages", show=name)
        return tuple(demo.picture("hat"))

    carry_out("notify", text="Ding", icon="mdi:bell")
    bell = demo.picture("hat")
    carry_out("notify", dismiss=True)
    pictures = {name: turn_to(name) for name in names}
    assert len({*pictures.values(), tuple(bell)}) == 4

    def check_pages():
        for name, picture in pictures.items():
            wait_equal(lambda name=name: turn_to(name), picture)

    def check_everything():
        wait_equal(lambda: hass.state("light.demo_hat"), "on", timeout=60)
        check_pages()
        for watts in 50, 32:
            hass.call("set_value", "input_number.watts", value=watts)
            wait_equal(lambda: mqtt.latest(f"{HAT}/page/{names[2]}/set")["text"], f"{watts}W")
        hass.call("press", "input_button.doorbell")
        wait_equal(lambda: demo.picture("hat"), bell)
        hass.call("press", "button.demo_hat_dismiss")

    check_everything()

    demo.restart()
    check_everything()

    heard = len(mqtt.payloads(f"{HAT}/info"))
    broker.stop()
    wait_equal(lambda: hass.state("light.demo_hat"), "unavailable")
    for watts in 50, 32:  # These cannot be sent, which must not stop the automation for good.
        hass.call("set_value", "input_number.watts", value=watts)
    broker.start()
    wait_until(lambda: len(mqtt.payloads(f"{HAT}/info")) > heard, "the agent and this test to reconnect")
    check_everything()
    assert [w for w in hass.new_warnings() if not re.search(r"mqtt\.client\]|not currently connected", w)] == []

    # With nobody to send them again, the pages come from the agent's own disk.
    hass.stop()
    try:
        demo.restart()
        wait_equal(lambda: mqtt.payloads("ledagent/demo/availability")[-1], b"online")
        check_pages()
    finally:
        hass.start()
    check_everything()
