"""compare, with the old installation spelled out from the handbooks."""

import re
import shlex
import struct
from xml.etree import ElementTree

import pytest

from frames import exception, pcap, read_reply, request
from lines import wait_until
from program import ROOT

PHASE = (398.4, 230.1, 12.5, 50.01, 2760.3, 805.2, 2876.2, 0.96)
FLOATS = struct.pack(">8f", *PHASE)
PHASES = {address: FLOATS for address in (0x0FFE, 0x1FFE, 0x2FFE)}
EVERYTHING = PHASES | {0x3FFE: FLOATS, 0x500C: struct.pack(">II", 48211, 9120), 0x8000: b"\x91\x1c"}
QUICK = ("--listen-first", 0.1)


def installation(path, blocks, response_ms=44.68, refused=(), unit=1):
    frames = []
    for _ in range(4):
        for index, (address, data) in enumerate(blocks.items()):
            answer = exception(unit, 4, 2) if address in refused else read_reply(unit, 4, data)
            frames += [(5 if index else 25, request(unit, 4, address, len(data) // 2))]
            frames += [(response_ms - 1.04, answer)]
    path.write_bytes(pcap(frames))
    return path


@pytest.fixture
def candidate(start, tmp_path):
    def simulate(device, *words):
        link = tmp_path / "bench"
        start("simulate", "--link", link, "-d", device, *words)
        return wait_until(lambda: link.exists() and link)

    return simulate


@pytest.fixture
def compare(rtuscope):
    return lambda *words, status: rtuscope("compare", *words, "--format", "json", status=status).json()


def errors(result):
    return [one for one in result["differences"] if one["severity"] == "error"]


def test_another_ipl144_passes(compare, candidate, tmp_path):
    old = installation(tmp_path / "old.pcap", EVERYTHING)
    result = compare(old, candidate("7=ipl144"), "--new-unit", 7, *QUICK, status=0)
    assert result["verdict"] == "pass"


@pytest.mark.parametrize("form", ["port", "capture", "model"])
def test_a_cpl101_fails_where_the_handbooks_differ(compare, candidate, tmp_path, form):
    old = installation(tmp_path / "old.pcap", EVERYTHING)
    if form == "port":
        new = [candidate("1=cpl101"), "--new-device", "cpl101", *QUICK]
    elif form == "capture":
        after = installation(tmp_path / "new.pcap", EVERYTHING, 64.68, refused=(0x3FFE, 0x8000))
        new = [after, "--new-device", "cpl101"]
    else:
        new = ["cpl101"]
    result = compare(old, *new, "-d", "1=ipl144", status=1)
    total, slots = errors(result)
    assert (total["address"], slots["address"]) == (0x3FFE, 0x8000)
    assert "7 of the 8 values are at 0x4000 to 0x400D" in total["advice"]
    assert "sum.line_voltage has no counterpart" in total["advice"]
    assert "slower" in [one["id"] for one in result["differences"]]
    assert ("map alone" in result["summary"]) == (form == "model")


def test_a_cpl101_serves_the_three_phases_but_is_slower(compare, candidate, tmp_path):
    old = installation(tmp_path / "old.pcap", PHASES)
    for new in ([candidate("1=cpl101"), *QUICK], ["cpl101"]):
        assert [one["id"] for one in compare(old, *new, status=0)["differences"]] == ["slower"]


@pytest.mark.parametrize("name, order", [("int32", "abcd"), ("int32-reversed", "cdab")])
def test_an_integer_format_fails_and_is_named(compare, candidate, tmp_path, name, order):
    old = installation(tmp_path / "old.pcap", PHASES)
    model = f"cpl101,format={name}"
    for new in ([candidate(f"1={model}"), *QUICK], [model], [model, "-d", "1=ipl144"]):
        summary = errors(compare(old, *new, status=1))[0]["summary"]
        assert re.search(f"int32.*{order}", summary) and f"format={name}" in summary


def test_reserved_registers_break(compare, tmp_path):
    old = installation(tmp_path / "old.pcap", {0x5000: struct.pack(">8I", *range(900, 908))})
    assert [one["id"] for one in errors(compare(old, "cpl101", status=1))] == ["holds-nothing"]


@pytest.mark.parametrize(
    "setting, advice",
    [("base=1000,order=jbus", "Write 1 to the candidate's register 1211"),
     ("base=2000,order=modbus", "Write 1000 to the candidate's register 0")],
)  # fmt: skip
def test_an_lcc_set_otherwise_gets_the_write_that_cures_it(compare, candidate, tmp_path, setting, advice):
    voltages = bytes.fromhex("0500435E 2B00435E 0A00435E")
    old = installation(tmp_path / "old.pcap", {1120: voltages, 1200: b"SACI10125A"}, 25)
    port = [candidate(f"1=lcc,{setting}"), "--timeout", 200, *QUICK]
    for new in ([*port, "--new-device", "lcc"], [f"lcc,{setting}"]):
        assert advice in errors(compare(old, *new, status=1))[0]["advice"]


def test_the_halves_of_a_real_capture_do_not_differ(compare, shared, tmp_path):
    data = (shared / "field" / "captures" / "flowmeter.pcap").read_bytes()
    middle = 24 + (len(data) - 24) // 17 // 2 * 17
    (tmp_path / "first").write_bytes(data[:middle])
    (tmp_path / "second").write_bytes(data[:24] + data[middle:])
    assert compare(tmp_path / "first", tmp_path / "second", status=0)["verdict"] == "pass"


def test_several_units_are_listed_and_a_silent_one_is_inconclusive(rtuscope):
    capture = ROOT / "captures" / "faults.pcapng"
    assert "1, 2, 7" in rtuscope("compare", capture, "ipl144", status=2).stderr
    result = rtuscope("compare", capture, "ipl144", "--unit", 7, status=3)
    assert result.stdout.startswith("INCONCLUSIVE") and "no answered request" in result.stdout


def test_junit_masks_the_password(rtuscope, tmp_path):
    old = installation(tmp_path / "old.pcap", {1215: b"\x12\x67"})
    report = tmp_path / "report.xml"
    rtuscope("compare", old, "ipl144", "-d", "1=lcc,base=1000", "--junit", report, status=1)
    assert ElementTree.parse(report).find(".//failure") is not None
    assert "12 67" not in report.read_text() and "01 04 02 ** **" in report.read_text()


def test_the_commands_of_the_guide_run(rtuscope, start, tmp_path):
    plant, bench = tmp_path / "plant", tmp_path / "bench"
    start("simulate", "--link", plant, "-d", "1=ipl144", "--master")
    start("simulate", "--link", bench, "-d", "7=cpl101")
    wait_until(lambda: plant.exists() and bench.exists())
    guide = (ROOT / "docs" / "replace.md").read_text()
    for old, new in {"/dev/ttyUSB0": plant, "/dev/ttyUSB1": bench, "duration 600": "duration 2"}.items():
        guide = guide.replace(old, str(new))
    commands = re.findall(r"^    rtuscope (.*)", guide, re.M)
    statuses = [rtuscope(*shlex.split(line), status=None, cwd=tmp_path).returncode for line in commands]
    assert statuses == [0, 1, 1, 0, 0]
