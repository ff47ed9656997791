"""Logic analyzer files, made here sample by sample, with sigrok-cli as the peer."""

import random
import struct
import subprocess
import zipfile

import pytest

from frames import read_reply, request

DATA = random.Random(1)
POLLS = [(request(7, 3, 10 * i, 4), read_reply(7, 3, DATA.randbytes(8))) for i in range(12)]
FRAMES = [frame for poll in POLLS for frame in poll]


def wires(per_bit, parity="none", stop=1, flip=None):
    """The samples of TX, RX and a driver enable. `flip` is a bit of each third reply's last byte."""
    bits = [(1, 1, 0)] * 30
    for number, frame in enumerate(FRAMES):
        for index, byte in enumerate(frame):
            levels = [0] + [byte >> i & 1 for i in range(8)]
            if parity != "none":
                levels.append((sum(levels) + (parity == "odd")) % 2)
            levels += [1] * stop
            if flip and number % 6 == 5 and index == len(frame) - 1:
                levels[flip] ^= 1
            bits += [(1, level, 0) if number % 2 else (level, 1, 1) for level in levels]
        bits += [(1, 1, 0)] * (150 if number % 2 else 60)
    samples = [bits[int(i / per_bit)] for i in range(int(len(bits) * per_bit))]
    return [list(wire) for wire in zip(*samples)]


def both(tx, rx):
    return [a & b for a, b in zip(tx, rx)]


def inverse(wire):
    return [1 - level for level in wire]


def save(path, rate, channels, unit=1, version=2):
    first = 8 * unit - 8
    samples = b"".join(
        sum(level << first + i for i, level in enumerate(levels)).to_bytes(unit, "little")
        for levels in zip(*channels.values())
    )
    probes = "".join(f"probe{first + i + 1}={name}\n" for i, name in enumerate(channels))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", str(version))
        archive.writestr(
            "metadata",
            f"[device 1]\ncapturefile=logic-1\ntotal probes={8 * unit}\n"
            f"samplerate={rate / 1000:g} kHz\n{probes}unitsize={unit}\n",
        )
        size = len(samples) // unit // 12 * unit
        parts = {f"logic-1-{i // size + 1}": samples[i : i + size] for i in range(0, len(samples), size)}
        for name, part in sorted(parts.items()) if version == 2 else [("logic-1", samples)]:
            archive.writestr(name, part)
    return path


def frames_of(result):
    return [bytes.fromhex(record["hex"]) for record in result.records()]


@pytest.fixture
def decode(rtuscope):
    return lambda *words, **options: rtuscope("decode", "--format", "jsonl", *words, **options)


@pytest.fixture
def plain(tmp_path):
    return save(tmp_path / "a.sr", 96_000, {"BUS": both(*wires(10)[:2])})


@pytest.mark.parametrize("name", ["flowmeter", "io-module"])
def test_field_captures_give_their_frames(decode, shared, name):
    path = shared / "field" / "captures" / f"{name}.sr"
    expected = [line.split()[1] for line in path.with_suffix(".frames").read_text().splitlines()]
    assert [record["hex"] for record in decode(path).records()] == expected


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize(
    "baud, rate, parity, stop",
    [(1200, 20_000, "odd", 1), (9600, 100_000, "none", 2), (19200, 250_000, "even", 1),
     (115200, 500_000, "none", 1), (250000, 2_000_000, "even", 1)],
)  # fmt: skip
def test_the_bytes_equal_sigrok_clis(decode, tool, tmp_path, baud, rate, parity, stop, inverted):
    wire = both(*wires(rate / baud, parity, stop)[:2])
    path = save(tmp_path / "a.sr", rate, {"BUS": inverse(wire) if inverted else wire})
    uart = f"uart:rx=BUS:baudrate={baud}:parity={parity}:invert_rx={'yes' if inverted else 'no'}"
    peer = subprocess.check_output([tool("sigrok-cli"), "-i", path, "-P", uart, "-B", "uart=rx"])
    result = decode(path)
    assert b"".join(frames_of(result)) == peer == b"".join(FRAMES)
    assert f"{baud} 8{parity[0].upper()}{stop}" in result.stderr


@pytest.mark.parametrize("per_bit", [2.6, 3.1, 9.6, 10.4])
def test_few_samples_a_bit_and_a_clock_that_is_off(decode, tmp_path, per_bit):
    wire = both(*wires(per_bit, "even")[:2])
    result = decode(save(tmp_path / "a.sr", round(9600 * (per_bit if per_bit < 9 else 10)), {"D": wire}))
    assert frames_of(result) == FRAMES
    assert "9600 8E1" in result.stderr


def test_glitches_are_no_bytes(decode, tmp_path):
    wire = both(*wires(16)[:2])
    for at in range(3, len(wire), 16 * 7):
        wire[at] ^= 1
    assert frames_of(decode(save(tmp_path / "a.sr", 153_600, {"D": wire}))) == FRAMES


@pytest.mark.parametrize("unit, version", [(1, 1), (3, 2), (8, 2)])
def test_repeats_and_other_signals_are_left_out(decode, tmp_path, unit, version):
    tx, rx, enable = wires(8)
    clock = [i // 8 % 2 for i in range(len(tx))]
    channels = {"RX": inverse(rx), "SUM": both(tx, rx), "DE": enable, "TX": tx, "NTX": inverse(tx)}
    path = save(tmp_path / "a.sr", 76_800, channels | {"CLK": clock}, unit, version)
    result = decode("-", input=path.read_bytes())
    assert frames_of(result) == FRAMES
    assert [record["channel"] for record in result.records()] == [0, 1] * len(POLLS)
    assert all(record["time_uncertainty_ms"] < 1 for record in result.records()[1:])
    assert frames_of(decode(path, "--channels", "tx")) == FRAMES[::2]


@pytest.mark.parametrize("bit, note", [(9, "parity-error"), (10, "framing-error")])
def test_errors_reach_the_records_and_the_diagnosis(rtuscope, decode, tmp_path, bit, note):
    path = save(tmp_path / "a.sr", 96_000, {"D": both(*wires(10, "even", flip=bit)[:2])})
    noted = [i for i, record in enumerate(decode(path).records()) if note in record.get("notes", [])]
    assert noted == [5, 11, 17, 23]
    assert "character-errors, 4 times" in rtuscope("diagnose", path, status=1).stdout


@pytest.mark.parametrize(
    "option, words", [(("--baud", 19200), "wrong-line-settings"), (("--polarity", "inverted"), "inverted-polarity")]
)
def test_a_wrong_setting_gives_its_finding(rtuscope, plain, option, words):
    assert words in rtuscope("diagnose", plain, *option, status=1).stdout


def test_an_unknown_channel_is_refused_with_those_there_are(decode, plain):
    assert "one or two of BUS" in decode(plain, "--channels", "RX", status=2).stderr


def test_a_cut_file_is_refused(decode, plain):
    assert "is damaged" in decode("-", input=plain.read_bytes()[:-40], status=2).stderr


@pytest.mark.parametrize("size, words", [(0xF000_0000, "limit of 16 GiB"), (5, "is damaged")])
def test_stated_sizes_are_checked(decode, plain, size, words):
    data = bytearray(plain.read_bytes())
    at = data.index(b"PK\1\2")
    while (at := data.find(b"logic-1-", at + 1)) > 0:
        struct.pack_into("<I", data, at - 22, size)
    assert words in decode("-", input=bytes(data), status=2).stderr
