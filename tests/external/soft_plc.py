"""MainControl as a soft PLC that polls the bench through pymodbus: soft_plc.py PORT FLAW.

It polls in OpenPLC's order, starts from zeros, and keeps the inputs that it fails to read. When its standard input
closes, it prints the analog words that it was left with.
"""

import json
import logging
import select
import sys

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusException

POLL_SECONDS = 0.02
# Each transmitter's range, then its trip limits.
LOOPS = [(0, 12, 3, 8), (0, 0.6, 0.2, 0.45), (-40, 60, -10, 40), (-40, 60, -15, 35), (0, 50, 5, 40)]


class Plc:
    def __init__(self, port: int, flaw: str) -> None:
        self.client = ModbusTcpClient("127.0.0.1", port=port, retries=0)
        self.flaw = flaw
        self.words = [0] * 17
        self.gas = False
        self.healthy_polls = 0

    def trips(self) -> bool:
        for loop, (word, (bottom, top, low, high)) in enumerate(zip(self.words, LOOPS)):
            value = bottom + (word * 24 / 65535 - 4) / 16 * (top - bottom)
            if value < low or (value > high and (loop, self.flaw) != (0, "no-high-trip")):
                return True
        return self.gas

    def has_stopped(self, what: str) -> bool:
        return self.flaw == f"{what}-stop" and self.healthy_polls > 5

    def poll(self) -> None:
        trips = self.trips()
        self.healthy_polls += not trips
        if not self.has_stopped("reads"):
            self.gas = self.client.read_discrete_inputs(0, count=2).bits[0]
        if self.flaw == "single-writes":
            self.client.write_coil(0, trips)
            self.client.write_register(0, 1)
        elif not self.has_stopped("writes"):
            self.client.write_coils(0, [trips] + [False] * 7)
            self.client.write_registers(0, [1, 2])
        if not self.has_stopped("reads"):
            count = {"short-block": 5, "long-block": 21}.get(self.flaw, 17)
            self.words = list(self.client.read_input_registers(0, count=count).registers) or self.words


def main() -> None:
    logging.disable()
    plc = Plc(int(sys.argv[1]), sys.argv[2])
    print("running", flush=True)
    while not select.select([sys.stdin], [], [], POLL_SECONDS)[0]:
        try:
            plc.poll()
        except (ModbusException, OSError):
            plc.client.close()  # type: ignore[no-untyped-call]
    print(json.dumps(plc.words[: len(LOOPS)]))


if __name__ == "__main__":
    main()
