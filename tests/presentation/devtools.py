"""Chromium, driven over its DevTools pipe. It opens only local files, and can resolve no host."""

import json
import os
import select
import shutil
import subprocess
from pathlib import Path

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-features=IsolateSandboxedIframes",  # so that one session reaches into a frame
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--remote-debugging-pipe",
]
PATIENCE = 60  # seconds


class Browser:
    def __init__(self, profile):
        root = ["--no-sandbox"] if os.geteuid() == 0 else []
        on_its_descriptors = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null', "sh"]
        self._process = subprocess.Popen(
            [*on_its_descriptors, CHROMIUM, *FLAGS, *root, f"--user-data-dir={profile}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
        )
        self._unread, self._sent, self._session, self.events = b"", 0, {}, []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def close(self):
        self._session = {}
        self.call("Browser.close")
        self._process.communicate(timeout=PATIENCE)

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self._process.stdout], [], [], PATIENCE)[0], "Chromium does not answer"
            chunk = self._process.stdout.read(1 << 20)
            assert chunk, "Chromium has ended"
            self._unread += chunk
        message, self._unread = self._unread.split(b"\0", 1)
        return json.loads(message)

    def call(self, method, **params):
        self._sent += 1
        message = {"id": self._sent, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self._receive()).get("id") != self._sent:
            self.events.append(answer)
        assert "error" not in answer, answer
        return answer["result"]

    def _heard(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def load(self, path, width=1280, height=900):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.events.clear()
        self.call("Page.navigate", url=Path(path).resolve().as_uri())
        while not self._heard("Page.loadEventFired"):
            self.events.append(self._receive())

    def open(self, path, **size):
        self.load(path, **size)
        self.wait_for("'ready' in document.body.dataset")

    def frame(self):
        """The context of the page's one frame, for `value` and `wait_for`."""
        (child,) = self.call("Page.getFrameTree")["frameTree"]["childFrames"]
        world = self.call("Page.createIsolatedWorld", frameId=child["frame"]["id"])
        return {"contextId": world["executionContextId"]}

    def value(self, expression, context=None):
        how = {"returnByValue": True, "awaitPromise": True, **(context or {})}
        answer = self.call("Runtime.evaluate", expression=expression, **how)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def wait_for(self, condition, context=None):
        for _ in range(2000):
            if self.value(f"new Promise(done => setTimeout(() => done({condition}), 5))", context):
                return
            assert not self.errors
        raise AssertionError(f"never true: {condition}")

    def each(self, selector, expression="e.textContent"):
        return self.value(f"[...document.querySelectorAll({json.dumps(selector)})].map(e => {expression})")

    def point(self, selector, across=0.5, down=0.5):
        found = f"document.querySelector({json.dumps(selector)})"
        box = self.value(
            f"{found}.scrollIntoView({{block: 'nearest'}}), {found}.getBoundingClientRect().toJSON()"
        )
        return {"x": box["x"] + across * box["width"], "y": box["y"] + down * box["height"]}

    def drag(self, start, end):
        for kind, point in (("mousePressed", start), ("mouseMoved", end), ("mouseReleased", end)):
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **point)

    def click(self, selector, *where):
        point = self.point(selector, *where)
        self.drag(point, point)

    def press(self, key):
        for kind in ("keyDown", "keyUp"):
            self.call("Input.dispatchKeyEvent", type=kind, key=key)

    @property
    def errors(self):
        logged = [found for found in self._heard("Log.entryAdded") if found["entry"]["level"] == "error"]
        return [*logged, *self._heard("Runtime.exceptionThrown"), *self._heard("Runtime.consoleAPICalled")]

    @property
    def requests(self):
        addresses = (found["request"]["url"] for found in self._heard("Network.requestWillBeSent"))
        return [address for address in addresses if not address.startswith("data:")]
