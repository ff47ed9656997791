"""`decode` and `diagnose` beside tshark, on the same pcapng of a million mixed frames."""

import re
import subprocess
import tempfile
from pathlib import Path

from measure import PROGRAM, finish, in_turns, median_seconds, peak_megabytes, report, time_ratio

DEVICES = "-d 1=ipl144 -d 2=cpl101 -d 3=ipl50l -d 4=95b200 -d 5=lcc,base=1000".split()
FAULTS = "--fault broadcasts --fault 2=missing-block --fault 3=drop-every=50 --fault 4=crc-errors=5".split()
PLAIN, MAPPED, FOREIGN = "", " with the five maps", " of another tool's capture"
# The command, its capture, and how many times as fast as tshark it is to be, if there is a target.
JOBS = (
    ("decode", PLAIN, 10),
    ("decode", MAPPED, 5),
    ("decode", FOREIGN, None),
    ("diagnose", PLAIN, 20),
    ("diagnose", MAPPED, 10),
    ("diagnose", FOREIGN, None),
)


def simulate(path: Path, seconds: float, faults: list[str]) -> int:
    """Writes a capture that names the five devices, and returns its number of records."""
    words = ["simulate", *DEVICES, *faults, "--master", "--duration", f"{seconds:.0f}", "--force", "-w"]
    done = subprocess.run([PROGRAM, *words, path], check=True, capture_output=True, text=True)
    return int(re.findall(r"(\d+) records", done.stderr)[0])


def without_devices(path: Path, bare: Path) -> None:
    """The same records, but for those at the start that carry the devices."""
    subprocess.run(["editcap", path, bare, "1-100"], check=True)


def as_foreign(path: Path, foreign: Path) -> None:
    """The same packets as another tool would save them: our tag, after the last port, is renamed."""
    data = path.read_bytes()
    for port in (502, 49152):
        data = data.replace(port.to_bytes(4, "big") + b"RT", port.to_bytes(4, "big") + b"??")
    foreign.write_bytes(data)


def beside_tshark(path: Path, faults: list[str]) -> tuple[float, int]:
    """Leaves a capture of a million frames, and returns its bus time and its exact count."""
    bare, foreign = path.with_stem("bare"), path.with_stem("foreign")
    seconds = 1000 * 1.001e6 / simulate(path, 1000, faults)
    frames = simulate(path, seconds, faults)
    without_devices(path, bare)
    as_foreign(bare, foreign)
    files = {PLAIN: bare, MAPPED: path, FOREIGN: foreign}
    jobs = ([PROGRAM, command, files[capture]] for command, capture, _ in JOBS)
    stock, *ours = in_turns(["tshark", "-n", "-r", bare], *jobs)
    what = f"tshark -r on {frames} frames {'with' if faults else 'without'} faults"
    print(f"{what}: {median_seconds(stock):.1f} s, {peak_megabytes(stock):.0f} MB")
    for (command, capture, target), costs in zip(JOBS, ours):
        ratio, memory = time_ratio(stock, costs), peak_megabytes(costs)
        figure = f"{ratio:.1f} times, {median_seconds(costs):.2f} s, {memory:.1f} MB"
        goal = f"{target} times, 32 MB" if target else "32 MB"
        report(command + capture, figure, goal, ratio >= (target or 0) and memory <= 32)
    bare.unlink()
    foreign.unlink()
    return seconds, frames


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, long = Path(folder) / "bus.pcapng", Path(folder) / "long.pcapng"
        beside_tshark(path, [])
        seconds, frames = beside_tshark(path, FAULTS)
        times_as_many = simulate(long, 10 * seconds, FAULTS) / frames
        for command in ("decode", "diagnose"):
            large, small = in_turns([PROGRAM, command, long], [PROGRAM, command, path])
            change, memory = time_ratio(large, small) / times_as_many - 1, peak_megabytes(large)
            figure = f"{change:+.0%} a frame, {memory:.1f} MB"
            name = f"{command}{MAPPED}, ten million"
            report(name, figure, "+20 %, 32 MB", change <= 0.2 and memory <= 32)
    finish()


if __name__ == "__main__":
    main()
