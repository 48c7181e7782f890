"""Breaks a wire on a live gas station, and checks the trip. It needs only Python.

tripbench serve &
python3 examples/wire_break.py http://127.0.0.1:8080
"""

import json
import os
import sys
import urllib.request
from collections.abc import Iterator
from typing import Any


class Bench:
    def __init__(self, url: str) -> None:
        self.url = url.rstrip("/")
        token = os.environ.get("TRIPBENCH_OPERATE_TOKEN")
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}

    def call(self, method: str, path: str, **body: object) -> Any:
        data = json.dumps(body).encode() if body else None
        request = urllib.request.Request(f"{self.url}/api/{path}", data, self.headers, method=method)
        with urllib.request.urlopen(request, timeout=30) as reply:
            return json.load(reply)

    def states(self) -> Iterator[Any]:
        request = urllib.request.Request(f"{self.url}/api/events", headers=self.headers)
        with urllib.request.urlopen(request, timeout=30) as stream:
            for line in stream:
                if line == b"event: state\n":
                    yield json.loads(stream.readline().removeprefix(b"data:"))


def main(url: str) -> None:
    bench = Bench(url)
    bench.call("POST", "reset")
    began = bench.call("GET", "state")["time"]
    try:
        bench.call("POST", "signals/P_IN1/faults", fault="open-loop")
        for state in bench.states():
            trips = [trip for trip in state["trips"] if trip["time"] > began]
            if trips:
                print("{effect} tripped {latency_ms} ms after {cause}: {verdict}".format(**trips[0]))
                sys.exit(0 if trips[0]["verdict"] == "pass" else 1)
            if state["time"] > began + 10:
                break
        sys.exit("nothing tripped")
    finally:
        bench.call("POST", "reset")


if __name__ == "__main__":
    main(sys.argv[1])
