"""How long the browser's pages take: `python -m benchmarks.pages WORKSPACE`, on one with no accounts."""

import re
import subprocess
import sys
import time
from http.cookiejar import CookieJar
from pathlib import Path
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

SECONDS_TO_SETTLE = 15
"""A server loads the latest reports and counts the cases as it starts."""
FORMS = ("/", "/import", "/run", "/runs", "/investigations", "/cases", "/cases/1", "/access", "/prevalence")
TABLES = ("/prevalence?by=year", "/prevalence?by=registry&by=year&subgroup=all-anomalies")


def time_pages(workspace: Path) -> None:
    command = [sys.executable, "-m", "monitor", "-C", str(workspace), "serve", "--port", "0", "--no-browser"]
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            top, times = address.partition("/?")[0], {}

            def fetch(page: str) -> str:
                began = time.perf_counter()
                text = browser.open(top + page).read().decode()
                times.setdefault(page, time.perf_counter() - began)
                return text

            began = time.perf_counter()
            browser.open(address).read()
            print(f"\nThe home page, as the server starts: {time.perf_counter() - began:.2f} s")
            time.sleep(SECONDS_TO_SETTLE)
            for page in (*FORMS, *TABLES):
                fetch(page)
            front = fetch(re.search(r"/runs/\d+/index.html", fetch("/"))[0])
            for page in dict.fromkeys(re.findall(r'href="(/runs/[^"]+\.html)"', front)):
                fetch(page)
                if "/registry-" in page:
                    fetch(page.replace("/registry-", "/trends-"))
        finally:
            server.terminate()
    ordered = sorted(times, key=times.get, reverse=True)
    print(f"{len(times)} pages, each opened once: median {times[ordered[len(ordered) // 2]]:.2f} s")
    for page in ordered[:8]:
        print(f"  {times[page]:.2f} s  {page}")


if __name__ == "__main__":
    time_pages(Path(sys.argv[1]))
