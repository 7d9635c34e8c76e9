"""Starts the installed browser app on a free port, and fetches its first page."""

import re
import socket
import subprocess
import sys
import tempfile
import threading
import urllib.request

import psutil

with socket.socket() as spare:
    spare.bind(("127.0.0.1", 0))
    port = spare.getsockname()[1]

with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
    app = psutil.Popen(
        [sys.executable, "-m", "poolsieve", "app", folder, "--port", str(port), "--no-browser"],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )

    def stop() -> None:
        for process in [*app.children(recursive=True), app]:  # `app` may be only a launcher.
            process.kill()

    watchdog = threading.Timer(300, stop)
    watchdog.daemon = True
    watchdog.start()
    for line in app.stdout:
        print(line, end="")
        if address := re.search(rf"http://127\.0\.0\.1:{port}/\S*", line):
            break
    else:
        sys.exit("The app did not print its address.")
    try:
        browser = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
        )
        page = browser.open(address[0], timeout=120).read().decode()
    finally:
        stop()
if "<form" not in page and "<a " not in page:
    sys.exit(f"The app's first page offers nothing:\n{page}")
print(f"Its first page has {len(page)} characters.")
