"""The serial code on the kernel's own 16550 and FTDI drivers, with chips that QEMU emulates."""

import termios
from contextlib import closing

import pytest

from frames import read_reply, request
from program import Result
from vm import FTDI, UART, Machine, wait_for_guest

pytestmark = pytest.mark.slow
each_driver = pytest.mark.parametrize("port", [UART, FTDI], ids=["16550", "ftdi"])

# XON, XOFF and the parity mark, then all that a terminal might take for editing or a signal.
EXCHANGE = [
    request(0x11, 3, 0x13FF, 3),
    read_reply(0x11, 3, bytes.fromhex("1113ffff00ff")),
    request(0x13, 4, 0xFF11, 17),
    read_reply(0x13, 4, bytes([*range(32), 0x7F, 0x80])),
]
MARK = b"mark"


@pytest.fixture(scope="module")
def machine(rtuscope, tmp_path_factory):
    with closing(Machine(tmp_path_factory.mktemp("vm"))) as booted:
        yield booted


@pytest.fixture
def vm(machine):
    for tap in machine.taps.values():
        tap.log.clear()
        # A device would take what earlier tests sent for the start of a request.
        termios.tcflush(tap.device.near, termios.TCIFLUSH)
    return machine


@pytest.fixture
def sniff(vm, owned):
    def start_sniffing(port, *words):
        job = owned(vm.start("rtuscope", "sniff", port, "--format", "jsonl", *words))
        job.wait_for(lambda result: "listening" in result.stderr.lower())
        return job

    return start_sniffing


def sent(vm, port):
    """All that the guest has sent. A mark pushes out whatever is still on its way."""

    def so_far():
        return b"".join(data for side, data in vm.taps[port].log if side == "master")

    vm.run("sh", "-c", f"printf {MARK.decode()} >{port}")
    wait_for_guest(lambda: so_far().endswith(MARK), "the mark")
    return so_far().removesuffix(MARK)


def heard(result):
    whole_lines = result.output[: result.output.rfind(b"\n") + 1]
    records = Result(None, whole_lines, "").records()
    return b"".join(bytes.fromhex(record["hex"]) for record in records)


def play(vm, port, job):
    """Frames are compared as bytes, since a stalled guest may rightly split one."""
    data = b"".join(EXCHANGE)
    before = len(heard(job.so_far()))
    vm.taps[port].master.write(data)
    result = job.wait_for(lambda result: len(heard(result)) >= before + len(data))
    assert heard(result)[before:] == data


def test_ports_lists_both_drivers_and_no_empty_slot(vm):
    listed = vm.run("rtuscope", "ports", "--format", "json").json()["ports"]
    ports = {port["name"]: port for port in listed}
    assert list(ports) == ["/dev/ttyS0", UART, "/dev/ttyS2", FTDI]
    assert (ports[UART]["transport"], ports[FTDI]["transport"]) == ("native", "usb")
    assert ports[FTDI]["usb_id"] == "0403:6001"


@each_driver
def test_the_rig_sees_the_echo_of_a_careless_reader(vm, owned, port):
    script = f"exec <{port}; stty sane; echo open; exec head -n 1"
    reader = owned(vm.start("sh", "-c", script))
    reader.wait_for(lambda result: result.output)
    vm.taps[port].master.write(b"hello\n")
    reader.wait()
    assert sent(vm, port).startswith(b"hello")


@each_driver
def test_sniffing_sends_nothing_and_keeps_every_byte(vm, sniff, port):
    vm.run("stty", "-F", port, "sane", "echo", "ixon", "ixoff", "parmrk", "inpck", "istrip")
    job = sniff(port, "--baud", 19200)
    assert vm.taps[port].master.modes()[4] == termios.B19200
    play(vm, port, job)
    assert heard(job.stop()) == b"".join(EXCHANGE)
    assert sent(vm, port) == b""


def test_an_unplugged_ftdi_is_picked_up_again_and_the_gap_is_noted(vm, sniff):
    job = sniff(FTDI, "--baud", 38400)
    play(vm, FTDI, job)
    vm.unplug()
    lost = job.wait_for(lambda result: f"lost {FTDI}: it was unplugged" in result.stderr)
    vm.plug()
    job.wait_for(lambda result: f"reopened {FTDI} after a gap" in result.stderr)
    assert vm.taps[FTDI].master.modes()[4] == termios.B38400
    play(vm, FTDI, job)
    records = job.stop().records()
    noted = [i for i, record in enumerate(records) if "after-gap" in record.get("notes", [])]
    assert noted == [len(lost.records())]
    assert sent(vm, FTDI) == b""


@each_driver
def test_conform_tests_an_independent_device(vm, libmodbus_device, port):
    libmodbus_device(vm.taps[port].device.path, 0x11)
    words = ("--unit", 0x11, "--registers", "19-30", "--checks", "read.blocks", "--format", "json")
    patient = ("--timeout", 10000, "--listen-first", 0.1)
    report = vm.run("rtuscope", "conform", port, *words, *patient).json()
    statuses = {check["id"]: check["status"] for check in report["checks"]}
    assert report["verdict"] == statuses["device.answers"] == statuses["read.blocks"] == "pass"
    assert request(0x11, 3, 0x13, 12) in b"".join(
        data for side, data in vm.taps[port].log if side == "master"
    )


@each_driver
def test_a_forbidden_port_names_the_group_to_join(vm, port):
    vm.run("sh", "-c", f"chgrp dialout {port} && chmod 660 {port}")
    message = vm.run("su", "user", "-c", f"rtuscope sniff {port}", status=2).stderr
    assert f"cannot open {port}: permission denied" in message
    assert "usermod -aG dialout" in message


@each_driver
def test_a_port_in_use_is_refused(vm, sniff, port):
    sniff(port)
    assert "it is busy" in vm.run("rtuscope", "sniff", port, status=2).stderr
