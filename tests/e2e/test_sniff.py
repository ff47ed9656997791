"""rtuscope sniff on live lines, with mbpoll, libmodbus and tshark as independent peers."""

import json
import signal
import socket
import subprocess
import termios

import pytest

from frames import read_reply, request
from lines import PATIENCE, wait_until

# XON, XOFF, Ctrl-C, CR, LF and FF: all that a terminal would eat, change or double.
POLL = request(0x11, 3, 0x0D0A, 2)
REPLY = read_reply(0x11, 3, bytes.fromhex("1113ff03"))

# mbpoll's options, the values that it writes, and the function and reply that this gives.
POLLS = [
    ("-t 4 -r 0 -c 10", "", 3, "response"),
    ("-t 3 -r 5 -c 2", "", 4, "response"),
    ("-t 0 -r 0 -c 20", "", 1, "response"),
    ("-t 1 -r 3 -c 9", "", 2, "response"),
    ("-t 4 -r 7", "4371", 6, "response"),
    ("-t 4 -r 8", "1 2 3", 16, "response"),
    ("-t 0 -r 2", "1", 5, "response"),
    ("-t 0 -r 4", "1 0 1", 15, "response"),
    ("-t 4 -r 500 -c 1", "", 3, "exception"),
    ("-t 4 -r 7 -c 4", "", 3, "response"),
]


def frames_of(result):
    return [(record["kind"], bytes.fromhex(record["hex"])) for record in result.records()]


def test_a_tap_shows_every_exchange_live_in_its_file_and_in_tshark(
    rtuscope, start, tap, libmodbus_device, tool, tmp_path
):
    capture = tmp_path / "bus.pcapng"
    libmodbus_device(tap.device.path, unit=7)
    sniff = start("sniff", tap.monitor.path, "-w", capture, "--format", "jsonl")
    expected = []
    for options, values, _, reply in POLLS:
        tap.log.clear()
        words = f"-m rtu -b 9600 -P none -a 7 -0 -1 -o 10 {options} {tap.master.path} {values}"
        poll = subprocess.run([tool("mbpoll"), *words.split()], capture_output=True, text=True)
        assert (poll.returncode == 0) == (reply == "response"), poll.stderr
        for kind, end in (("request", "master"), (reply, "device")):
            expected.append((kind, b"".join(data for source, data in tap.log if source == end)))
        sniff.wait_lines(len(expected))
    live = sniff.stop()

    assert frames_of(live) == expected
    assert [r["request"] for r in live.records()[1::2]] == list(range(1, len(expected), 2))
    assert tap.monitor.read(1, timeout=0) == b""
    assert rtuscope("decode", capture, "--format", "jsonl").stdout == live.stdout

    fields = ["-T", "fields", "-e", "mbrtu.unit_id", "-e", "modbus.func_code"]
    shown = subprocess.check_output([tool("tshark"), "-r", capture, *fields], text=True)
    assert shown.splitlines() == [f"7\t{poll[2]}" for poll in POLLS for _ in range(2)]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_fresh_terminal_neither_echoes_nor_eats_bytes(start, make_pty, how):
    pty = make_pty(raw=False)
    sniff = start("sniff", pty.path, "--format", "jsonl")
    wait_until(lambda: not pty.modes()[3] & termios.ECHO, "echo to be turned off")
    pty.write(POLL + REPLY)
    sniff.wait_lines(2)
    assert frames_of(sniff.stop(how)) == [("request", POLL), ("response", REPLY)]
    assert pty.read(1, timeout=0) == b""


@pytest.mark.parametrize("head, tail", [(b"", b""), (REPLY[3:], b""), (b"", REPLY[:5])])
def test_the_summary_says_where_the_run_may_have_cut_a_frame(start, pty, head, tail):
    pty.write(head + POLL + REPLY + POLL + tail)
    sniff = start("sniff", pty.path)
    sniff.wait_lines(3 + bool(head or tail))
    summary = sniff.stop().stderr
    assert ("the start cut" in summary, "the stop cut" in summary) == (bool(head), bool(tail))


def test_a_frame_comes_through_a_pipe_with_no_more_traffic(start, pty):
    pty.write(POLL)
    sniff = start("sniff", pty.path, "--format", "jsonl", "--duration", PATIENCE, stdout=subprocess.PIPE)
    assert json.loads(sniff.process.stdout.readline())["hex"] == POLL.hex()
    assert sniff.process.poll() is None


def test_two_ports_are_merged(start, make_pty):
    master, device = make_pty(), make_pty()
    sniff = start("sniff", master.path, device.path, "--format", "jsonl")
    master.write(POLL)
    master.wait_drained()
    device.write(REPLY)
    sniff.wait_lines(2)
    records = sniff.stop().records()
    assert [(r["channel"], r["kind"]) for r in records] == [(0, "request"), (1, "response")]


def test_a_dropped_serial_server_is_reopened_and_the_gap_noted(start):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(PATIENCE)
        sniff = start("sniff", f"tcp://127.0.0.1:{server.getsockname()[1]}", "--format", "jsonl")
        for lines in (2, 4):
            with server.accept()[0] as connection:
                connection.sendall(POLL + REPLY)
                sniff.wait_lines(lines)
        result = sniff.stop()
    assert frames_of(result) == [("request", POLL), ("response", REPLY)] * 2
    assert "after-gap" in result.records()[2]["notes"]
    assert "reopened" in result.stderr


def test_a_port_in_use_is_refused(rtuscope, start, pty):
    pty.write(POLL)
    start("sniff", pty.path, "--format", "jsonl").wait_lines(1)
    assert "busy" in rtuscope("sniff", pty.path, status=2).stderr


def test_a_missing_port_leaves_no_file(rtuscope, tmp_path):
    result = rtuscope("sniff", tmp_path / "absent", "-w", tmp_path / "bus.pcapng", status=2)
    assert "no such port" in result.stderr
    assert not (tmp_path / "bus.pcapng").exists()


def test_duration_ends_the_run(rtuscope, pty):
    assert rtuscope("sniff", pty.path, "--format", "jsonl", "--duration", 0.1).stdout == ""


def test_baud_auto_on_a_silent_bus_fails_with_the_cure(rtuscope, pty):
    result = rtuscope("sniff", pty.path, "--baud", "auto", "--duration", 0.1, status=2)
    assert "master is polling" in result.stderr


def test_baud_auto_is_refused_for_a_serial_server(rtuscope):
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        assert "serial server" in rtuscope("sniff", port, "--baud", "auto", status=2).stderr
