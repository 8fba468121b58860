"""Shapes that real exports have, which only their cells give away."""

import json
import random

import pytest

from logs.samples import as_text, requests
from whenv import WhenvError, read_log


def note_on(log, word):
    (note,) = [note for note in log.notes if word in note]
    return note


@pytest.mark.parametrize("nothing", ["0", "0.0", ""])
def test_a_count_with_days_of_no_sale_is_named_as_the_quantity(read, nothing):
    sold = [3, nothing, nothing, 12, 1, nothing]
    rows = [(f"2024-06-0{1 + at // 2}", "pq"[at % 2], n) for at, n in enumerate(sold)]
    log = read(as_text([("Date", "SKU", "Verkauft"), *rows]))
    assert "'Verkauft'" in note_on(log, "--quantity-column")


@pytest.mark.parametrize("tickets", [["B7", "B8", "B9"], [4410, 4411, 4415]], ids=str)
def test_codes_that_group_rows_are_named_as_the_order(read, tickets):
    rows = [(tickets[at], item) for at, basket in enumerate(["pq", "qrs", "p"]) for item in basket]
    text = as_text([("Kuitti", "SKU"), *rows])
    (note,) = read(text).notes
    assert "--order-column Kuitti" in note
    assert read(text, order="Kuitti").orders.tolist() == [0, 0, 1, 1, 1, 2]


@pytest.mark.parametrize("mark", ["---", "N/A", "\u2014", "?", "(blank)", "#N/A", "-", "NULL"])
def test_a_placeholder_is_no_item(read, mark):
    log = read(as_text([("SKU", "Price"), ("A1", 1), (mark, 2), ("B2", 1), (mark, 7), ("C3", 2)]))
    assert (requests(log), log.skipped) == (["A1", "B2", "C3"], {"no item": 2})
    assert repr(mark) in note_on(log, "placeholder")


def test_a_word_is_a_placeholder_only_if_other_columns_use_it_too(read):
    assert requests(read("Item,Price\ntea,1\nNA,2\nNone,1\n")) == ["tea", "NA", "None"]
    assert requests(read("Item,Price\ntea,1\nNA,NA\n")) == ["tea"]


def test_a_placeholder_is_no_order_and_fills_no_column(read):
    log = read("Order,SKU,Item Name\n--,--,tea\n--,--,jam\n7,--,tea\n7,--,oil\n")
    assert (requests(log), log.orders.tolist()) == (["tea", "jam", "tea", "oil"], [0, 1, 2, 2])


@pytest.mark.parametrize("repeats", [1, 3000])
@pytest.mark.parametrize("heading", ["Dairy,,", "Dairy", "2024-02-01,,"])
def test_a_row_with_one_cell_among_full_rows_is_a_heading(read, heading, repeats):
    rows = "m1,Milk,0.9\nc2,Cheese,4.5\n" * repeats
    log = read(f"SKU,Text,Price\n{heading}\n{rows}{heading}\n{rows}")
    assert (log.items, log.skipped) == (("m1", "c2"), {"heading": 2})
    assert note_on(log, "headings")


def test_beside_one_other_column_only_a_date_is_a_heading(read):
    assert requests(read("SKU,Qty\n1.2.2024,\na,1\nb,\nc,2\nd,1\n")) == ["a", "b", "c", "d"]


def test_a_date_is_a_heading_in_numbered_rows_too(read):
    assert requests(read("Row,SKU,Qty\n1,Day 2024-02-01,\n2,a,1\n3,b,2\n")) == ["a", "b"]


def test_a_code_under_changing_titles_is_named_as_the_likelier_item(read):
    titles = ["Wool hat", "Clay mug", "Wool hat, red", "Clay mug XL", "Warm wool hat", "Clay mug"]
    rows = [
        (title, 500 + at, "K-10" if "hat" in title else "K-22") for at, title in enumerate(titles)
    ]
    (note,) = read(as_text([("Product Name", "Line", "Advert"), *rows])).notes
    assert "likelier item" in note
    assert "--item-column Advert" in note


def test_a_category_is_not_the_likelier_item(read):
    titles = ["Apple", "Hammer", "Pear", "Saw", "Plum", "Drill", "Apple"]
    rows = [(title, f"G{1000 + at % 2}") for at, title in enumerate(titles)]
    assert read(as_text([("Product Name", "Group"), *rows])).notes == ()


