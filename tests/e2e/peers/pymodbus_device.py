"""An independent Modbus RTU device: unit 1, with 100 items in each table. Usage: ... PORT"""

import asyncio
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusSerialServer
from pymodbus.transaction import ModbusRtuFramer


async def serve(port):
    tables = {name: ModbusSequentialDataBlock(0, [1] * 100) for name in ("di", "co", "hr", "ir")}
    context = ModbusServerContext({1: ModbusSlaveContext(**tables, zero_mode=True)}, single=False)
    server = ModbusSerialServer(context, ModbusRtuFramer, port=port, baudrate=9600)
    await server.start()
    print("ready", flush=True)
    await asyncio.Event().wait()


asyncio.run(serve(sys.argv[1]))
