"""The simulator's response times on a pseudo-terminal, timed by a client of our own."""

import os
import select
import statistics
import subprocess
import sys
import tempfile
import time

from measure import PROGRAM, finish, report

REQUEST_MS = 8 * 10 / 9.6
REPLY_LENGTH = 9

# A read of one float from unit 1, and the handbook's Trep at 9600 baud.
DEVICES = {
    "ipl144": ("010440000002640b", 44.68),
    "cpl101": ("010440000002640b", 64.68),
    "ipl50l": ("010440000002640b", 34.68),
    "95b200": ("010410000002750b", 14.68),
}


def response_ms(port: int, request: bytes) -> float:
    start = time.monotonic()
    os.write(port, request)
    times = []
    for _ in range(REPLY_LENGTH):
        if not select.select([port], [], [], 2)[0]:
            sys.exit(f"the simulator did not answer {request.hex()}")
        times.append(time.monotonic())
        os.read(port, 1)
    return (times[0] - start) * 1000 - REQUEST_MS


def median_ms(model: str, request: bytes) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = [str(PROGRAM), "simulate", "--link", f"{folder}/bus", "-d", f"1={model}"]
        with subprocess.Popen(command, stderr=subprocess.PIPE) as simulator:
            try:
                assert simulator.stderr and b"ready" in simulator.stderr.readline()
                port = os.open(f"{folder}/bus", os.O_RDWR | os.O_NOCTTY)
                median = statistics.median(response_ms(port, request) for _ in range(30))
                os.close(port)
                return median
            finally:
                simulator.terminate()


def main() -> None:
    for model, (request, trep) in DEVICES.items():
        median = median_ms(model, bytes.fromhex(request))
        what = f"median response time of a simulated {model}"
        report(what, f"{median:.2f} ms", f"{trep} ± 2 ms", abs(median - trep) <= 2)
    finish()


if __name__ == "__main__":
    main()
