"""A bus with one fault among healthy devices, made apart from the program and its simulator."""

import random
import struct

from frames import exception, frame, read_reply, request

CHARACTER = 10 / 9600
DEVICES = ("-d", "1=ipl144", "-d", "2=ipl50l", "-d", "3=cpl101", "-d", "5=lcc,base=1000", "-d", "6=lcc,base=1000")  # fmt: skip
POLLS = ((1, 0x0FFE, 16), (2, 0x4000, 4), (3, 0x1FFE, 16), (3, 0x2FFE, 16), (5, 1120, 6))
PROCESSING = {1: 0.040, 2: 0.030, 3: 0.060, 5: 0.020, 199: 0.020}
FAULTY = 3


class FaultyBus:
    def __init__(self, fault, seed=1, rounds=40):
        self.fault, self.random = fault, random.Random(seed)
        self.wire, self.now, self.asked = [], 1000.0, 0
        for self.round in range(rounds):
            for poll in POLLS:
                self.poll(*poll)
            self.extra()
            self.now += 0.1

    def chance(self, share):
        return self.random.random() < share

    def put(self, start, data, gap_after=None):
        for index, byte in enumerate(data):
            start += CHARACTER * (3.5 if index == gap_after else 1)
            self.wire.append((start, byte))
        return start

    def values(self, unit, count):
        typical = {2: (399.0, 50.0), 5: (230.0,) * 3}.get(unit, (398, 230, 12.5, 50, 2760, 805, 2876, 0.9))
        data = b"".join(struct.pack(">f", one * self.random.uniform(0.99, 1.01)) for one in typical)
        if unit == 5:
            data = bytes(0 if i % 4 == 3 else byte for i, byte in enumerate(data))
        return data[: 2 * count]

    def flipped(self, data):
        at = self.random.randrange(len(data))
        return data[:at] + bytes([data[at] ^ self.random.randrange(1, 256)]) + data[at + 1 :]

    def poll(self, unit, address, count):
        fault = self.fault if unit == FAULTY else None
        address += {"off-by-one": 1, "4xxxx": 40001}.get(fault, 0)
        address += 1000 if self.fault == "other-base" and unit == 5 else 0
        ask = request(unit, 4, address, count)
        data = self.values(unit, count)
        if fault == "word-order":
            data = bytes(data[i ^ 2] for i in range(len(data)))
        answer = read_reply(unit, 4, data)
        self.asked += unit == FAULTY
        answer = {
            "no-response": b"",
            "intermittent-response": answer * (self.asked % 7 != 0),
            "crc-errors": self.flipped(answer) if self.chance(0.2) else answer,
            "stray-bytes": self.random.choice((b"\0" + answer, answer + b"\xff")),
            "last-byte": answer[:-1],
            "first-byte": answer[1:],
            "swapped-crc": answer[:-2] + answer[:-3:-1],
            "exceptions": exception(unit, 4, 4),
            "off-by-one": exception(unit, 4, 2),
            "4xxxx": exception(unit, 4, 2),
            "malformed-response": read_reply(unit, 4, data[:-2]),
            "wrong-unit": read_reply(9, 4, data),
        }.get(fault, answer * (address != 2120))
        if self.fault == "tap" and self.chance(0.1):
            ask = self.flipped(ask)
        end = self.put(self.now, ask)
        if self.fault == "echo":
            end = self.put(end, ask)
        self.answer(fault, unit, end, answer, ask)

    def answer(self, fault, unit, end, answer, ask):
        delay = 3.5 * CHARACTER + PROCESSING[unit] * self.random.uniform(0.9, 1)
        delay = {"slow-response": delay + 0.04, "short-gap": 1.5 * CHARACTER}.get(fault, delay)
        if self.fault == "multiple-masters" and self.chance(0.3):
            other = self.put(end + self.random.uniform(0.004, 0.07), request(2, 3, 0x5000, 3))
            self.put(other + 0.034, read_reply(2, 3, struct.pack(">3H", 39900, 5000, 1)))
        if not answer:
            self.now = end + 0.3
        elif fault == "late-moved-on":
            self.put(end + self.random.uniform(0.212, 0.216), answer)
            self.now = end + 0.2
        elif fault == "late-retried":
            self.put(end + 0.2, ask)
            self.now = self.put(end + 0.26, answer) + 0.01
        else:
            self.now = self.put(end + delay, answer, 9 if fault == "frame-gap" else None) + 0.01
            twin = read_reply(unit, 4, self.values(unit, 16))
            if fault == "collisions":
                self.put(end + delay + self.random.uniform(0, 0.004), twin)
            if fault == "two-replies":
                self.now = self.put(self.now, twin) + 0.01

    def extra(self):
        def exchange(ask, answer, wait=0.2):
            end = self.put(self.now, ask)
            self.now = self.put(end + 0.024, answer) + (0.01 if answer else wait)

        if self.fault in ("healthy", "broadcast-answered"):
            ask = frame("00 10 20 0C 00 01 02 6D 56")
            exchange(ask, frame("03 10 20 0C 00 01") * (self.fault != "healthy"))
        if self.fault == "generic-write":
            exchange(request(199, 6, 1209, 1), request(199, 6, 1209, 1))
        if self.fault == "generic-read":
            self.put(self.now + 0.034, read_reply(199, 4, self.values(5, 6)))
            exchange(request(199, 4, 1120, 6), read_reply(199, 4, self.values(5, 6)))
        if self.fault == "destructive-write" and self.round == 7:
            exchange(request(3, 6, 0x7000, 0x55AA), request(3, 6, 0x7000, 0x55AA))

    def heard(self):
        """The bytes at a receiver, where overlapping ones merge."""
        heard = []
        for time, byte in sorted(self.wire):
            if heard and time - heard[-1][0] < 0.99 * CHARACTER:
                heard[-1] = (heard[-1][0], heard[-1][1] & byte)
            elif self.fault != "flow-control" or byte not in (0x11, 0x13):
                heard.append((time, byte))
        return heard

    def pcap(self, adapter):
        """Cut in mid-frame at both ends, as real captures are."""
        reads = {}
        for time, byte in self.heard()[3:-3]:
            reads.setdefault((time // 0.016 + 1) * 0.016 if adapter == "ftdi" else time, []).append(byte)
        packets = (
            struct.pack("<IIII", *divmod(round(time * 1e9), 10**9), len(data), len(data)) + bytes(data)
            for time, data in reads.items()
        )
        return struct.pack("<IHHiIII", 0xA1B23C4D, 2, 4, 0, 0, 65535, 147) + b"".join(packets)
