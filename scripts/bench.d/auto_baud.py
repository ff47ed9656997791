"""How long sniff --baud auto takes to find each rate of a busy simulated bus."""

import re
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

from measure import PROGRAM, finish, report

BAUDS = [1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200]
LIMIT_S = 15


def listen(link: str) -> tuple[int | None, float]:
    """The rate that was found, and after how many seconds."""
    command = [str(PROGRAM), "sniff", link, "--baud", "auto", "--duration", str(LIMIT_S + 5)]
    start = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as sniff:
        assert sniff.stderr
        for line in sniff.stderr:
            if found := re.search(rb"found (\d+)", line):
                sniff.terminate()
                return int(found[1]), time.monotonic() - start
    return None, time.monotonic() - start


def search(baud: int) -> tuple[int | None, float]:
    with tempfile.TemporaryDirectory() as folder:
        command = [str(PROGRAM), "simulate", "--link", f"{folder}/bus", "--baud", str(baud)]
        command += ["--master", "-d", "1=ipl144", "-d", "2=95b200"]
        with subprocess.Popen(command, stderr=subprocess.PIPE) as simulator:
            try:
                assert simulator.stderr and b"ready" in simulator.stderr.readline()
                return listen(f"{folder}/bus")
            finally:
                simulator.terminate()


def main() -> None:
    with ThreadPoolExecutor(len(BAUDS)) as pool:
        for baud, (found, seconds) in zip(BAUDS, pool.map(search, BAUDS), strict=True):
            figure = f"{found} in {seconds:.1f} s"
            met = found == baud and seconds <= LIMIT_S
            report(f"--baud auto on a bus at {baud}", figure, f"within {LIMIT_S} s", met)
    finish()


if __name__ == "__main__":
    main()
