"""Goods in and out, from ledgers and from tables of stays."""

import gzip
import io
import json
import random
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from logs.samples import as_text, damaged
from whenv import WhenvError, read_flow, read_log

MOVES = [("tea", 2), ("jam", 1), ("tea", -1), ("tea", 1), ("jam", -1), ("tea", -2), ("oil", 1)]
DATED = [(f"2024-03-{13 + at} 09:00", item, count) for at, (item, count) in enumerate(MOVES)]
STAYS = [("tea", "a", 0, 2), ("jam", "b", 1, 4), ("tea", "c", 3, 5), ("tea", "a", 0, 5)]
FORMS = {
    "signed": ([("Date", "SKU", "Qty"), *DATED], {}),
    "two columns": (
        [("Date", "SKU", "Qty in", "Qty out")]
        + [(day, item, max(count, 0) or "", max(-count, 0) or "") for day, item, count in DATED],
        {},
    ),
    "type": (
        [("Date", "SKU", "Way", "Qty")]
        + [(day, item, "GR" if count > 0 else "GI", abs(count)) for day, item, count in DATED],
        {"arrivals": {"Way": "GR"}, "departures": "Way=gi"},
    ),
    "stays": (
        [("SKU", "Batch", "Arrived", "Left"), ("oil", "", DATED[6][0], "")]
        + [(item, lot, DATED[came][0], DATED[went][0]) for item, lot, came, went in STAYS],
        {},
    ),
}
PLAYED = "+0 +0 +1 -0 +2 -1 -0 -2 +3"


def played(flow):
    return " ".join(f"{'+' if way > 0 else '-'}{lot}" for lot, _, way in flow.requests)


@pytest.fixture
def flow_of(save):
    return lambda data, **options: read_flow(save(data), **options)


def ledger(*quantities):
    return as_text([("SKU", "Qty"), *(("a", each) for each in quantities)], delimiter="\t")


@pytest.mark.parametrize("saved", ["csv", "gzip", "json", "parquet", "xlsx", "frame"])
@pytest.mark.parametrize("form", FORMS)
def test_one_flow_reads_alike_in_every_form_and_format(flow_of, form, saved):
    (header, *rows), options = FORMS[form]
    frame, sheet = pd.DataFrame(rows, columns=header).astype(str), io.BytesIO()
    data = {
        "csv": lambda: as_text([["Stock report"], header, *rows], delimiter=";"),
        "gzip": lambda: gzip.compress(as_text([header, *rows]).encode()),
        "json": lambda: json.dumps(frame.to_dict("records")),
        "parquet": frame.to_parquet,
        "xlsx": lambda: frame.to_excel(sheet, index=False) or sheet.getvalue(),
    }
    flow = read_flow(frame, **options) if saved == "frame" else flow_of(data[saved](), **options)
    assert (played(flow), flow.items) == (PLAYED, ("tea", "jam", "oil"))
    assert flow.lots.tolist() == [[item, 1, -1, -1] for item in (0, 1, 0, 2)]
    assert (len(flow), flow.peak, len(flow.stock), flow.requests.dtype) == (9, 3, 0, np.int32)
    assert [note for note in flow.notes if "above the header" not in note] == []


@pytest.mark.parametrize("form", FORMS)
def test_a_stretch_starts_with_the_stock_that_the_rows_before_it_leave(flow_of, form):
    rows, options = FORMS[form]
    flow = flow_of(as_text(rows), **options, start="2024-03-16", end="2024-03-17")
    assert (played(flow), flow.stock.tolist()) == ("+2 -1", [0, 1])


def test_a_box_leaves_with_its_last_unit(flow_of):
    assert played(flow_of(ledger(25, -4, -1, 3, -21), per_box=10)) == "+0 +0 +0 -0 +1 -0 -0"
    assert played(flow_of(ledger(0.3, -0.1, -0.1, -0.1), per_box=0.3)) == "+0 -0"


@pytest.mark.parametrize(
    ("quantities", "noted"),
    [(("1.200,0", "600-"), False), (("1,200", "(600)"), True), (("1 200", "-600.0 kg"), False)],
    ids=str,
)
def test_quantities_are_read_however_they_are_written(flow_of, quantities, noted):
    flow = flow_of(ledger(*quantities), per_box=600)
    assert (played(flow), bool(flow.notes)) == ("+0 +0 -0", noted)


