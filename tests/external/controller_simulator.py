"""MainControl with no terminals: its variables are Modbus registers. Prints its address, and runs until stdin closes.

Its one argument is `correct`, `ignores-gas`, or `simulates`: a plant simulation, left in, overwrites an input.
"""

import socketserver
import struct
import sys
import threading
import time

SCAN_SECONDS = 0.05
LIMITS = [(3.0, 8.0), (0.2, 0.45), (-10.0, 40.0), (-15.0, 35.0), (5.0, 40.0)]
FIRST_INPUT, FIRST_ALARM, GAS_ALARM, VALVE_CMD = 2, 1, 7, 14

registers = bytearray(2 * 14)
coils = [False] * 15
image = threading.Lock()


def scan(flaw: str) -> None:
    if flaw == "simulates":
        struct.pack_into(">f", registers, 2 * FIRST_INPUT, 5.5)
    inputs = struct.unpack_from(">5f", registers, 2 * FIRST_INPUT)
    alarms = [not low <= value <= high for value, (low, high) in zip(inputs, LIMITS, strict=True)]
    coils[FIRST_ALARM : FIRST_ALARM + len(alarms)] = alarms
    coils[VALVE_CMD] = any(alarms) or (coils[GAS_ALARM] and flaw != "ignores-gas")


def run(flaw: str) -> None:
    while True:
        with image:
            scan(flaw)
        time.sleep(SCAN_SECONDS)


def answer(request: bytes) -> bytes:
    function, start, count = struct.unpack_from(">BHH", request)
    data, end = request[6:], start + count
    if function == 1 and end <= len(coils):
        size = (count + 7) // 8
        return bytes([1, size]) + sum(on << bit for bit, on in enumerate(coils[start:end])).to_bytes(size, "little")
    if function == 3 and 2 * end <= len(registers):
        return bytes([3, 2 * count]) + registers[2 * start : 2 * end]
    if function == 5 and start < len(coils):
        coils[start] = count != 0
    elif function == 15 and end <= len(coils):
        coils[start:end] = [bool(int.from_bytes(data, "little") >> bit & 1) for bit in range(count)]
    elif function == 16 and 2 * end <= len(registers):
        registers[2 * start : 2 * end] = data
    else:
        return bytes([function | 0x80, 2])
    return request[:5]


class Client(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True

    def handle(self) -> None:
        while header := self.rfile.read(7):
            request = self.rfile.read(int.from_bytes(header[4:6]) - 1)
            with image:
                reply = answer(request)
            self.wfile.write(header[:4] + (len(reply) + 1).to_bytes(2) + header[6:] + reply)


if __name__ == "__main__":
    server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), Client)
    server.daemon_threads = True
    threading.Thread(target=run, args=[sys.argv[1]], daemon=True).start()
    threading.Thread(target=server.serve_forever, daemon=True).start()
    print(f"127.0.0.1:{server.server_address[1]}", flush=True)
    sys.stdin.read()
