"""An independent Modbus unit. Takes `tcp` or `rtu`, prints its address, and serves until stdin closes."""

import asyncio
import os
import sys
import tty

from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

UNIT = SimDevice(
    id=7,
    simdata=(
        [SimData(0, count=16, values=False, datatype=DataType.BITS)],
        [SimData(0, values=[False, True] * 8, datatype=DataType.BITS)],
        [SimData(0, count=32, values=7, datatype=DataType.REGISTERS)],
        [SimData(0, values=12.5, datatype=DataType.FLOAT32)],
    ),
)


def null_modem() -> tuple[str, str]:
    """Joins two pseudo-terminals, and gives their paths."""
    (near, near_port), (far, far_port) = os.openpty(), os.openpty()
    for port in near_port, far_port:
        tty.setraw(port)

    def forward(source: int, sink: int) -> None:
        os.write(sink, os.read(source, 256))

    loop = asyncio.get_running_loop()
    loop.add_reader(near, forward, near, far)
    loop.add_reader(far, forward, far, near)
    return os.ttyname(near_port), os.ttyname(far_port)


async def serve(transport: str) -> None:
    server: ModbusTcpServer | ModbusSerialServer
    if transport == "tcp":
        server = ModbusTcpServer(UNIT, address=("127.0.0.1", 0))
        await server.serve_forever(background=True)
        assert isinstance(server.transport, asyncio.Server)
        address = f"127.0.0.1:{server.transport.sockets[0].getsockname()[1]}"
    else:
        address, own_port = null_modem()
        server = ModbusSerialServer(UNIT, port=own_port, baudrate=19200, parity="N")
        await server.serve_forever(background=True)
    print(address, flush=True)
    await asyncio.to_thread(sys.stdin.read)


if __name__ == "__main__":
    asyncio.run(serve(sys.argv[1]))
