"""Measures feed and gate requests on loopback with campus loaded, at rest and while its rule is being checked."""

import os
import re
import secrets
import subprocess
import sys
import threading
import time
from statistics import median, quantiles
from tempfile import TemporaryDirectory

import httpx

from bench.processes import COINCIDE, print_head, print_row, workload

_SECONDS = 8
_SLOWEST_MEDIAN, _SLOWEST_99TH = 10, 200


def main() -> None:
    token = secrets.token_urlsafe()
    with TemporaryDirectory() as data:
        command = [str(COINCIDE), "serve", "--port", "0", "--data", data]
        environment = os.environ | {"COINCIDE_TOKEN": token}
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout is not None
                base = f"{server.stdout.readline().split()[-1]}/api/v1"
                with httpx.Client(
                    base_url=base, headers={"Authorization": f"Bearer {token}"}, timeout=60, trust_env=False
                ) as api:
                    misses = _measure(api)
            finally:
                server.terminate()
    sys.exit(f"Too slow: {', '.join(misses)}" if misses else 0)


def _measure(api: httpx.Client) -> list[str]:
    campus = workload("campus").read_bytes()
    api.put("/rules/conflicts", json={"never": "campus", "per": "location"}).raise_for_status()
    api.put("/calendars/campus", content=campus).raise_for_status()
    api.put("/gates/empty", json={"closed": "campus"}).raise_for_status()
    while (rule := api.get("/rules/conflicts").json())["pending"]:
        time.sleep(0.1)
    requests = {
        f"ICS feed of {len(api.get(rule['feeds']['ics']).content) / 1e6:.2f} MB": rule["feeds"]["ics"],
        "Gate over all 5,000 series": "/gates/empty?for=2h",
    }
    misses = []
    print_head("Request", "Median at rest", "Median during checks", "99th percentile during checks")
    for name, path in requests.items():
        at_rest, busy = _milliseconds(api, path), _during_checks(api, path)
        slowest = quantiles(busy, n=100)[98]
        print_row(name, *(f"{each:.1f} ms" for each in (median(at_rest), median(busy), slowest)))
        misses += [name] * (max(median(at_rest), median(busy)) >= _SLOWEST_MEDIAN or slowest >= _SLOWEST_99TH)
    return misses + _measure_pages(api)


def _measure_pages(api: httpx.Client) -> list[str]:
    """As a visitor who has signed in. The first visit to a page that reads the calendar is left out."""
    site, token = str(api.base_url).partition("/api/")[0], api.headers["Authorization"].split()[-1]
    [csrf] = re.findall(r'name="csrf_token" value="([^"]+)"', api.get(f"{site}/sign-in").text)
    api.post(f"{site}/sign-in", data={"csrf_token": csrf, "token": token})
    finding = api.get("/findings").json()["findings"][0]["id"]
    paths = (
        "/", "/findings", "/findings?shared=Room+1", f"/findings/{finding}", "/calendars", "/calendars/campus",
        "/added?name=campus", "/rules", "/rules/conflicts", "/week?calendar=campus&shared=Room+1", "/compare", "/plan",
    )  # fmt: skip
    print_head("Page", "First visit", "Median after that")
    medians = {}
    for path in paths:
        first, *later = (api.get(site + path).raise_for_status().elapsed.total_seconds() * 1000 for _ in range(8))
        medians[path] = median(later)
        print_row(path, f"{first:.0f} ms", f"{medians[path]:.0f} ms")
    return [path for path in paths if medians[path] >= _SLOWEST_99TH]


def _during_checks(api: httpx.Client, path: str) -> list[float]:
    done = threading.Event()

    def keep_checking() -> None:
        while not done.is_set():
            api.post("/rules/conflicts/runs").raise_for_status()

    checker = threading.Thread(target=keep_checking)
    checker.start()
    try:
        return _milliseconds(api, path)
    finally:
        done.set()
        checker.join()


def _milliseconds(api: httpx.Client, path: str) -> list[float]:
    times, deadline = [], time.perf_counter() + _SECONDS
    while (started := time.perf_counter()) < deadline:
        api.get(path).raise_for_status()
        times.append((time.perf_counter() - started) * 1000)
    return times


if __name__ == "__main__":
    main()
