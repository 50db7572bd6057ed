"""The panel in headless Chromium, against weftd under a real jackd."""
import re
import socket

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys

from support.live import wait_until
from support.listen import CLICK, treble
from support.ports import free_port
from support.web import Browser, WebClient
from support.weft import RATE, amplitude_at, db, render, run, tone

PEAK = {"name": "tone", "type": "biquad", "shape": "peaking", "freq": 1000, "q": 1}
VOLUME = {"name": "volume", "type": "gain", "gain": -20}


@pytest.fixture(scope="module")
def chromium():
    with Browser() as browser:
        yield browser


@pytest.fixture
def browser(chromium, play):  # after `play`, so that the page is left before the daemon stops
    chromium.device(1280, 900)
    yield chromium
    complaints = chromium.complaints()
    chromium.get("about:blank")
    chromium.complaints()
    assert complaints == []


@pytest.fixture
def show(play, browser):
    def shown(modules, **others):
        port = free_port()
        weft = play(modules, http={"port": port}, **others)
        weft.http = port
        browser.open(port)
        return weft

    return shown


def becomes(weft, address, value, **tolerance):
    wait_until(lambda: weft.osc.get(address) == pytest.approx(value, **tolerance))


def box_of(browser, address):
    return browser.one(f'[data-address="{address}"] input')


def shows(browser, address, text):
    script = f"""return document.querySelector('[data-address="{address}"] input')?.value"""
    wait_until(lambda: browser.execute_script(script) == text)


def type_in(browser, address, *keys):
    box_of(browser, address).send_keys(Keys.CONTROL, "a", Keys.NULL, *keys)


@pytest.mark.once
def test_dragging_a_handle_changes_the_sound(show, browser):
    weft = show([PEAK], jack={"inputs": 1})
    graph = browser.one(".graph")
    width, height = (graph.get_property(name) for name in ("clientWidth", "clientHeight"))
    with weft.record(tone(2000, 1, 0.1)) as recording:
        before = recording.settled()
        octave, twelve_db = round(width * np.log(2) / np.log(1000)), round(height * 12 / 60)
        ActionChains(browser).drag_and_drop_by_offset(
            browser.one(".handle"), octave, -twelve_db
        ).perform()
        becomes(weft, "/tone/gain", 12, abs=0.2)
        after = recording.settled()
    levels = [db(amplitude_at(recording.sound[part, 0], 2000) / 0.1) for part in (before, after)]
    assert levels == pytest.approx([0, 12], abs=0.2)


@pytest.mark.once
def test_it_follows_others_and_takes_keys_and_typing(show, browser):
    weft = show([PEAK, VOLUME])
    run("oscsend", "127.0.0.1", weft.port, "/tone/freq", "f", 250)
    shows(browser, "/tone/freq", "250")
    browser.one(".handle").send_keys(Keys.ARROW_UP, Keys.ARROW_UP)
    becomes(weft, "/tone/gain", 1)
    type_in(browser, "/tone/freq", "1,5 kHz", Keys.ENTER)
    becomes(weft, "/tone/freq", 1500)
    browser.one('[data-address="/tone/freq"] button').click()
    becomes(weft, "/tone/freq", 1000)
    browser.one('[data-address="/volume/mute/2"]').click()
    becomes(weft, "/volume/mute", [0, 1])

    weft.ctl("set", "/volume/gain/2", -50)  # the channels part, so that a touch cannot raise it
    shows(browser, "/volume/gain/2", "-50.0")
    browser.one('[data-address="/volume/gain/1"] .slider').send_keys(Keys.ARROW_LEFT)
    becomes(weft, "/volume/gain", [-20.7, -50])
    unlabelled = "return [...document.querySelectorAll('input, select, button, [role=slider]')]"
    unlabelled += ".filter(e => !e.ariaLabel && !e.labels?.length && !/\\w/.test(e.textContent))"
    assert browser.execute_script(unlabelled) == []


