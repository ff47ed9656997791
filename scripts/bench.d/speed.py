"""`decode` and `diagnose` beside tshark, on the same pcapng of a million mixed frames."""

import re
import subprocess
import tempfile
from pathlib import Path

from measure import PROGRAM, cost, finish, report

DEVICES = "-d 1=ipl144 -d 2=cpl101 -d 3=ipl50l -d 4=95b200 -d 5=lcc,base=1000".split()
FAULTS = "--fault broadcasts --fault 2=bad-request --fault 3=drop-every=50 --fault 4=crc-errors=5".split()


def simulate(path: Path, seconds: float) -> int:
    """Writes a capture that names the five devices, and returns its number of records."""
    words = ["simulate", *DEVICES, *FAULTS, "--master", "--duration", f"{seconds:.0f}", "--force", "-w"]
    done = subprocess.run([PROGRAM, *words, path], check=True, capture_output=True, text=True)
    return int(re.findall(r"(\d+) records", done.stderr)[0])


def without_devices(path: Path, bare: Path) -> None:
    """The same records, but for those at the start that carry the devices."""
    subprocess.run(["editcap", path, bare, "1-100"], check=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, bare = Path(folder) / "bus.pcapng", Path(folder) / "bare.pcapng"
        seconds_a_million = 1000 * 1.001e6 / simulate(path, 1000)
        frames = simulate(path, seconds_a_million)
        without_devices(path, bare)
        stock = cost("tshark", "-n", "-r", bare)
        print(f"tshark -r on {frames} frames: {stock.seconds:.1f} s, {stock.megabytes:.0f} MB")
        jobs = {
            "decode to text": (10, ["decode", bare]),
            "decode with the five maps": (5, ["decode", path]),
            "diagnose": (20, ["diagnose", bare]),
            "diagnose with the five maps": (20, ["diagnose", path]),
        }
        costs = {name: cost(PROGRAM, *words, runs=3) for name, (_, words) in jobs.items()}
        for name, (target, _) in jobs.items():
            ratio, memory = stock.seconds / costs[name].seconds, costs[name].megabytes
            figure = f"{ratio:.1f} times, {memory:.1f} MB"
            report(name, figure, f"{target} times, 32 MB", ratio >= target and memory <= 32)

        bare.unlink()
        more_frames = simulate(path, 10 * seconds_a_million)
        for name in ("decode with the five maps", "diagnose with the five maps"):
            result = cost(PROGRAM, *jobs[name][1], runs=2)
            change = result.seconds / more_frames / (costs[name].seconds / frames) - 1
            figure = f"{change:+.0%} a frame, {result.megabytes:.1f} MB"
            report(f"{name}, ten million", figure, "+20 %, 32 MB", change <= 0.2 and result.megabytes <= 32)
    finish()


main()
