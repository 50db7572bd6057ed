"""HTTP, WebSockets and a browser, against a daemon whose `http` is on."""
import json
import os
import shutil
from http.client import HTTPConnection

import websocket
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from support import osc
from support.live import wait_until
from support.ports import free_port

CHAIN = [
    {"name": "lfo", "type": "sine"},
    {"name": "tone", "type": "biquad", "shape": "peaking", "gain": -3},
    {"type": "gain", "gain": [-6, -7]},
    {"type": "delay", "delay": "lfo", "unit": "ms"},
    {"type": "limiter"},
    {"type": "meter"},
]


def request(port, path, method="GET", source="127.0.0.1", **headers):
    """Returns the response, with its `body`."""
    connection = HTTPConnection("127.0.0.1", port, timeout=10, source_address=(source, 0))
    connection.request(method, path, headers=headers)
    response = connection.getresponse()
    response.body = response.read()
    connection.close()
    return response


def rest_of(line):
    line.settimeout(20)
    try:
        return b"".join(iter(lambda: line.recv(65536), b""))
    except ConnectionError:
        return b""


def get(port, path):
    response = request(port, path)
    assert response.status == 200, response.body
    return json.loads(response.body)


class WebClient(osc.Client):
    """OSC over a WebSocket. Text messages gather in `texts`."""

    def __init__(self, port, **options):
        self.web = websocket.create_connection(f"ws://127.0.0.1:{port}/", timeout=10, **options)
        self.socket, self.texts = self.web.sock, []

    def write(self, packet):
        self.web.send_binary(packet)

    def read(self):
        try:
            while isinstance(data := self.web.recv(), str):
                self.texts.append(json.loads(data))
        except websocket.WebSocketTimeoutException as error:
            raise TimeoutError from error
        return data

    def command(self, name, path):
        self.web.send(json.dumps({"COMMAND": name, "DATA": path}))
        return self.settle()


class Browser(webdriver.Chrome):
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
        flags += " disable-component-update disable-sync disable-dev-shm-usage"
        for flag in flags.split() + ["no-sandbox"] * (os.geteuid() == 0):
            options.add_argument(f"--{flag}")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        # Any outgoing connection could take the port that Selenium would choose.
        service = Service(shutil.which("chromedriver"), port=free_port())
        super().__init__(options=options, service=service)

    def device(self, width, height, touch=False, theme="light", scale=1):
        size = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": touch}
        scheme = {"name": "prefers-color-scheme", "value": theme}
        self.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        self.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": touch})
        self.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [scheme]})

    def open(self, port):
        self.get(f"http://127.0.0.1:{port}/")
        wait_until(lambda: self.all("#cards > *") and self.all("#presets li"))

    def all(self, selector):
        return self.find_elements("css selector", selector)

    def one(self, selector):
        """Waits for it, and scrolls to it."""
        element = wait_until(lambda: [one for one in self.all(selector) if one.is_displayed()])[0]
        self.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        return element

    def text(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return " ".join(self.execute_script(script, selector))

    def complaints(self):
        """What the console has had since the last call."""
        return [entry["message"] for entry in self.get_log("browser")]
