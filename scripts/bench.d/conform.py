"""Whole conformance runs on the simulator in real time: how long they take, the median that they
measure, and whether a busy host makes them fail."""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from measure import PROGRAM, finish, report

# The handbooks' Trep at 9600 baud.
TREP = {"ipl144": 44.68, "cpl101": 64.68, "ipl50l": 34.68, "95b200": 14.68}
BUSES = [(model, False) for model in TREP] + [
    (f"lcc,base={base},order={order}", echo)
    for base in ("0", "1000", "0xF000")
    for order in ("jbus", "modbus")
    for echo in (False, True)
]


@dataclass
class Run:
    verdict: str
    seconds: float
    median: float
    failed: list[str]


def conform(bus: tuple[str, bool]) -> Run:
    device, echo = bus
    with tempfile.TemporaryDirectory() as folder:
        port = f"{folder}/bus"
        command = [str(PROGRAM), "simulate", "--link", port, "-d", f"1={device}"]
        command += ["--echo", "yes" if echo else "no"]
        with subprocess.Popen(command, stderr=subprocess.PIPE) as simulator:
            try:
                assert simulator.stderr and b"ready" in simulator.stderr.readline()
                words = ["conform", port, "-d", "1=" + device.split(",")[0], "--format", "json"]
                start = time.monotonic()
                done = subprocess.run([str(PROGRAM), *words], stdout=subprocess.PIPE)
                seconds = time.monotonic() - start
            finally:
                simulator.terminate()
    result = json.loads(done.stdout)
    failed = [f"{c['id']}: {c['observed']}" for c in result["checks"] if c["status"] == "fail"]
    return Run(result["verdict"], seconds, result["response_ms"]["median"], failed)


def conform_all(buses: list[tuple[str, bool]]) -> list[Run]:
    """Side by side, as a run mostly waits."""
    with ThreadPoolExecutor(len(buses)) as pool:
        return list(pool.map(conform, buses))


def main() -> None:
    for (device, echo), run in zip(BUSES, conform_all(BUSES)):
        met = run.verdict == "pass" and run.seconds <= 30
        what = f"conform {device}{' with echo' * echo}"
        report(what, f"{run.verdict} in {run.seconds:.1f} s", "pass in 30 s", met)
        if trep := TREP.get(device):
            close = abs(run.median - trep) <= 2
            report("  its median response time", f"{run.median:.2f} ms", f"{trep} ± 2 ms", close)

    spin = [sys.executable, "-c", "while True: pass"]
    spinners = [subprocess.Popen(spin) for _ in os.sched_getaffinity(0)]
    try:
        runs = conform_all(BUSES + BUSES[:4])
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()
    failed = [check for run in runs for check in run.failed]
    passed = sum(run.verdict == "pass" for run in runs)
    figure = f"{len(failed)} failed, {passed} runs pass"
    report(f"{len(runs)} runs with every core busy", figure, "no failed check", not failed)
    print(*failed, sep="\n", end="\n" * bool(failed))
    finish()


if __name__ == "__main__":
    main()
