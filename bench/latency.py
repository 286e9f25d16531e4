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
from typing import NamedTuple

import httpx

from bench.processes import COINCIDE, print_head, print_row, workload

_SECONDS = 8
# A request's median over that of /healthz, which is asked in turns with it.
_REQUEST_BAR = 6
# Nobody may wait for a check: the 99th percentile of a request, and the median of a page, over a check's time.
_WAIT_BAR = 0.25


class _Turns(NamedTuple):
    """The milliseconds that a request took, and /healthz in turns with it."""

    request: list[float]
    health: list[float]

    @property
    def ratio(self) -> float:
        return median(self.request) / median(self.health)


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
    while api.get("/rules/conflicts").json()["pending"]:
        time.sleep(0.1)
    rule = api.get("/rules/conflicts").json()
    check_time = median(_milliseconds(api.post("/rules/conflicts/runs")) for _ in range(3))
    print(f"\nA check of campus in the service: {check_time:.0f} ms")
    requests = {
        f"ICS feed of {len(api.get(rule['feeds']['ics']).content) / 1e6:.2f} MB": rule["feeds"]["ics"],
        "Gate over all 5,000 series": "/gates/empty?for=2h",
    }
    misses = []
    print_head("Request", "Median at rest", "Median during checks", "Against /healthz", "99th percentile during checks")
    for name, path in requests.items():
        at_rest = _in_turns(api, path)
        busy = _during_checks(api, path)
        ratio = max(at_rest.ratio, busy.ratio)
        slowest = quantiles(busy.request, n=100)[98]
        medians = f"{median(at_rest.request):.1f} ms", f"{median(busy.request):.1f} ms"
        print_row(name, *medians, f"{ratio:.1f}", f"{slowest:.1f} ms")
        if ratio > _REQUEST_BAR or slowest > _WAIT_BAR * check_time:
            misses.append(name)
    return misses + _measure_pages(api, check_time)


def _measure_pages(api: httpx.Client, check_time: float) -> list[str]:
    """As a visitor who has signed in. The first visit to a page that reads the calendar is left out."""
    site = _site_of(api)
    token = api.headers["Authorization"].split()[-1]
    [csrf] = re.findall(r'name="csrf_token" value="([^"]+)"', api.get(f"{site}/sign-in").text)
    api.post(f"{site}/sign-in", data={"csrf_token": csrf, "token": token})
    finding = api.get("/findings").json()["findings"][0]["id"]
    paths = (
        "/", "/findings", "/findings?shared=Room+1", f"/findings/{finding}", "/calendars", "/calendars/campus",
        "/added?name=campus", "/rules", "/rules/conflicts", "/week?calendar=campus&shared=Room+1", "/compare", "/plan",
        "/rooms",
    )  # fmt: skip
    print_head("Page", "First visit", "Median after that")
    medians = {}
    for path in paths:
        first, *later = (_milliseconds(api.get(site + path)) for _ in range(8))
        medians[path] = median(later)
        print_row(path, f"{first:.0f} ms", f"{medians[path]:.0f} ms")
    return [path for path in paths if medians[path] > _WAIT_BAR * check_time]


def _during_checks(api: httpx.Client, path: str) -> _Turns:
    done = threading.Event()

    def keep_checking() -> None:
        while not done.is_set():
            api.post("/rules/conflicts/runs").raise_for_status()

    checker = threading.Thread(target=keep_checking)
    checker.start()
    try:
        return _in_turns(api, path)
    finally:
        done.set()
        checker.join()


def _in_turns(api: httpx.Client, path: str) -> _Turns:
    turns = _Turns([], [])
    deadline = time.perf_counter() + _SECONDS
    while time.perf_counter() < deadline:
        turns.request.append(_milliseconds(api.get(path)))
        turns.health.append(_milliseconds(api.get(f"{_site_of(api)}/healthz")))
    return turns


def _milliseconds(response: httpx.Response) -> float:
    return response.raise_for_status().elapsed.total_seconds() * 1000


def _site_of(api: httpx.Client) -> str:
    return str(api.base_url).partition("/api/")[0]


if __name__ == "__main__":
    main()
