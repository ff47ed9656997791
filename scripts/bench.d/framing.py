"""The framer's accuracy, and the speed and memory of `decode` on raw bus bytes."""

import random
import subprocess
import tempfile
from pathlib import Path

from measure import PROGRAM, TOOLS, cost, finish, report


def worst_cases() -> dict[str, bytes]:
    return {
        "random bytes": random.Random(1).randbytes(1 << 20),
        "all 00": b"\x00",
        "all FF": b"\xff",
        "endless starts of long replies": b"\x01\x03\xfa",
        "endless starts of long writes": b"\x01\x10\x00\x00\x00\x7b\xf6",
        "a request, then endless starts of its reply": bytes.fromhex("010100000001fdca") + b"\x01" * 4000,
    }


def speed(path: Path, unit: bytes, megabytes: int) -> tuple[float, float]:
    """MB a second and peak MB for a file of `unit` repeated."""
    path.write_bytes(unit * (megabytes * 10**6 // len(unit) + 1))
    result = cost(PROGRAM, "decode", "--input-format", "raw", path, runs=2)
    return path.stat().st_size / 1e6 / result.seconds, result.megabytes


def main() -> None:
    subprocess.run([TOOLS / "framing_table"], check=True)
    traffic = subprocess.run([TOOLS / "raw_traffic"], check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "bus.bin"
        for size in (20, 200):
            rate, memory = speed(path, traffic, size)
            report(f"raw mixed traffic, {size} MB", f"{rate:.0f} MB/s", "20 MB/s", rate >= 20)
            report("  memory", f"{memory:.1f} MB", "32 MB", memory <= 32)
        for name, unit in worst_cases().items():
            small, large = (speed(path, unit, size)[0] for size in (2, 8))
            figure = f"{small:.1f}, {large:.1f} MB/s"
            report(f"{name}, 2 and 8 MB", figure, "1 MB/s, linear", large >= max(1, 0.7 * small))
    finish()


main()
