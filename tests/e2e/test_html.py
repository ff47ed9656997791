"""The HTML reports, as files and in a browser."""

import os
import re
import subprocess

import pytest

from frames import pcap, read_reply, request
from program import ROOT

FAULTS = ROOT / "captures" / "faults.pcapng"
FIVE = ROOT / "captures" / "five-devices.pcapng"
PASSWORD = 215  # From the base of the LCC.


def words(page):
    """What a reader sees."""
    return " ".join(re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.S).split())


@pytest.fixture
def report(rtuscope, tmp_path):
    def write(command, *arguments, status=None):
        path = tmp_path / f"{command}.html"
        rtuscope(command, *arguments, "--html", path, status=status)
        return path

    return write


@pytest.fixture
def three_reports(report, start, tmp_path):
    """Each with words that it must show."""
    bus = tmp_path / "bus"
    start("simulate", "--link", bus, "-d", "1=95b200", "--fault", "wrong-exception").wait_stderr("ready")
    checks = ("--listen-first", 0.1, "--checks", "read.blocks,exception.address")
    return {
        report("diagnose", FAULTS, status=1): ["no-response", "unit 7", "07 unit 03 function", "response time (ms)", "l1.current (A)"],
        report("conform", bus, "-d", "1=95b200", *checks, status=1): ["FAIL", "exception.address", "04 exception"],
        report("compare", FIVE, "95b200", "--unit", 1, status=1): ["FAIL", "BREAKS", "0F FE address 00 10 quantity"],
    }


def test_each_report_shows_its_evidence_and_needs_nothing_else(three_reports):
    for path, expected in three_reports.items():
        page = path.read_text()
        assert [text for text in expected if text not in words(page)] == []
        assert not re.search(r"<script|<link|src=|href=|url\(|@import", page)


@pytest.mark.slow
def test_chromium_shows_each_report_without_a_console_message(three_reports, tool, tmp_path):
    def visit(path):
        flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync"
        flags += " --disable-background-networking --disable-component-update"
        flags += " --enable-logging=stderr --dump-dom" + " --no-sandbox" * (os.geteuid() == 0)
        command = [tool("chromium"), *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", path.as_uri()]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
        return words(done.stdout), [line for line in done.stderr.splitlines() if ":CONSOLE" in line]

    broken = tmp_path / "broken.html"
    broken.write_text('<svg><path d="M nan"/></svg>')
    assert visit(broken)[1], "the console cannot be read"
    for path, expected in three_reports.items():
        shown, console = visit(path)
        assert [text for text in expected if text not in shown] == []
        assert console == []


def test_text_from_the_bus_and_file_names_stays_text(report, tmp_path):
    capture = tmp_path / "<u>&.pcap"
    exchange = [(50, request(4, 4, 0x200C, 2)), (12, read_reply(4, 4, b"<q>\x1b"))]
    capture.write_bytes(pcap(exchange * 3))
    page = report("diagnose", capture, "-d", "4=95b200").read_text()
    assert "&lt;q&gt;" in page and "&lt;u&gt;&amp;.pcap" in page
    assert not re.search("<q>|<u>|\x1b", page)


def test_a_wrong_path_stops_the_run_and_changes_no_file(rtuscope, tmp_path):
    capture, old = tmp_path / "bus.pcapng", tmp_path / "old.xml"
    capture.write_bytes(FIVE.read_bytes())
    old.write_text("old")
    compare = ("compare", capture, "ipl144", "--unit", 1)
    for options, message in [
        (("--html", capture), "overwrite an input"),
        (("--html", "-"), "standard output"),
        (("--html", "new", "--junit", "./new"), "both name"),
        (("--junit", old, "--html", "absent/new"), "cannot create"),
    ]:
        result = rtuscope(*compare, *options, status=2, cwd=tmp_path)
        assert message in result.stderr and not result.stdout
    assert "both name" in rtuscope("diagnose", capture, "--html", "new", "-w", "new", status=2, cwd=tmp_path).stderr
    assert set(tmp_path.iterdir()) == {capture, old}
    assert (capture.read_bytes(), old.read_text()) == (FIVE.read_bytes(), "old")
    rtuscope(*compare, "--html", old, status=None)
    assert old.read_text().startswith("<!DOCTYPE html>")


@pytest.mark.parametrize("command", ["diagnose", "compare"])
def test_a_password_is_masked_with_its_crc(report, tmp_path, command):
    write = request(1, 6, 1000 + PASSWORD, 0xBEEF)
    read = [(50, request(1, 4, 1000 + PASSWORD, 1)), (22, read_reply(1, 4, b"\xbe\xef"))]
    damaged = [read[0], (22, read[1][1][:-1] + b"\x55")]
    capture = tmp_path / "bus.pcap"
    capture.write_bytes(pcap((read + damaged + [(50, write), (22, write)]) * 5))
    candidate = ["95b200"] * (command == "compare")
    shown = words(report(command, capture, *candidate, "-d", "1=lcc,base=1000", status=1).read_text())
    assert "** ** CRC" in shown
    crcs = [frame[-2:].hex(" ").upper() for frame in (write, read[1][1])]
    assert [text for text in ["BE EF", "BEEF", str(0xBEEF), *crcs] if text in shown] == []
