"""Reads and writes the gas station's map with pymodbus. Takes the port, and fails if anything is amiss."""

import sys
import time

from pymodbus.client import ModbusTcpClient

SIM_MODE, ROOM_FIRE = 100, 8


def floats(client: ModbusTcpClient) -> list[float]:
    reply = client.read_holding_registers(0, count=14, device_id=255)
    values = client.convert_from_registers(reply.registers, client.DATATYPE.FLOAT32)
    assert isinstance(values, list)
    return [float(value) for value in values]


def check(client: ModbusTcpClient) -> None:
    gap, p_in1, p_in2, t_in1, t_in2, _, _ = floats(client)
    assert gap == 0 and abs(p_in1 - 6) < 0.2 and abs(p_in2 - 0.3) < 0.02, (gap, p_in1, p_in2)
    # The model ties these four together at every step, so a reply that mixed two steps would show.
    for _ in range(200):
        _, p_in1, p_in2, t_in1, t_in2, _, _ = floats(client)
        assert abs(t_in1 - 0.5 * (p_in1 - p_in2) - t_in2) < 1e-4
        time.sleep(0.005)

    refusals = [
        client.read_exception_status(),
        client.read_coils(0),
        client.read_holding_registers(200),
        client.write_registers(2, [0, 0]),
        client.write_registers(SIM_MODE, [1, 1]),
    ]
    assert [reply.exception_code for reply in refusals] == [1, 2, 2, 2, 2]

    assert not client.write_registers(SIM_MODE, [ROOM_FIRE]).isError()
    for _ in range(600):
        if floats(client)[5] == 65:
            break
        time.sleep(0.1)
    assert floats(client)[5] == 65
    assert client.read_holding_registers(SIM_MODE).registers == [ROOM_FIRE]


if __name__ == "__main__":
    with ModbusTcpClient("127.0.0.1", port=int(sys.argv[1]), timeout=30) as connection:
        check(connection)
