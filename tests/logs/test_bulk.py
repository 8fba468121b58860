"""Reading blocks of lines in bulk gives what reading them one by one gives, errors included."""

import random
from collections import Counter

import pytest

from logs.samples import ITEMS, as_text, content, damaged
from whenv import WhenvError
from whenv.logs.formats import bulk, layout

HEADER = ["Order", "SKU", "Note", "Qty"]
HEADING = ["", "Monday", "", ""]
ODD_CELLS = ["", " ", " pad ", "two\nlines", '"', "SKU", "\ufeffa", "\0", "\xa0a", "Total"]
SELECTIONS = [{}, {}, {"item": "SKU+Note"}, {"where": {"Note": ITEMS[:7]}}]


@pytest.fixture
def ways(monkeypatch):
    """Shrinks the blocks, and counts those that were and were not read in bulk."""
    monkeypatch.setattr(layout, "SAMPLE", 4)
    monkeypatch.setattr(bulk, "BLOCK", 3)
    ways = Counter()

    def counted(parse):
        def parse_and_count(*arguments):
            columns = parse(*arguments)
            ways["rows" if columns is None else "bulk"] += 1
            return columns

        return parse_and_count

    monkeypatch.setattr(bulk, "split_lines", counted(bulk.split_lines))
    return ways


def outcome(read, data, options):
    try:
        log = read(data, **options)
    except WhenvError as error:
        return str(error)
    return content(log), log.notes, log.columns, log.reading


def random_rows(rng, items, oddities):
    rows = [[at // 2, rng.choice(items), rng.choice(ITEMS), rng.randint(0, 9)] for at in range(20)]
    for _ in range(rng.randrange(3)):
        rng.choice(rows)[rng.randrange(4)] = rng.choice(oddities)
    return rows


def random_table(rng):
    rows = [HEADER, *random_rows(rng, ITEMS, ODD_CELLS)]
    if rng.random() < 0.3:
        rows.insert(
            rng.randrange(1, 22), rng.choice([HEADER, [], [""] * 4, ["end"], [1] * 5, HEADING])
        )
    quote = rng.choice('""\'')
    text = as_text(rows, delimiter=rng.choice(",;\t|"), quotechar=quote, quoting=rng.randrange(3))
    return text, {"quote": rng.choice([quote, quote, "none"])} | rng.choice(SELECTIONS)


@pytest.mark.slow
def test_bulk_and_row_by_row_agree(read, ways, monkeypatch):
    rng = random.Random(0)
    for _ in range(500):
        text, options = random_table(rng)
        data = damaged(text.encode(), rng) if rng.random() < 0.5 else text.encode()
        with monkeypatch.context() as slow:
            slow.setattr(bulk, "split_lines", lambda *_: None)
            expected = outcome(read, data, options)
        assert outcome(read, data, options) == expected, data
    assert ways["bulk"] > ways["rows"] > 50


@pytest.mark.parametrize(
    ("fault", "message"),
    [('"a"b,1', "row 32 has a stray quote"), ("a,1,2", "row 32 has 3"), ("a,x", "row 32: 'x'")],
)
def test_a_fault_after_blocks_read_in_bulk_is_named_by_its_row(read, ways, fault, message):
    with pytest.raises(WhenvError, match=message):
        read("SKU,Qty\n" + "a,1\n" * 14 + '"two\nlines",1\n' + "a,1\n" * 15 + fault)
    assert ways["bulk"] > 5


def test_a_quoted_cell_may_run_from_one_block_into_the_next(read, ways):
    for before in range(4, 8):
        log = read("SKU,Note\n" + "a,\n" * before + 'b,"\nc,\nd,\ne,\n"\n' + "f,\n" * 6)
        assert content(log)["requests"] == [*"a" * before, "b", *"f" * 6]
        assert "lines that continue a quoted cell: 4" in log.notes[0]
    assert ways["bulk"]