def corner(browser, selector):
    script = "const box = arguments[0].getBoundingClientRect(); return [box.x, box.y]"
    return browser.execute_script(script, browser.one(selector))


def touch(browser, *points):
    for n, (x, y) in enumerate(points):
        event = {"type": "touchMove" if n else "touchStart", "touchPoints": [{"x": x, "y": y}]}
        browser.execute_cdp_cmd("Input.dispatchTouchEvent", event)
    browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@pytest.mark.once
def test_nothing_stray_throws_a_gain_up(show, browser):
    weft = show([VOLUME])
    fader = browser.one('[data-address="/volume/gain"] .slider')
    end = fader.rect["width"] / 2 - 2
    ActionChains(browser).move_to_element_with_offset(
        fader, end, 0
    ).click().double_click().perform()
    ActionChains(browser).scroll_by_amount(0, -500).perform()
    fader.send_keys(Keys.END, Keys.HOME)
    type_in(browser, "/volume/gain", "20", Keys.ENTER)  # the minus is lost
    wait_until(lambda: "press Enter again" in browser.text("#notices"))
    type_in(browser, "/volume/gain", "loud", Keys.ENTER, Keys.ESCAPE)

    browser.device(390, 800, touch=True)
    box = wait_until(lambda: fader.rect["x"] < 100 and fader.rect)
    x, y = box["x"] + box["width"] - 5, box["y"] + 20
    touch(browser, (x, y))
    touch(browser, *[(x + n / 10, y - n) for n in range(0, 80, 10)])
    assert weft.osc.get("/volume/gain") == [-20, -20]
    touch(browser, *[(x - box["width"] * n / 40, y) for n in range(11)])
    becomes(weft, "/volume/gain", [-38, -38], abs=0.2)


@pytest.mark.once
def test_what_others_do_during_a_gesture_makes_no_jump(show, browser):
    weft = show([VOLUME, PEAK])
    x, y = corner(browser, '[data-address="/volume/gain"] .slider')

    def mouse(kind, across):
        event = {"type": f"mouse{kind}", "x": x + across, "y": y + 9, "button": "left"}
        browser.execute_cdp_cmd("Input.dispatchMouseEvent", event)

    mouse("Pressed", 50)
    mouse("Moved", 41)
    wait_until(lambda: weft.osc.get("/volume/gain")[0] < -20)
    weft.ctl("set", "/volume/gain", -100)  # below the fader's end, too
    shows(browser, "/volume/gain", "-100.0")
    mouse("Moved", 44)
    becomes(weft, "/volume/gain", [-99, -99], abs=0.7)

    weft.ctl("set", "/volume/gain", -70, -80)  # this hides the fader that is held
    shows(browser, "/volume/gain/2", "-80.0")
    mouse("Moved", 47)
    mouse("Released", 47)
    browser.one('[data-address="/volume/gain/1"] .slider').send_keys(Keys.DOWN, Keys.PAGE_UP)
    type_in(browser, "/volume/gain/2", "-3")  # on the way to -35
    weft.write_config([VOLUME, PEAK, {"type": "meter"}], http={"port": weft.http})
    weft.ctl("reload")
    wait_until(lambda: "meter" in browser.text("#flow"))
    type_in(browser, "/tone/q", "2", Keys.TAB)
    becomes(weft, "/tone/q", 2)
    assert weft.osc.get("/volume/gain") == [-70, -80]


@pytest.mark.once
def test_a_factor_is_guarded_like_a_gain(show, browser):
    weft = show([{"type": "multiply", "by": [1, -0.25]}])
    type_in(browser, "/multiply/by/1", "-20", Keys.ENTER)
    wait_until(lambda: "press Enter again" in browser.text("#notices"))
    browser.one('[aria-label="/multiply/by: link"]').click()
    becomes(weft, "/multiply/by", [-0.25, -0.25])


