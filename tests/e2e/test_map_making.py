"""`devices import` and `devices draft`, judged by what decode makes of their maps."""

import struct
from pathlib import Path

import pytest

TABLE = (Path(__file__).parents[2] / "examples/flow_meter.csv").read_text(encoding="utf-8")
SEMICOLONS = TABLE.replace(",", ";").replace("0.", "0,")


def with_crc(frame):
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return frame + struct.pack("<H", crc)


def poll(data):
    request = struct.pack(">BBHH", 7, 4, 0, len(data) // 2)
    return with_crc(request) + with_crc(bytes([7, 4, len(data)]) + data)


@pytest.fixture
def decode(rtuscope, tmp_path):
    def run(made, traffic, *options):
        path = tmp_path / "made.toml"
        path.write_bytes(made.output)
        words = ["decode", "-", "--input-format", "raw", "-d", f"7={path}", *options]
        return rtuscope(*words, input=traffic)

    return run


@pytest.mark.parametrize(
    "saved",
    [
        TABLE.encode(),
        TABLE.encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        TABLE.encode("cp1252"),
        TABLE.replace("\n", ",,\r\n\r\n").encode(),
        TABLE.replace(",", "\t").encode(),
        TABLE.replace("Register,Name,Data type", "REG.,NAME,TYPE").replace("U32", "dword").encode(),
        TABLE.replace("\n3", "\x1b[0m\n\x1b[1;32m30").encode(),
        ("sep=;\n" + SEMICOLONS).encode(),
        (TABLE + "Service\n40010,Reserved\n").encode(),
        TABLE.replace("30003", "3.0003E+04").encode(),
    ],
    ids="plain bom utf16 cp1252 crlf tabs case colour semicolons sections exponent".split(),
)
def test_a_table_gives_the_same_values_however_it_is_saved(rtuscope, decode, saved):
    made = rtuscope("devices", "import", "-", input=saved)
    traffic = poll(struct.pack(">fIh", 12.5, 123456, -55))
    values = decode(made, traffic, "--format", "jsonl").records()[1]["values"]
    assert [(v["name"], v["value"], v["unit"]) for v in values] == [
        ("flow", 12.5, "m³/h"),
        ("total", pytest.approx(1234.56), "m³"),
        ("temperature", -5.5, "°C"),
    ]


@pytest.mark.parametrize(
    ("row", "option", "value", "expected"),
    [
        ("0010;b;U16;", "--addresses", "hex", "address = 16"),
        ("5;b;U16;1.000", "--decimal-mark", "comma", "scale = 1000"),
        ("40001;b;U16;", "--numbering", "wire", "address = 40001"),
        ("5;b;T9;", "--type", "T9=int32", 'type = "int32"'),
        ("#REF!;b;U16;", "--skip-lines", "3", 'name = "a"'),
        ("2;b;U16;", "--skip-lines", "3", 'name = "a"'),
    ],
)
def test_a_doubt_names_its_line_and_the_option_that_settles_it(
    rtuscope, row, option, value, expected
):
    table = f"Address;Name;Type;Scale\n1;a;U32;\n{row}\n".encode()
    refusal = rtuscope("devices", "import", "-", input=table, status=2).stderr
    assert ":3: " in refusal and option in refusal
    assert expected in rtuscope("devices", "import", "-", option, value, input=table).stdout


@pytest.mark.parametrize("swapped", [False, True])
def test_a_draft_finds_floats_and_shows_them_as_guesses(rtuscope, decode, swapped):
    def floats(*numbers):
        packed = [struct.pack(">f", number) for number in numbers]
        return b"".join(p[2:] + p[:2] if swapped else p for p in packed)

    traffic = b"".join(poll(floats(230.1 + i / 7, 49.98 + i / 90)) for i in range(8))
    made = rtuscope("devices", "draft", "-", "--unit", 7, "--input-format", "raw", input=traffic)
    values = decode(made, traffic, "--format", "jsonl").records()[1]["values"]
    assert [v["value"] for v in values] == pytest.approx([230.1, 49.98])
    assert all(v["guess"] for v in values)
    assert "(a guess)" in decode(made, traffic).stdout


def test_a_draft_leaves_out_replies_that_answer_something_else(rtuscope, decode):
    asked_and_answered = ["0706 0020 0001", "0704 02 0001", "0703 0030 0001", "0704 02 0001"]
    traffic = poll(bytes(2)) + b"".join(with_crc(bytes.fromhex(frame)) for frame in asked_and_answered)
    made = rtuscope("devices", "draft", "-", "--unit", 7, "--input-format", "raw", input=traffic)
    assert made.stdout.count("address =") == 1 and "input_0" in decode(made, traffic).stdout
