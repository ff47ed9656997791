"""`decode` and `diagnose` beside tshark, on the same pcapng of a million mixed frames."""

import re
import subprocess
import tempfile
from pathlib import Path

from measure import PROGRAM, cost, finish, report

DEVICES = "-d 1=ipl144 -d 2=cpl101 -d 3=ipl50l -d 4=95b200 -d 5=lcc,base=1000".split()
FAULTS = "--fault broadcasts --fault 2=missing-block --fault 3=drop-every=50 --fault 4=crc-errors=5".split()
# The command, whether it has the maps, and how many times as fast as tshark it is to be. Decoding
# every value halves the target.
JOBS = (("decode", False, 10), ("decode", True, 5), ("diagnose", False, 20), ("diagnose", True, 10))


def simulate(path: Path, seconds: float, faults: list[str]) -> int:
    """Writes a capture that names the five devices, and returns its number of records."""
    words = ["simulate", *DEVICES, *faults, "--master", "--duration", f"{seconds:.0f}", "--force", "-w"]
    done = subprocess.run([PROGRAM, *words, path], check=True, capture_output=True, text=True)
    return int(re.findall(r"(\d+) records", done.stderr)[0])


def without_devices(path: Path, bare: Path) -> None:
    """The same records, but for those at the start that carry the devices."""
    subprocess.run(["editcap", path, bare, "1-100"], check=True)


def beside_tshark(path: Path, faults: list[str]) -> tuple[float, dict[str, float]]:
    """Returns the bus time of a million frames, and each job's seconds for a frame."""
    bare = path.with_stem("bare")
    seconds = 1000 * 1.001e6 / simulate(path, 1000, faults)
    frames = simulate(path, seconds, faults)
    without_devices(path, bare)
    stock = cost("tshark", "-n", "-r", bare)
    bus = "with" if faults else "without"
    print(f"tshark -r on {frames} frames {bus} faults: {stock.seconds:.1f} s, {stock.megabytes:.0f} MB")
    per_frame = {}
    for command, mapped, target in JOBS:
        name = command + " with the five maps" * mapped
        result = cost(PROGRAM, command, path if mapped else bare, runs=5)
        ratio = stock.seconds / result.seconds
        figure = f"{ratio:.1f} times, {result.megabytes:.1f} MB"
        report(name, figure, f"{target} times, 32 MB", ratio >= target and result.megabytes <= 32)
        per_frame[name] = result.seconds / frames
    bare.unlink()
    return seconds, per_frame


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "bus.pcapng"
        beside_tshark(path, [])
        seconds, per_frame = beside_tshark(path, FAULTS)
        frames = simulate(path, 10 * seconds, FAULTS)
        for command in ("decode", "diagnose"):
            name = f"{command} with the five maps"
            result = cost(PROGRAM, command, path, runs=2)
            change = result.seconds / frames / per_frame[name] - 1
            figure = f"{change:+.0%} a frame, {result.megabytes:.1f} MB"
            report(f"{name}, ten million", figure, "+20 %, 32 MB", change <= 0.2 and result.megabytes <= 32)
    finish()


if __name__ == "__main__":
    main()
