"""`sniff` on pseudo-terminals: how soon a frame is shown, what listening costs, and full load."""

import json
import os
import random
import select
import statistics
import struct
import subprocess
import sys
import tempfile
import time
import tty
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from measure import PROGRAM, finish, report

CHARACTER = 10 / 9600
FAST_BAUD = 921600
BLOCKED_SECONDS = 10
LONGEST_STALL = 0.015


def with_crc(body: bytes) -> bytes:
    value = 0xFFFF
    for byte in body:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ 0xA001 if value & 1 else value >> 1
    return body + struct.pack("<H", value)


def exchanges(count: int) -> list[tuple[bytes, bytes]]:
    """Requests with their replies: reads of bits and registers, writes and exceptions."""
    chance = random.Random(1)
    pairs = []
    for _ in range(count):
        function, items = chance.choice([1, 3, 3, 3, 4, 4, 6, 16]), chance.randint(1, 12)
        start = bytes([chance.randint(1, 5), function])
        request = reply = start + struct.pack(">HH", chance.randrange(0x5000), items)
        size = (items + 7) // 8 if function == 1 else 2 * items
        data = bytes([size]) + chance.randbytes(size)
        if function == 16:
            request += data
        elif function != 6:
            reply = start + data
        if chance.random() < 0.05:
            reply = bytes([start[0], function | 0x80, 2])
        pairs.append((with_crc(request), with_crc(reply)))
    return pairs


@dataclass
class Sniffer:
    pid: int
    wires: list[int]
    output: int
    listing: bytearray = field(default_factory=bytearray)
    shown: list[float] = field(default_factory=list)
    ended: list[float] = field(default_factory=list)
    stall: float = 0

    def watch(self, until: float) -> None:
        """Notes when each line of the listing comes."""
        while select.select([self.output], [], [], max(0, until - time.monotonic()))[0]:
            data = os.read(self.output, 1 << 16)
            if not data:
                sys.exit("sniff ended early")
            self.listing += data
            self.shown += [time.monotonic()] * data.count(b"\n")

    def play(self, wire: int, frame: bytes, silence: float) -> None:
        """Byte by byte at 9600 baud, which wakes the program more often than any adapter."""
        start = time.monotonic()
        for i, byte in enumerate(frame, 1):
            self.watch(start + i * CHARACTER)
            written = time.monotonic()
            os.write(wire, bytes([byte]))
            self.stall = max(self.stall, time.monotonic() - start - i * CHARACTER)
        self.ended.append(written)
        self.watch(written + silence)

    def busy_bus(self, count: int) -> None:
        for request, reply in exchanges(count):
            self.play(self.wires[0], request, 5 * CHARACTER)
            self.play(self.wires[-1], reply, 5 * CHARACTER)

    def threads(self, name: str) -> list[str]:
        return [path.read_text() for path in Path(f"/proc/{self.pid}/task").glob(f"*/{name}")]

    def processor_seconds(self) -> float:
        return sum(int(text.split()[0]) for text in self.threads("schedstat")) / 1e9

    def context_switches(self) -> int:
        lines = "".join(self.threads("status")).splitlines()
        return sum(int(line.split()[1]) for line in lines if "ctxt_switches" in line)


@contextmanager
def sniffing(ports: int, *words: str) -> Iterator[Sniffer]:
    terminals = [os.openpty() for _ in range(ports)]
    for _, near in terminals:
        tty.setraw(near)
    command = [str(PROGRAM), "sniff", *(os.ttyname(near) for _, near in terminals), *words]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert process.stdout and process.stderr and b"listening" in process.stderr.readline()
            yield Sniffer(process.pid, [far for far, _ in terminals], process.stdout.fileno())
        finally:
            process.kill()
            for pair in terminals:
                os.close(pair[0])
                os.close(pair[1])