def test_the_opening_stock_is_the_least_with_which_nothing_runs_short(flow_of):
    flow = flow_of(ledger(1, -3, 2, -1))
    assert (played(flow), flow.stock.tolist()) == ("+1 -0 -0 -1 +2 +2 -2", [0, 0])
    assert "2 boxes: give the real one with --stock" in flow.notes[0]


def test_an_opening_stock_is_a_file_or_a_dict(flow_of, save):
    for stock in (save("Item,On hand\nA,3\nz,1\n", "stock.csv"), {"A": 3, "z": 1}):
        flow = flow_of(ledger(1, -2), stock=stock)
        assert (played(flow), flow.stock.tolist()) == ("+2 -0 -0", [0, 0, 0, 1])
        assert (flow.items, flow.notes) == (("a", "z"), ())


def test_a_departure_takes_from_the_lot_that_it_names(flow_of):
    flow = flow_of("SKU,Lot,Qty\na,L1,1\na,L2,1\nb,L1,1\na,L2,-1\na,L0,-1\na,L1,1\na,,-1\n")
    assert (played(flow), flow.stock.tolist()) == ("+1 +2 +3 -2 -0 +1 -1", [0])


def test_one_kind_of_row_may_be_named_and_the_rest_go_the_other_way(flow_of):
    text = "SKU,Way\na,in\na,in\na,sold\na,lost\n"
    flow = flow_of(text, arrivals="Way=in")
    assert played(flow) == "+0 +1 -0 -1"
    assert "'lost', 'sold' were all read as departures" in flow.notes[0]
    flow = flow_of(text, arrivals="Way=in", departures="Way=sold")
    assert (played(flow), flow.skipped) == ("+0 +1 -0", {"neither arrival nor departure": 1})


def test_two_columns_may_have_exponents_negative_signs_and_reversals(flow_of):
    assert played(flow_of("SKU,In,Out\na,2.0E+00,\na,,1.0E+00\n")) == "+0 +0 -0"
    flow = flow_of("SKU,In,Out\na,2,\na,,-1\na,,-1\na,,1\n")
    assert (played(flow), "reversals: 1" in flow.notes[0]) == ("+0 +0 -0 -0 +1", True)


def test_columns_of_any_name_can_be_given(flow_of):
    assert played(flow_of("SKU,P,Q\na,2,1\na,,1\n", inbound="P", outbound=3)) == "+0 +0 -0 -0"
    assert played(flow_of("P,Q\n1,3\n2\n", arrived="P", left="Q")) == "+0 +1 -0"
    assert played(flow_of("1,3\n2,\n", arrived=1, left=2, header_row=0)) == "+0 +1 -0"
    assert played(flow_of(ledger(-2, 1), picks="positive")) == "+0 +0 -0"


def test_columns_that_only_sound_like_in_and_out_are_not_taken_for_them(flow_of):
    assert played(flow_of("SKU,Qty,Start,End\na,2,0,2\na,-1,2,1\n")) == "+0 +0 -0"
    for text in (
        "SKU,Qty,Purchase No,Sales No\na,1,7,\na,1,,8\n",
        "SKU,Date,In,Out\na,2024-01-02,08:00,09:00\na,2024-01-01,10:00,11:00\n",
    ):
        with pytest.raises(WhenvError, match="cannot tell arrivals from departures"):
            flow_of(text)


def test_docks_are_ranked_within_each_direction(flow_of):
    flow = flow_of("SKU,Qty,Dock\na,1,D10\na,1,D9\na,-1,D20\na,-1,\n")
    assert flow.requests[:, 1].tolist() == [1, 0, 0, -1]


def test_stays_need_no_item_and_may_have_sizes_open_ends_and_ties(flow_of):
    flow = flow_of(
        "Container,TEU,Gate in,Gate out\nA,2,2024-01-02,2024-01-02\nB,1,2024-01-01,2024-01-02\n"
        "C,1,2024-01-02,9999-12-31\nD,2,,2024-01-03\n"
    )
    assert (played(flow), flow.stock.tolist()) == ("+1 -1 +2 +3 -2 -0", [0])
    assert (flow.lots[:, :2].tolist(), flow.items) == ([[0, 2], [0, 1], [0, 2], [0, 1]], ())


