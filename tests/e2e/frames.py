"""Modbus RTU frames, made without the program under test."""

import struct


def crc(data):
    """Modbus over Serial Line 1.02, section 6.2.2, low byte first."""
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ 0xA001 if value & 1 else value >> 1
    return struct.pack("<H", value)


def frame(body):
    """Bytes, or hex text, followed by their CRC."""
    data = bytes.fromhex(body) if isinstance(body, str) else bytes(body)
    return data + crc(data)


def request(unit, function, address, word):
    return frame(struct.pack(">BBHH", unit, function, address, word))


def read_reply(unit, function, data):
    return frame(bytes([unit, function, len(data)]) + data)


def exception(unit, function, code):
    return frame([unit, function | 0x80, code])
