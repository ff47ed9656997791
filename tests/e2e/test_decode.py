"""decode, on real captures and on the handbook's exchanges."""

import random
import struct

import pytest

from frames import read_reply, request
from program import ROOT

SERIAL = ("01 04 04 B0 00 05 30 DE", "01 04 0A 53 41 43 49 31 30 31 32 35 41 BE F7")
VOLTAGE = ("01 04 03 E9 00 02 A0 7B", "01 04 04 00 00 43 C8 CB 22")
TWELVE = (
    "C7 04 04 60 00 18 E0 48",
    "C7 04 30 05 00 43 5E 2B 00 43 5E 0A 00 43 5E 55 00 43 C0 57 00 43 C0 47 00 43 C0"
    " BE 00 44 31 AA 00 44 31 9B 00 44 31 AB 00 C2 86 68 00 C2 89 02 00 C2 80 13 EE",
)
TWELVE_VALUES = [222.02, 222.17, 222.04, 384.66, 384.68, 384.55]
TWELVE_VALUES += [710.97, 710.66, 710.42, -67.33, -68.70, -64.00]


@pytest.fixture
def decode(rtuscope):
    return lambda *words, **more: rtuscope("decode", *words, "--format", "jsonl", **more).records()


def listed(path):
    return [tuple(line.split()) for line in path.read_text().splitlines()]


def frames_of(records):
    return [(record["kind"], record["hex"]) for record in records]


def test_the_flowmeter_capture_gives_its_frames(decode, shared):
    folder = shared / "field" / "captures"
    assert frames_of(decode(folder / "flowmeter.pcap")) == listed(folder / "flowmeter.frames")


@pytest.mark.parametrize("name", ["flowmeter", "io-module", "inverter-vendor-functions"])
def test_field_frames_joined_without_timing_come_apart_again(decode, shared, name):
    frames = listed(shared / "field" / "captures" / f"{name}.frames")
    raw = bytes.fromhex("".join(data for _, data in frames))
    assert frames_of(decode("-", input=raw)) == frames


@pytest.mark.parametrize("echo", [False, True])
def test_the_lcc_handbook_gives_its_values(decode, echo):
    exchanges = [[ask, *[ask] * echo, answer] for ask, answer in (SERIAL, VOLTAGE, TWELVE)]
    raw = bytes.fromhex(" ".join(sum(exchanges, [])))
    records = decode("-", "-d", "1=lcc,base=1000", input=raw)
    assert [r["kind"] for r in records] == ["request", *["echo"] * echo, "response"] * 3
    serial, voltage, twelve = ([v["value"] for v in r["values"]] for r in records if "values" in r)
    assert (serial, voltage) == (["SACI10125A"], [400])
    assert twelve == pytest.approx(TWELVE_VALUES, abs=0.006)


def test_an_lcc_is_decoded_from_the_second_round_with_no_base_given(decode):
    measures = request(1, 4, 1120, 24) + read_reply(1, 4, bytes.fromhex(TWELVE[1])[3:-2])
    records = decode("-", "-d", "1=lcc", input=(measures + bytes.fromhex(" ".join(SERIAL))) * 2)
    assert "values" not in records[1] and "base-unknown" in records[1]["notes"]
    assert [v["value"] for v in records[5]["values"]] == pytest.approx(TWELVE_VALUES, abs=0.006)
    assert records[7]["values"][0]["value"] == "SACI10125A"


@pytest.mark.parametrize("capture", sorted((ROOT / "captures").glob("*.pcapng")), ids=lambda p: p.stem)
def test_a_capture_saved_again_reads_the_same(rtuscope, decode, capture):
    again = rtuscope("decode", capture, "-w", "-").output
    assert decode("-", input=again) == decode(capture)


def test_a_selection_keeps_the_learned_base(rtuscope, decode):
    capture = ROOT / "captures" / "lcc-echo-moving-base.pcapng"
    reads = rtuscope("decode", capture, "--function", 4, "-w", "-").output
    assert decode("-", input=reads)[-4]["values"][0] == {
        "address": 2120, "name": "l1.star_voltage", "value": 224.5, "unit": "V"
    }  # fmt: skip


def test_a_capture_cut_short_gives_its_whole_packets_and_a_warning(rtuscope, decode):
    capture = ROOT / "captures" / "five-devices.pcapng"
    result = rtuscope("decode", "-", "--format", "jsonl", input=capture.read_bytes()[:-9])
    assert result.records() == decode(capture)[:-1]
    assert "cut short" in result.stderr


def test_the_baud_rate_of_a_bytewise_capture_is_found(rtuscope):
    pcap = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 147)
    for i, byte in enumerate(bytes.fromhex(" ".join(VOLTAGE))):
        pcap += struct.pack("<IIIIB", 5, i * 8333 + (50000 if i >= 8 else 0), 1, 1, byte)
    result = rtuscope("decode", "-", "--format", "jsonl", input=pcap)
    assert "1200 baud" in result.stderr
    assert result.records()[1]["response_ms"] == pytest.approx(58.333, abs=0.01)


def test_whole_frames_that_a_network_delays_get_an_uncertainty_that_covers_it(decode):
    delays = random.Random(1)
    pcap, now = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 147), 0
    for silence_us, data in [(90000, request(1, 4, 0, 30)), (10000, read_reply(1, 4, bytes(60)))] * 200:
        now += silence_us + round(len(data) * 1041.67)
        stamp = divmod(now + delays.randrange(50000), 10**6)
        pcap += struct.pack("<IIII", *stamp, len(data), len(data)) + data
    replies = decode("-", input=pcap)[1::2]
    assert all(abs(one["response_ms"] - 11.04) <= one["response_uncertainty_ms"] for one in replies)


@pytest.mark.parametrize(
    "words, cause",
    [
        (["missing.pcap"], "missing.pcap"),
        (["-", "-d", "1=nonesuch"], "nonesuch"),
        (["-", "--baud", "fast"], "--baud"),
        (["-", "--colour"], "--colour"),
    ],
)
def test_bad_input_gets_one_message(rtuscope, words, cause):
    result = rtuscope("decode", *words, status=2)
    assert cause in result.stderr and result.stderr.count("\n") == 1


def test_an_input_is_never_overwritten(rtuscope, tmp_path):
    capture = tmp_path / "bus.bin"
    capture.write_bytes(request(1, 3, 0, 1))
    (tmp_path / "link").symlink_to(capture)
    rtuscope("decode", capture, "-w", tmp_path / "link", "--force", status=2)
    assert capture.read_bytes() == request(1, 3, 0, 1)
