"""A report in a real browser, served from loopback so that every request which it makes is seen."""

import base64
import csv
import functools
import html
import http.server
import os
import re
import shutil
import subprocess
import threading
from pathlib import Path
from xml.etree import ElementTree

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
LABELS = ["<script>document.title='ran'</script>", "<img src=/x.png>", "$x$", "[bold]", "=1+1"]
QUIET = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
)


@pytest.mark.skipif(not CHROMIUM, reason="no chromium is on the PATH")
def test_labels_stay_text_and_the_page_asks_for_nothing(cli, tmp_path):
    Path("designs.csv").write_text(
        "name,shape\n" + "".join(f"{label},{k}\n" for k, label in enumerate(LABELS, 1))
    )
    line = (
        "compare mg1 --designs designs.csv --output time_in_system --length 50 -n 5 --report "
        "r.html --csv r.csv"
    )
    code, terminal, _ = cli(line)
    assert code == 0 and all(label in terminal for label in LABELS)
    rows = csv.DictReader(Path("r.csv").read_text("utf-8-sig").splitlines())
    assert [row["design"] for row in rows] == [*LABELS[:4], "'=1+1"]

    requests = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            requests.append(self.path)

    with http.server.ThreadingHTTPServer(
        ("127.0.0.1", 0), functools.partial(Handler, directory=tmp_path)
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        flags = [*QUIET.split(), "--disable-component-update", f"--user-data-dir={tmp_path / 'profile'}"]
        flags += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        address = f"http://127.0.0.1:{server.server_port}/r.html"
        page = subprocess.run(
            [CHROMIUM, *flags, "--dump-dom", address], capture_output=True, timeout=120
        ).stdout.decode()
        server.shutdown()

    assert requests == ["/r.html"] and "<script" not in page and "<title>Comparison" in page
    assert all(f">{html.escape(label, quote=False)}</td>" in page for label in LABELS)
    assert all(address.startswith("data:") for address in re.findall(r' (?:src|srcset|href)="([^"]*)', page))
    chart = base64.b64decode(re.findall(r'<img src="data:image/svg\+xml;base64,([^"]*)', page)[1])
    texts = [element.text for element in ElementTree.fromstring(chart).findall(".//{*}text")]
    assert all(label in texts for label in LABELS[1:])
