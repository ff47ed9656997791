"""rtuscope ports. It opens nothing; what it finds in sysfs is covered by the unit tests."""


def test_text_and_json_list_the_same_ports(rtuscope):
    names = [port["name"] for port in rtuscope("ports", "--format", "json").json()["ports"]]
    text = rtuscope("ports")
    assert [line.split()[0] for line in text.stdout.splitlines()] == names
    assert ("No serial ports" in text.stderr) == (not names)


def test_an_unknown_format_names_the_choices(rtuscope):
    assert "text, json" in rtuscope("ports", "--format", "csv", status=2).stderr