def shop_export(**more):
    rng = random.Random(0)
    columns = {
        "Währung": ["EUR", "USD"],
        "Käufer": ["Ana Lima", "Bo Berg", "Cy Dorn"],
        "Hinweis": [
            "",
            "",
            "Please ring twice, the bell is weak",
            "Leave it with the neighbour at 12",
        ],
        "Zahlart": ["Karte", "Bar"],
        "Land": ["DE", "AT", "CH"],
    } | more
    rows = [
        [at // 2, rng.choice("pqrstuv"), rng.randint(1, 3), *map(rng.choice, columns.values())]
        for at in range(80)
    ]
    return as_text([["Order", "SKU", "Qty", *columns], *rows])


def test_currencies_buyers_and_free_text_are_no_kinds_of_row(read):
    assert read(shop_export()).notes == ()
    assert read("SKU,Buyer,Currency\na,ann,SEK\nb,bob,NOK\na,bob,SEK\nb,ann,SEK\n").notes == ()
    (note,) = read(shop_export(Vorgang=["Sale", "Sale", "Refund"])).notes
    assert note.count("' (") == 1
    assert "kinds by 'Vorgang'" in note


def test_labels_that_part_large_quantities_from_small_ones_are_kinds(read):
    rows = [(at, "pqr"[at % 3], 1, "RW", "NS"[at % 2], "xyz"[at % 5 % 3]) for at in range(12)]
    rows += [(20 + at, "pqr"[at], 60, "PZ", "NS"[at % 2], "x") for at in range(3)]
    (note,) = read(as_text([("Order", "SKU", "Qty", "Dok", "Hala", "Zmiana"), *rows])).notes
    assert "kinds by 'Dok' (12 'RW', 3 'PZ'): " in note


def test_the_question_for_the_item_suggests_the_likeliest_column(read):
    header = ("rivi", "lasku", "hinta", "koodi", "kpl", "pvm")
    rows = [
        (100 + at, f"L{at // 2}", f"{at % 4}.50", f"Z{at % 3}", 1 + at % 2, f"2024-01-1{at}")
        for at in range(8)
    ]
    with pytest.raises(WhenvError, match=r"--item-column koodi .*--item-column 4 "):
        read(as_text([header, *rows]))


ORDERS = [
    {
        "id": 2,
        "created_at": "2024-03-02",
        "customer": {"id": 5, "created_at": "2020-01-01"},
        "taxes": [{"rate": 0.2}, {"rate": 0.1}, {"rate": 0.05}, {"rate": 0}],
        "lines": [{"id": 9, "variant": {"sku": "c"}, "qty": 1}],
    },
    {"id": 3, "created_at": "2024-03-03", "lines": []},
    {"id": 4, "created_at": "2024-03-04", "lines": [{"variant": {"sku": "d"}}]},
    {
        "id": 1,
        "created_at": "2024-03-01",
        "lines": [
            {"variant": {"sku": sku}, "qty": qty}
            for sku, qty in zip("axb", [1, -1, 2], strict=True)
        ],
    },
]
NESTED = {
    "array": json.dumps(ORDERS, indent=1),
    "lines": "\n".join(map(json.dumps, ORDERS)),
    "object": json.dumps({"page": 1, "orders": ORDERS}, indent=1),
    "object on one line": json.dumps({"data": {"orders": ORDERS}}),
    "long line": json.dumps({"orders": [each | {"pad": "x" * 10**6} for each in ORDERS]}),
}


@pytest.mark.parametrize("form", [*NESTED, "python"])
def test_orders_that_hold_their_lines_are_read(read, form):
    log = read(NESTED[form]) if form in NESTED else read_log(ORDERS)
    assert (requests(log), log.orders.tolist()) == (["a", "b", "c", "d"], [0, 0, 1, 2])
    assert log.skipped == {"no item": 1, "return": 1}


def test_other_shapes_of_nested_json(read):
    log = read(json.dumps([{"items": ["tea", "jam"]}, {"items": ["tea"]}]))
    assert (requests(log), log.orders.tolist()) == (["tea", "jam", "tea"], [0, 0, 1])
    log = read(json.dumps({"rows": [{"sku": "a"}, {"sku": "b"}]}, indent=1))
    assert (requests(log), log.orders) == (["a", "b"], None)
    assert read(json.dumps([{"product": {"id": 7}}])).items == ("7",)
    assert read(json.dumps([{"sku": "kit", "parts": [{"sku": "nut"}]}])).items == ("kit",)
    unnamed = json.dumps([{"rivit": [{"koodi": "Z1", "kpl": 1}, {"koodi": "Z2", "kpl": 1}]}])
    with pytest.raises(WhenvError, match="--item-column koodi"):
        read(unnamed)
    assert read(unnamed, item="koodi").items == ("Z1", "Z2")
    two = {"may": [{"sku": "a"}, {"sku": "b"}], "june": [{"sku": "c"}]}
    assert "not the lines in 'june'" in read(json.dumps(two)).notes[0]


def test_the_orders_of_two_nested_files_stay_apart(save):
    for name in "12":
        path = save(json.dumps([{"lines": [{"sku": "a"}]}] * 2), f"logs/{name}.json")
    assert read_log(path.parent).orders.tolist() == [0, 1, 2, 3]
