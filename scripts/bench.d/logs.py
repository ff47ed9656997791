"""The speed and memory of `decode` on text logs of 100 MB."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Callable

from measure import PROGRAM, TOOLS, cost, finish, report

LAYOUTS: dict[str, Callable[[str, bytes], str]] = {
    "hex pairs": lambda way, data: f"2026-03-01 08:00:00.120 DEBUG [link] {way}: {data.hex(' ')}",
    "0x1 0x3": lambda way, data: f"DEBUG:master.link:{way}: {' '.join(map(hex, data))}",
    "unbroken hex": lambda way, data: f"INFO: Frame {way}: {data.hex().upper()}",
    "a line for each byte": lambda way, data: "\n".join(
        f"[17:32:25][V][modbus:058]: Modbus {way} byte {byte} (0x{byte:x})" for byte in data
    ),
}


def main() -> None:
    traffic = subprocess.run([TOOLS / "raw_traffic"], check=True, capture_output=True).stdout
    command = [str(PROGRAM), "decode", "-", "--format", "jsonl"]
    listing = subprocess.run(command, input=traffic[:200000], check=True, capture_output=True).stdout
    records = [json.loads(line) for line in listing.splitlines()[:-2]]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "master.log"
        for name, layout in LAYOUTS.items():
            ways = ("sent" if one["kind"] == "request" else "received" for one in records)
            text = "".join(layout(way, bytes.fromhex(one["hex"])) + "\n" for way, one in zip(ways, records))
            path.write_text(text * (10**8 // len(text) + 1))
            result = cost(PROGRAM, "decode", path)
            rate = path.stat().st_size / 1e6 / result.seconds
            figure = f"{rate:.0f} MB/s, {result.megabytes:.1f} MB"
            report(f"100 MB log, {name}", figure, "20 MB/s, 32 MB", rate >= 20 and result.megabytes <= 32)
    finish()


main()