def report_delays(what: str, sniffer: Sniffer) -> None:
    sniffer.watch(time.monotonic() + 1)
    what = f"delay of a frame, {what}"
    if len(sniffer.shown) != len(sniffer.ended):
        figure = f"{len(sniffer.shown)} lines, {len(sniffer.ended)} frames"
        report(what, figure, "a line for each", False)
        return
    delays = [(shown - ended) * 1000 for shown, ended in zip(sniffer.shown, sniffer.ended)]
    figure = f"median {statistics.median(delays):.1f}, worst {max(delays):.1f}"
    report(what, figure, "at most 50 ms", max(delays) <= 50)
    if sniffer.stall > LONGEST_STALL:
        print(f"  the machine is busy: this script itself ran {sniffer.stall * 1000:.0f} ms late")


def measure_delays(ports: int) -> None:
    name = "one port" if ports == 1 else "two ports"
    with sniffing(ports) as sniffer:
        sniffer.busy_bus(200)
        report_delays(f"busy bus, {name}", sniffer)
    with sniffing(ports) as sniffer:
        for request, _ in exchanges(16):
            sniffer.play(sniffer.wires[0], request, 0.6)
        report_delays(f"lone request, {name}", sniffer)


def share_of_core(sniffer: Sniffer) -> float:
    start, used = time.monotonic(), sniffer.processor_seconds()
    sniffer.busy_bus(200)
    return 100 * (sniffer.processor_seconds() - used) / (time.monotonic() - start)


def measure_cost(name: str, *words: str) -> None:
    with sniffing(1, *words) as sniffer:
        # What a wake-up costs in a virtual machine varies severalfold with its host's load.
        shares = [share_of_core(sniffer) for _ in range(5)]
        figure = f"best {min(shares):.2f} %, worst {max(shares):.2f} %"
        report(f"share of a core, busy bus{name}", figure, "under 2 %", min(shares) < 2)
        # The last frames have still to be synced to the disk.
        sniffer.watch(time.monotonic() + 7)
        before = sniffer.context_switches()
        sniffer.watch(time.monotonic() + 6)
        wakeups = sniffer.context_switches() - before
        report(f"wake-ups in 6 s, silent bus{name}", str(wakeups), "none", wakeups == 0)


def measure_full_load() -> None:
    """A wire does not wait, so bytes that the terminal has no room for count as lost."""
    rate = FAST_BAUD // 10
    cycle = b"".join(request + reply for request, reply in exchanges(1000))
    traffic = cycle * ((BLOCKED_SECONDS + 3) * rate // len(cycle))
    with sniffing(1, "--baud", str(FAST_BAUD), "--format", "jsonl") as sniffer:
        os.set_blocking(sniffer.wires[0], False)
        start, sent, refused = time.monotonic(), 0, 0
        while sent < len(traffic):
            # The pipe is full within the first second.
            if time.monotonic() < start + 1 + BLOCKED_SECONDS:
                time.sleep(0.001)
            else:
                sniffer.watch(time.monotonic() + 0.001)
            due = traffic[sent : min(int((time.monotonic() - start) * rate), sent + 512)]
            try:
                refused += len(due) - os.write(sniffer.wires[0], due)
            except BlockingIOError:
                refused += len(due)
            sent += len(due)
        lines = -1
        while lines < len(sniffer.shown):
            lines = len(sniffer.shown)
            sniffer.watch(time.monotonic() + 2)
    listed = bytes.fromhex("".join(json.loads(line)["hex"] for line in sniffer.listing.splitlines()))
    what = f"bytes lost at {FAST_BAUD} baud, output blocked {BLOCKED_SECONDS} s"
    figure = f"{len(traffic) - len(listed)} of {len(traffic)}"
    report(what, figure, "none", listed == traffic and refused == 0)


def main() -> None:
    measure_delays(1)
    measure_delays(2)
    measure_cost("")
    with tempfile.TemporaryDirectory() as folder:
        measure_cost(", with -w", "-w", f"{folder}/bus.pcapng")
    measure_full_load()
    finish()


if __name__ == "__main__":
    main()
