import pytest


def test_series(command, tmp_path):
    assert command("susceptibility", 3) == "0 1\n1 4\n2 12\n3 36\n"
    assert command("susceptibility", 4, "--phase", "low", "--variable", "s").endswith("3 0\n4 1/4\n")
    command("susceptibility", 3, "--phase", "both", "--modulus", 27, "--out", "both.txt")
    assert (tmp_path / "both.txt").read_text() == "0 0 0\n1 2 0\n2 8 4\n3 5 26\n"


def test_parts(command):
    assert command("susceptibility", 2, "--correlation", 1, -1) == "0 0\n1 0\n2 2\n"
    assert command("susceptibility", 16, "--particles", 4, "--variable", "w", "--normalised").endswith(
        "0\n16 16\n"
    )


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("-1", "at least 0"),
        ("5 --variable u", "one of v, s, t, w"),
        ("5 --modulus 1", "at least 2"),
        ("5 --phase tepid", "one of high, low, both"),
        ("5 --phase both --variable v", "nothing else"),
        ("5 --particles 2 --phase high", "belongs to the low"),
        ("5 --correlation 1 1 --normalised", "neither"),
        ("1000000", "needs about"),
    ],
)
def test_bad_input(command, arguments, message):
    assert message in command("susceptibility", *arguments.split(), fails=True)
