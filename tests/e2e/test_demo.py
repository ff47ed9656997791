"""The tour, run where there is no checkout."""

import os


def test_the_demo_sniffs_and_tests_a_good_and_a_faulty_device(rtuscope, tmp_path):
    here, temporary = tmp_path / "empty", tmp_path / "it's temporary"
    here.mkdir()
    temporary.mkdir()
    result = rtuscope("demo", cwd=here, env=os.environ | {"TMPDIR": str(temporary)}, timeout=90)
    lines = result.stdout.splitlines()
    assert [line[-1] for line in lines if line.startswith("# exit status")][::2] == ["0", "1", "1"]
    assert sum(line.startswith("$ rtuscope conform") for line in lines) == 2
    assert not list(here.iterdir())
    [capture] = temporary.glob("*/five-devices.pcapng")
    assert str(capture.parent) in result.stdout
    report = capture.with_name("report.html")
    assert str(report) in result.stdout
    for finding in ("intermittent-response", "slow-response"):
        assert finding in result.stdout and finding in report.read_text()
    records = rtuscope("decode", capture, "--format", "jsonl").records()
    assert {record["unit"] for record in records if "values" in record} == {1, 2, 3, 4, 5}
