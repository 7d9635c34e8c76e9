"""Starts the installed app on a free port, and runs its example day.

example_day.py COMMAND...      such as: example_day.py poolsieve app
"""

import contextlib
import html
import os
import re
import socket
import subprocess
import sys
import tempfile
import threading
import time
import urllib.parse
import urllib.request

import psutil

# The labels of the links and buttons to press, in order.
STEPS = [
    "Try the example day",
    "Next: the plan",
    "Make the plan",
    "Accept the plan",
    "Results",
    "Use the example's export",
]
LAST_PAGE_SAYS = "positive"

browser = urllib.request.build_opener(
    urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
)


def fetch(address, fields=None):
    data = None if fields is None else urllib.parse.urlencode(fields).encode()
    with browser.open(address, data, timeout=120) as answer:
        return answer.url, answer.read().decode()


def says(label, markup):
    return label in html.unescape(re.sub("<.*?>", "", markup))


def press(label, address, page):
    """Waits for the label if it is not there yet, since a plan takes a while."""
    for _ in range(120):
        for form in re.findall("<form.*?</form>", page, re.DOTALL):
            if any(says(label, each) for each in re.findall("<button.*?</button>", form)):
                fields = re.findall('<input [^>]*name="(.*?)" value="(.*?)"', form)
                return fetch(address, [(name, html.unescape(value)) for name, value in fields])
        for link, text in re.findall('<a [^>]*href="(.*?)"[^>]*>(.*?)</a>', page, re.DOTALL):
            if says(label, text):
                return fetch(urllib.parse.urljoin(address, html.unescape(link)))
        time.sleep(1)
        address, page = fetch(address)
    sys.exit(f"No page offered {label!r}:\n{page}")


with socket.socket() as spare:
    spare.bind(("127.0.0.1", 0))
    port = spare.getsockname()[1]

with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
    app = psutil.Popen(
        [*sys.argv[1:], "--port", str(port), "--no-browser"],
        env={**os.environ, "HOME": home, "USERPROFILE": home},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )

    def stop():
        for process in [*app.children(recursive=True), app]:  # `app` may be only a launcher.
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()

    watchdog = threading.Timer(600, stop)
    watchdog.daemon = True
    watchdog.start()
    for line in app.stdout:
        print(line, end="")
        if found := re.search(rf"http://127\.0\.0\.1:{port}/\S*", line):
            break
    else:
        sys.exit("The app did not print its address.")
    try:
        shown = fetch(found[0])
        for step in STEPS:
            shown = press(step, *shown)
            print("Pressed:", step)
    finally:
        stop()
    if not says(LAST_PAGE_SAYS, shown[1]):
        sys.exit(f"The last page does not say {LAST_PAGE_SAYS!r}:\n{shown[1]}")
    if os.listdir(home).count("poolsieve-lab") != 1:  # noqa: PTH208
        sys.exit("The lab's folder is not in the user's folder.")