@pytest.mark.once
def test_a_swipe_moves_a_handle_only_after_a_tap(show, browser):
    browser.device(390, 800, touch=True)
    weft = show([PEAK])

    def swipe(distance):
        x, y = corner(browser, ".handle")
        touch(browser, *[(x + 12, y + 12 - n) for n in range(0, distance + 1, 10)])

    swipe(80)
    browser.execute_async_script("setTimeout(arguments[0], 500)")  # for the scroll to end
    assert weft.osc.get("/tone/gain") == 0
    swipe(0)
    browser.one(".handle.armed")
    browser.execute_async_script("setTimeout(arguments[0], 100)")
    swipe(30)
    wait_until(lambda: weft.osc.get("/tone/gain") > 3)


@pytest.mark.once
def test_a_refusal_is_shown_as_text_and_taken_back(show, browser):
    show([{"type": "crossover", "freq": [300, 2000]}], jack={"inputs": ["<img src=x>&amp;"]})
    assert "<img src=x>&amp;" in browser.text("#flow")
    type_in(browser, "/crossover/freq/1", "5000", Keys.ENTER)
    wait_until(lambda: "must rise" in browser.text("#notices"))
    shows(browser, "/crossover/freq/1", "300")
    type_in(browser, "/crossover/freq/1", "<b>1</b>", Keys.ENTER)
    wait_until(lambda: "<b>1</b>" in browser.text("#notices"))


def test_presets(show, browser):
    weft = show([VOLUME])
    browser.one("#preset-name").send_keys("soft", Keys.ENTER)
    wait_until(lambda: "soft" in browser.text("#presets"))
    weft.ctl("set", "/volume/gain", -3)
    shows(browser, "/volume/gain", "-3.0")
    browser.one("#presets .load").click()
    shows(browser, "/volume/gain", "-20.0")
    erase = browser.one("#presets .icon")
    erase.click()
    assert weft.ctl("preset", "list").stdout == "soft\n"
    ActionChains(browser).pause(0.4).click(erase).perform()
    wait_until(lambda: "None saved" in browser.text("#presets"))


def test_a_reload_redraws_and_a_restart_reconnects(show, browser):
    weft = show([VOLUME])
    weft.write_config([{"type": "<i>"}], http={"port": weft.http})
    browser.one("#reload").click()
    wait_until(lambda: 'no module type "<i>"' in browser.text("#notices"))
    weft.write_config([VOLUME, PEAK], http={"port": weft.http})
    weft.ctl("reload")
    wait_until(lambda: "tone" in browser.text("#flow") and browser.all(".graph"))
    assert browser.complaints() == []

    weft.stop()
    browser.one("#lost")
    weft.start().ctl("set", "/volume/gain", -9)
    shows(browser, "/volume/gain", "-9.0")
    wait_until(lambda: browser.text("#state") == "running")
    assert not browser.all("#lost")[0].is_displayed()
    assert all(re.search("WebSocket connection|/curves/", text) for text in browser.complaints())


FILTERS = [
    {**PEAK, "freq": 60, "q": 30, "gain": 14},
    {
        "type": "eq",
        "gain": -2,
        "preamp": -1,
        "bands": [{"shape": "highpass", "freq": 50}, {"coeffs": [0.5, 0.2, 0, -0.3, 0.1]}],
    },
    {"type": "eq", "coeffsRate": 96000, "bands": [{"coeffs": [0.5, 0.2, 0, -1.2, 0.5]}]},
    {"type": "crossover", "order": 8, "freq": [200, 9000]},
    {"type": "crossover", "order": 2, "freq": [700]},
    {"type": "brickwall", "low": 200, "high": 3000, "stopGain": 0.1, "gain": -2},
    {
        "type": "brickwall",
        "mode": "bandstop",
        "low": 900,
        "high": 5000,
        "length": 100,
        "window": "hamming",
        "doublePadding": True,
    },
]


