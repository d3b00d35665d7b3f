import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from deedev_cli.errors import InputError
from deedev_cli.studies.axes import parse_axes


@pytest.mark.parametrize(
    ("listed", "values"),
    [
        ("200, 300,400", ["200", "300", "400"]),
        ("200..800:300", ["200", "500", "800"]),
        ("200:800:300", ["200", "500", "800"]),
        ("0..0.3:0.1", ["0", "0.1", "0.2", "0.3"]),
        ("1..3,10,2", ["1", "2", "3", "10"]),
        ("10..-10:-10", ["10", "0", "-10"]),
        ("0..1e5:4e4", ["0", "40000", "80000"]),
        ("2024-02-28..2024-03-01", ["2024-02-28", "2024-02-29", "2024-03-01"]),
        ("2024-01-01..2024-01-20:7", ["2024-01-01", "2024-01-08", "2024-01-15"]),
        ("smart,charge-only", ["smart", "charge-only"]),
        ("[[8,15],[19,22]],[[9,12]]", ["[[8,15],[19,22]]", "[[9,12]]"]),
        ("\"a,b.csv\",../c.csv,it's,o'clock", ['"a,b.csv"', "../c.csv", "it's", "o'clock"]),
        ("07:30,08:00", ["07:30", "08:00"]),
    ],
)
def test_lists_and_ranges(listed, values):
    (axis,) = parse_axes([f"some.key={listed}"])
    assert (axis.key, list(axis.values)) == ("some.key", values)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["key"], "missing"),
        (["=1,2"], "missing"),
        (["key=1,,2"], "missing"),
        (["key=1..5:0"], "do not lead"),
        (["key=5..1:1"], "do not lead"),
        (["key=200:100:800"], "do not lead"),
        (["key=0.1..0.5"], "needs a step"),
        (["key=1...5..7"], "not a range"),
        (["key=2024-02-30..2024-03-01"], "2024-02-30 is not a date"),
        (["key=1", "key=2"], "twice"),
        (["key=0..1e30"], "limit is 100,000"),
        (["a=1..1000", "b=1..1000"], "1,000,000 cells"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(InputError, match=message):
        parse_axes(options)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.sampled_from([*"0129.:,-e[]\"' ", "..", "2024-03-01", "1e99"]), max_size=7).map("".join))
def test_mangled_values_give_cells_or_a_message(listed):
    try:
        assert parse_axes([f"key={listed}"])[0].values
    except InputError as error:
        assert str(error).startswith("--over")
