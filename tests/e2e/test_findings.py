"""Each fault is named first, and nothing else raises an alarm."""

import pytest

from faulty_bus import DEVICES, FAULTY, FaultyBus

ADAPTERS = ("exact", "ftdi")
ANY = object()

# The fault, its finding and unit, and words that the finding must hold.
FAULTS = [
    ("no-response", "no-response", FAULTY, ""),
    ("intermittent-response", "intermittent-response", FAULTY, "one in every 7"),
    ("late-moved-on", "late-response", FAULTY, "time-out"),
    ("late-retried", "late-response", FAULTY, "time-out to 3"),
    ("slow-response", "slow-response", FAULTY, ""),
    ("collisions", "duplicate-address", FAULTY, ""),
    ("two-replies", "duplicate-address", FAULTY, ""),
    ("multiple-masters", "multiple-masters", None, ""),
    ("crc-errors", "crc-errors", FAULTY, "replies from unit 3"),
    ("tap", "crc-errors", None, "only the tap"),
    ("stray-bytes", "stray-bytes", FAULTY, ""),
    ("last-byte", "truncated-frames", FAULTY, "last"),
    ("first-byte", "truncated-frames", FAULTY, "first"),
    ("echo", "echo", None, ""),
    ("flow-control", "flow-control", ANY, ""),
    ("swapped-crc", "swapped-crc", FAULTY, ""),
    ("exceptions", "exceptions", FAULTY, "device failure"),
    ("malformed-response", "malformed-response", FAULTY, "length"),
    ("wrong-unit", "malformed-response", FAULTY, "another unit"),
    ("broadcast-answered", "broadcast-answered", FAULTY, ""),
    ("short-gap", "short-gap", FAULTY, ""),
    ("frame-gap", "frame-gap", FAULTY, ""),
    ("generic-write", "generic-address", 199, ""),
    ("generic-read", "generic-address", 199, ""),
    ("off-by-one", "unmapped-read", FAULTY, "off by one"),
    ("4xxxx", "unmapped-read", FAULTY, "4xxxx"),
    ("other-base", "unmapped-read", 5, "2000"),
    ("word-order", "word-order", FAULTY, "cdab"),
    ("destructive-write", "destructive-write", FAULTY, "reset_energies"),
]


@pytest.fixture
def diagnose(rtuscope):
    return lambda data, *words, status=None: rtuscope(
        "diagnose", "-", "--format", "json", *words, input=data, status=status
    ).json()["findings"]


@pytest.mark.parametrize("adapter", ADAPTERS)
@pytest.mark.parametrize("fault, finding, unit, words", FAULTS, ids=[row[0] for row in FAULTS])
def test_a_fault_is_named_first_and_alone(diagnose, adapter, fault, finding, unit, words):
    findings = diagnose(FaultyBus(fault).pcap(adapter), *DEVICES)
    if adapter == "ftdi" and fault.endswith("-gap"):
        assert findings == []
        return
    assert {one["id"] for one in findings} == {finding}, [one["summary"] for one in findings]
    first = findings[0]
    assert unit is ANY or first.get("unit") == unit
    assert words in first["summary"] + first["advice"]
    assert first["count"] > 0 and first["records"]


@pytest.mark.parametrize("adapter", ADAPTERS)
def test_cut_ends_and_unanswered_broadcasts_raise_nothing(diagnose, adapter):
    assert diagnose(FaultyBus("healthy").pcap(adapter), *DEVICES, status=0) == []


def test_a_capture_cut_at_any_byte_raises_nothing(diagnose):
    data = bytes(byte for _, byte in FaultyBus(None, rounds=2).heard())
    for cut in range(46):
        assert diagnose(data[cut : len(data) - cut], status=0) == [], cut


def test_a_real_healthy_capture_raises_nothing(diagnose, shared):
    assert diagnose((shared / "field" / "captures" / "flowmeter.pcap").read_bytes(), status=0) == []


def test_no_traffic_is_not_a_healthy_bus(diagnose):
    assert [one["id"] for one in diagnose(FaultyBus(None, rounds=0).pcap("exact"), status=1)] == ["no-traffic"]