@pytest.mark.parametrize("module", FILTERS, ids=lambda module: module["type"])
@pytest.mark.once
def test_the_drawn_curve_is_the_measured_one(show, browser, module):
    show([module], jack={"inputs": 1})
    low, high = map(float, browser.one(".graph").get_attribute("data-range").split())
    # Impulses at each place in a wall's hop average to what it does to a steady sine.
    hop = module.get("length", 1024) // 2 if module["type"] == "brickwall" else 1
    spacing = 8 * hop + 1 if hop > 1 else 8 * RATE
    out = render([module], 1.0 * (np.arange(hop * spacing) % spacing == 0))
    responses = out.reshape(hop, spacing, -1).mean(axis=0).T
    curves = [curve.get_attribute("d") for curve in wait_until(lambda: browser.all(".curve"))]
    assert len(curves) == len(responses)
    for curve, response in zip(curves, responses):
        x, y = np.array(re.findall(r"-?[\d.]+", curve), float).reshape(-1, 2).T / 1000
        drawn, turns = high - y * (high - low), 20 * 1000**x / RATE
        response = np.trim_zeros(np.where(abs(response) < 1e-12, 0, response), "b")
        measured = db(np.polyval(response[::-1], np.exp(-2j * np.pi * turns)))
        assert (drawn > low).sum() > 50 and abs(drawn - measured)[drawn > low].max() < 0.1


@pytest.mark.once
def test_curves_follow_the_values_and_are_fetched_only_in_sight(show, browser):
    browser.device(600, 700)
    weft = show([PEAK, *({**PEAK, "name": f"more{n}"} for n in range(8))])

    def top(name):
        script = f"return document.querySelector('#module-{name} .curve')?.getAttribute('d')"
        heights = re.findall(r" (-?[\d.]+)", browser.execute_script(script) or " nan")
        return 30 - 0.06 * min(map(float, heights), default=np.nan)

    wait_until(lambda: top("tone") == 0)
    weft.ctl("set", "/more7/gain", 9)
    ActionChains(browser).click_and_hold(browser.one(".handle")).move_by_offset(0, -30).perform()
    wait_until(lambda: top("tone") > 3 and abs(top("tone") - weft.osc.get("/tone/gain")) < 0.01)
    ActionChains(browser).release().perform()
    fetched = browser.execute_script("return performance.getEntries().map(one => one.name).join()")
    assert "curves/tone" in fetched and "curves/more7" not in fetched
    browser.execute_script("document.querySelector('#module-more7').scrollIntoView()")
    wait_until(lambda: top("more7") == pytest.approx(9, abs=0.01))


def test_levels_and_the_spectrum_are_those_of_the_sound(show, browser):
    weft = show(
        [{"type": "sine", "freq": 1000, "amplitude": 0.5}, VOLUME, PEAK], jack={"inputs": 1}
    )
    client = WebClient(weft.http)
    client.command("LISTEN", "/weft/monitor/levels")
    wanted = ("/weft/monitor/levels", -120, -6.02, -26.02, -26.02, -26.02)
    wait_until(lambda: client.receive() == pytest.approx(wanted, abs=0.01))

    def peak():
        path = browser.one(".spectrum").get_attribute("d") or "0 0"
        x, y = np.array(re.findall(r"-?[\d.]+", path), float).reshape(-1, 2).T / 1000
        return 20 * 1000 ** x[y.argmin()], -108 * y.min()

    wait_until(lambda: peak() == pytest.approx((1000, -26), rel=0.04))
    bar = browser.all("#flow .bar i")[1]
    wait_until(lambda: "scaleX(0.9)" in bar.get_attribute("style"))


def test_faulty_requests_leave_the_sound_alone(show):
    weft = show([PEAK], jack={"inputs": 1})
    faults = [b"GET /" + b"a" * 70000, b"GET / HTTP/1.1\r\nHo", bytes(range(256)) * 9]
    faults += [b"GET / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 999999999999\r\n\r\nab"]
    with weft.record(tone(200, 1)) as recording:
        first = recording.wait(0.1)
        for fault in faults * 10:
            with socket.create_connection(("127.0.0.1", weft.http)) as line:
                line.sendall(fault)
            recording.wait(0.01)
    assert treble(recording.sound[:, 0])[first:].max() < CLICK
