import pytest

from lib import ising


def test_tables(command, tmp_path):
    command("ising", 3, 4, "--check", "--out", "dos.txt")
    assert ising.load(tmp_path / "dos.txt") == ising.density_of_states(3, 4)
    assert "\n-32 0.6931471805599453\n-28 -inf\n#" in command("ising", 4, "--log", "--energies", -32, -28)


def test_comparison_and_thermodynamics(command):
    out = command("ising", 2, "--compare", "-", stdin="-8 2\n0 12\n8 2")
    assert "3 levels compared, read as g" in out
    row = command("ising", 4, "--temperature", 2).splitlines()[-1].split()
    expected = ising.thermodynamics(ising.density_of_states(4), 0.5)[1:]
    assert list(map(float, row[1:])) == pytest.approx(list(map(float, expected)), rel=1e-13)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("0", "at least 1"),
        ("-4", "at least 1"),
        ("2.5", "valid int"),
        ("100000", "needs about"),
        ("4 --out no/x", "cannot write"),
    ],
)
def test_bad_input(command, arguments, message):
    assert message in command("ising", *arguments.split(), fails=True)


def test_cache_commands(command):
    ising.density_of_states(64)
    assert "64x64" in command("cache", "list")
    command("cache", "clear")
    assert "64x64" not in command("cache", "list")
