import re

import pytest
from flint import fmpq, fmpz
from hypothesis import given, settings
from hypothesis import strategies as st

from lib.guessing import parse_series, read_series

TERMS = [1, -2, fmpq(3, 4), 12345, 0]


@pytest.mark.parametrize(
    "text, first",
    [
        ("# A title\n\n3 1\n4 -2\n5 3/4  # a remark\n6 12345\n7 0\n", 3),
        ("-1\t1\n0\t-2\n1\t3/4\n2\t12345\n3\t0", -1),
        ("1\n\u22122\n3/4\n12345\n0\n", 0),
        ("1, -2, 3/4, 12345, 0, ...", 0),
        ("1 -2 3 / 4\n12345 +0", 0),
        ("1, -2,\n3/4, 12345,\n0", 0),
        ("1,\n-2,\n3/4,\n12345,\n0", 0),
        ("a := [1, -2, 3/4,\n 123\\\n45, 0]:", 0),
        ("(* terms *)\nOut[3]= {1, -2, 3/4, 12345, 0};", 0),
        ("terms = [\n    1,\n    -2,\n    Fraction(3, 4),\n    12345,\n    0,\n]", 0),
        ("(1, -2, 3/4, 12345, 0)", 0),
        ("np.array([1, -2, 3/4, 12345, 0])", 0),
        ('My series\nn,a(n)\n1,1\n2,-2\n3,"3/4"\n4,12345\n5,0\n,\n', 1),
        ("n;value\n1;1\n2;-2\n3;3/4\n4;12345\n5;0", 1),
        ("value,n\n1,1\n-2,2\n3/4,3\n12345,4\n0,5", 1),
        ("n,a,Remarks\n1,1,first\n2,-2,\n3,3/4,see above\n4,12345\n5,0,", 1),
        ("a(n)\n1\n-2\n3/4\n12345\n0", 0),
    ],
)
@pytest.mark.parametrize("encoding, end", [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_forms_that_people_have(text, first, encoding, end, tmp_path):
    (path := tmp_path / "terms.txt").write_bytes(text.replace("\n", end).encode(encoding))
    terms = read_series(path)
    assert (terms, terms.first) == (TERMS, first)


def test_columns_and_long_integers():
    table = "n,low,high\n" + "".join(f"{n},{n * n},{-n}\n" for n in range(2, 6))
    assert parse_series(table, "low") == [4, 9, 16, 25] == parse_series(table, 2)
    assert parse_series(table, "high").first == 2
    big = fmpz(7) ** 200_000
    assert parse_series("".join(f"{n},{big + n}\n" for n in range(4)))[3] == big + 3


@pytest.mark.parametrize(
    "text, message",
    [
        ("0 1\n1 1\n\n3 5\n4 14", "line 4: expected the index 2"),
        ("0 1\n1 1\n1 2\n2 5", "line 3: expected the index 2"),
        ("0 1\n1\n2 2\n3 5", "line 2: expected 2 columns"),
        ("1\n2\n3 4\n5\n6", "line 3: expected 1 column"),
        ("n,a\nNaN,1\n1,2\n2,3", "line 2: 'NaN' is not"),
        ("1\n#N/A\n3\n4\n5", "line 2: '#N/A' is not"),
        ("n,a\n0,\n1,\n2,\n3,", "line 2: the column 'a' is empty"),
        ("1\n2\n2.5\n4", "line 3: '2.5' is a decimal"),
        ("1, 2,\n3, 1e+21", "line 2: '1e+21' is a decimal"),
        ("n;a\n0;1,5\n1;2", "line 2: '1,5' is a decimal"),
        ("1 20 300 4,500", "line 1: commas are mixed"),
        ("# three\n1 2 3", "line 2: too few terms"),
        ("", "line 1: there are no terms"),
        ("[1, 2, 3, 4", "line 1: the list does not end"),
        ("1, 2, , 3, 4", "line 1: a term is missing"),
        ("1, 2, 3/0, 4", "line 1: '3/0' divides by zero"),
        ("1, 2, 2^3, 4", "line 1: '2^3' is not"),
        ("1O\n2\n3\n4\n5", "line 1: '1O' is not"),
        ("n\n0\n1\n2\n3", "line 2: the only column, 'n', holds indices"),
        ("n,a,b\n0,1,2\n1,2,3", "line 2: there are 3 columns"),
        ("0 1 7\n1 1 8\n2 2 9\n3 5 9", "line 1: there are 3 columns"),
    ],
)
def test_faults_name_the_line(text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        parse_series(text)


@given(
    st.lists(st.fractions(), min_size=4),
    st.sampled_from([",", ", ", " ", "\n", ",\n", "\t", "; "]),
    st.sampled_from(["{}", "[{}]", "{{{}}}", "s := [{}];"]),
)
def test_round_trip(terms, separator, frame):
    words = list(map(str, terms))
    assert list(map(str, parse_series(frame.format(separator.join(words))))) == words


@settings(max_examples=600)
@given(st.text("0123456789 ,;\n\t[]{}()-+/\\#\"'.=:|an\u0663") | st.text(), st.sampled_from([None, 1, "a"]))
def test_any_text_is_read_or_refused(text, column):
    try:
        assert len(parse_series(text, column)) >= 4
    except ValueError as error:
        assert str(error).startswith("line ")
