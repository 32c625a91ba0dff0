import pytest

TRIANGLE = "1 2\n2 3\n3 1\n"


def test_many_graphs_from_a_file(command, tmp_path):
    (tmp_path / "graphs.g6").write_text("Bw\n?\n:@^\n")
    command("chromatic", "graphs.g6", "--out", "answers.txt")
    assert (tmp_path / "answers.txt").read_text() == "q^3 - 3*q^2 + 2*q\n1\n0\n"
    assert command("tutte", "graphs.g6") == "x^2 + x + y\n1\ny\n"


@pytest.mark.parametrize(
    "arguments, answer",
    [
        ("chromatic --at -1", "-6"),
        ("chromatic - --zeros", "0 1 2"),
        ("tutte --at -0.5 1/3", "1/12"),
        ("tutte --reliability", "-2*p^3 + 3*p^2"),
    ],
)
def test_standard_input(command, arguments, answer):
    assert command(*arguments.split(), stdin=TRIANGLE) == answer + "\n"


@pytest.mark.parametrize(
    "arguments, stdin, message",
    [
        ("chromatic", "D?", "line 1"),
        ("tutte missing.col", "", "cannot read"),
        ("tutte --at 1/0 1", TRIANGLE, "1/0"),
    ],
)
def test_bad_input(command, arguments, stdin, message):
    assert message in command(*arguments.split(), stdin=stdin, fails=True)