def test_stays_may_have_dates_and_times_in_separate_columns(flow_of):
    text = (
        "Date in,Time in,Date out,Time out\n2024-01-01,10:00,,\n2024-01-01,08:00,2024-01-01,09:00"
    )
    assert played(flow_of(text)) == "+0 -0 +1"


STAY = "SKU,Arrived,Left\na,2024-01-01,\nb,2024-01-05,2024-01-04\n"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            STAY,
            {},
            r"row 3: '2024-01-04' is when the box leaves, before it arrives at '2024-01-05'",
        ),
        (STAY.replace("01-04", "13-44"), {}, "row 3: '2024-13-44' is not a date"),
        (STAY, {"per_box": 2}, "leave out --per-box"),
        (STAY, {"arrived": "Arrived"}, "--left-column .* give both"),
        (ledger(1, -2), {"stock": {}}, "row 3: 'a' leaves before it arrives: add to --stock"),
        (ledger(1, -2), {"stock": {"a": -1}}, "in --stock .* below 0"),
        (ledger(1, 2), {}, "cannot tell arrivals from departures.*one sign.*--arrivals"),
        ("SKU,Way\na,GR\na,GI\na,GI\n", {}, r"no quantities; 'Way' \(2 'GI', 1 'GR'\) may tell"),
        ("SKU,Way\na,GR\n", {"arrivals": "Way=in"}, "no row has 'in' in 'Way': check --arrivals"),
        ("SKU,Way\na,x\n", {"arrivals": "Way=x", "departures": "Way=X"}, "a value in common"),
        ("SKU,Way\na,x\n", {"arrivals": "Way=x", "departures": "SKU=a"}, "several columns"),
        ("a\nb\n", {}, "needs a table"),
        (ledger(10**11, -1), {}, "over the limit.*--per-box"),
        (ledger(1, "x"), {}, "row 3: 'x' is not a number"),
        (ledger(1, -1), {"per_box": 0}, "give a number above 0"),
        (ledger(1, -1), {"size": "Qty", "quantity": 2}, "row 3: '-1' is no size"),
        (ledger(1, -1), {"perbox": 1}, "did you mean 'per_box'"),
    ],
    ids=range(17),
)
def test_a_bad_flow_is_refused_with_the_way_out(flow_of, text, options, message):
    with pytest.raises(WhenvError, match=message):
        flow_of(text, **options)


def test_an_order_log_refuses_the_options_of_a_flow():
    with pytest.raises(WhenvError, match=r"--per-box .* --flow"):
        read_log(["a"], per_box=2)


def check_valid(flow):
    """No lot ever has fewer than no boxes."""
    held = np.bincount(flow.stock, minlength=len(flow.lots))
    for lot, _, way in flow.requests:
        held[lot] += way
        assert held[lot] >= 0
    return held


def test_a_random_ledger_never_runs_short_and_needs_all_of_its_opening_stock():
    rng = random.Random(0)
    for lots in ([""], ["x", "y"], ["", "x", "y"]) * 20:
        rows = [
            {"SKU": "a", "Lot": rng.choice(lots), "Qty": n}
            for n in [1, -1, *rng.choices([-3, -1, 2, 3], k=12)]
        ]
        flow = read_flow(rows)
        assert check_valid(flow).sum() == len(flow.stock) + sum(row["Qty"] for row in rows)
        if lots == [""]:
            assert len(flow.stock) == -min(0, *np.cumsum([row["Qty"] for row in rows]))


@pytest.mark.parametrize("form", FORMS)
def test_a_damaged_file_gives_a_valid_flow_or_our_own_error(flow_of, form):
    rng, (rows, options), refused = random.Random(form), FORMS[form], 0
    for _ in range(150):
        try:
            flow = flow_of(damaged(as_text(rows).encode(), rng), **options)
        except WhenvError:
            refused += 1
        else:
            check_valid(flow)
    assert 0 < refused < 150


@pytest.mark.parametrize("header", ["SKU,Qty", "Arrived,Left"])
def test_memory_grows_with_the_requests_where_each_box_is_a_lot(save, header):
    def peak(boxes):
        stays = (f"{at + 1},{at + 50}\n" for at in range(boxes))
        rows = "a,1\n" * boxes + "a,-1\n" * boxes if "Qty" in header else "".join(stays)
        path = save(f"{header}\n{rows}")
        tracemalloc.start()
        try:
            assert len(read_flow(path).lots) == boxes
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(10)
    assert peak(6000) < 5 * peak(1500)
