import json

CATALAN = "1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862, 16796, 58786"


def test_formats(command, tmp_path):
    assert "(n + 2)*a(n+1) - (4*n + 2)*a(n) = 0" in command("guess", "-", stdin=CATALAN)
    command("guess", "-", "--kind", "algebraic", "--format", "latex", "--out", "a.tex", stdin=CATALAN)
    assert (tmp_path / "a.tex").read_text().endswith("\\[ x {F}^{2} - F + 1 = 0 \\]\n")
    data = json.loads(command("guess", "-", "--format", "json", "--extend", 13, stdin=CATALAN))
    assert (data["kind"], data["order"], data["terms"][-1]) == ("recurrence", 1, "208012")


def test_no_equation_and_bad_input(command):
    data = json.loads(command("guess", "-", "--format", "json", stdin="3 1 4 1 5 9 2 6 5 3 5 8"))
    assert data["kind"] is None and data["excluded"]
    assert "line 2" in command("guess", "-", stdin="1\n2.5\n3\n4", fails=True)
