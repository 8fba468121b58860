"""Columns are judged by their cells as well as by their names."""

import json

import pytest

from logs.samples import as_text, requests
from whenv import WhenvError, read_log


@pytest.mark.parametrize(
    "dates",
    [
        ("09-08-2024", "23-01-2024"),
        ("2024/8/9 7:00", "2024/1/23 7:00"),
        ("2024年8月9日", "2024年1月23日"),
        ("9 août 2024", "23 janv. 2024"),
        ("Aug 9, 2024", "Jan 23, 2024"),
        ("20240809", "20240123"),
        ("1723180000", "1706000000"),
    ],
    ids=lambda dates: dates[0],
)
def test_dates_under_an_unknown_name_or_none_are_noted(read, dates):
    rows = list(zip("ab", dates, strict=True))
    (note,) = read(as_text([("SKU", "Päivä"), *rows])).notes
    assert "'Päivä' was not used: if it is the time, say so with --time-column" in note
    assert "column '2' was not used" in read(as_text(rows), item=1, header_row=0).notes[0]


def test_the_missing_half_of_a_time_is_noted(read):
    text = "SKU,Date,Klo\na,2024-01-01,10:00\nb,2024-01-01,09:00\n"
    assert "--time-column Date+Klo" in read(text).notes[0]
    assert requests(read(text, time="Date+Klo")) == ["b", "a"]
    assert "--time-column Date+Klo" in read(text, time="Klo").notes[0]


def lines(*counts, step=1):
    """Orders of these lengths, with line numbers and items."""
    rows = [(order, step * line) for order, n in enumerate(counts) for line in range(1, n + 1)]
    return [(*row, "pqrst"[at % 5]) for at, row in enumerate(rows)]


@pytest.mark.parametrize("step", [1, 10, 1.0])
@pytest.mark.parametrize("order", ["Order", "Tilaus"])
def test_a_count_of_each_orders_lines_is_no_item(read, order, step):
    rows = lines(2, 1, 3, step=step)
    log = read(as_text([(order, "Item No", "Product Name"), *rows]))
    assert requests(log) == list("pqrstp")
    assert "'Item No' counts the lines of each order" in log.notes[0]
    text = as_text([(order, "Item", "Tuote"), *rows])
    with pytest.raises(WhenvError, match=r"counts the lines.*'Tuote' with --item-column"):
        read(text)
    assert len(read(text, item="Item").items) == 3


def test_three_rows_show_a_count_of_lines_beside_an_unused_column(read):
    with pytest.raises(WhenvError, match="counts the lines"):
        read(as_text([("Order", "Item", "Tuote"), *lines(2, 1)]))


def test_items_that_are_small_numbers_stay_items(read):
    named = [(order, line, f"name {line}") for order, line, _ in lines(2, 1, 3)]
    assert read(as_text([("Order", "Item No", "Item Name"), *named])).items == ("1", "2", "3")
    assert len(read("Item\n" + "1\n2\n3\n" * 4)) == 12
    assert len(read("Order,Item\n1,1\n1,3\n2,2\n3,1\n3,2\n")) == 5


def test_the_files_of_a_folder_must_agree_on_the_item(save):
    save(as_text([("Order", "Item No", "Item Name"), *lines(2, 1, 3)]), "logs/1.csv")
    folder = save("Order,Item No,Item Name\n9,1,p\n", "logs/2.csv").parent
    with pytest.raises(WhenvError, match=r"'Item Name' in 1\.csv but 'Item No' in 2\.csv"):
        read_log(folder)


def test_an_empty_column_leaves_its_role_to_the_next(read):
    log = read("SKU,EAN,Order ID,Invoice,Timestamp,Date,Qty\n,5,,x,NULL,2024-01-01,\n")
    assert log.columns == {"item": "EAN", "order": "Invoice", "time": "Date"}


def test_a_column_that_fills_late_keeps_its_role(read):
    assert read("SKU,Dock\n" + "a,\n" * 1500 + "b,1\n").columns["station"] == "Dock"


def test_a_shops_line_items_are_read_in_their_orders(read):
    filler = [f"Field {n}" for n in range(25)]
    header = ["Name", *filler, "Lineitem name", "Lineitem sku", "Receipt Number"]
    rows = [[name, *[""] * 25, "Cup", sku, ""] for name, sku in ("xa", "xb", "ya")]
    log = read(as_text([header, *rows]))
    assert (requests(log), log.orders.tolist()) == (["a", "b", "a"], [0, 0, 1])
    assert read("Name,Order ID,Line item SKU\nAda,1,a\n").columns["order"] == "Order ID"
    with pytest.raises(WhenvError, match="'Field 24'"):
        read(as_text([filler, filler]))


@pytest.mark.parametrize(
    "header",
    [
        "Material;Document;Qty in Un. of Entry;Entry Date;Time of Entry",
        "Art.-Nr.;Auftrags-Nr.;Anzahl;Buchungsdatum;Uhrzeit",
        "Products;Order;Qty;Entry date;Time",
        "Codice articolo;Ordine;Quantità;Data;Ora",
    ],
)
def test_less_usual_names_count_where_the_cells_agree(read, header):
    rows = "c;1;1;20.01.2024;08:00\nb;2;1;19.01.2024;11:00\na;3;1;19.01.2024;10:00\n"
    rows += "d;4;0;21.01.2024;07:00"
    assert requests(read(f"{header}\n{rows}")) == ["a", "b", "c"]


def test_less_usual_names_do_not_count_against_the_cells(read):
    assert read("SKU,Data,Anzahl\na,blue,few\n").columns == {"item": "SKU"}
    for text in ("Order,Items\n1,3\n2,1\n", 'Order,Items\n1,"tea, jam"\n2,oil\n'):
        with pytest.raises(WhenvError, match="no column of items"):
            read(text)


def test_several_columns_make_one_item_or_order(read):
    text = (
        "Year,No,Model (new),Size (EU),Size (US)\n1,7,a1,40,1\n2,7,a,40,11\n2,7,A1 ,41,1\n2,8,,,\n"
    )
    log = read(text, item="Model (new)+Size (US)", order="Year+No")
    assert (requests(log), log.orders.tolist()) == (["a1 + 1", "a + 11", "a1 + 1"], [0, 1, 1])
    assert (log.columns["item"], log.skipped) == ("Model (new)+Size (US)", {"no item": 1})
    assert read("a,1\na,2\n", item="1+2", header_row=0).items == ("a + 1", "a + 2")
    assert read("A,B,A+B\n1,2,3\n", item="A+B").items == ("3",)


@pytest.mark.parametrize("options", [{}, {"item": "jam"}, {"item": 2}])
def test_a_table_without_a_header_is_told_how_to_be_read(read, options):
    text = "2024-05-01,jam,4\n2024-05-01,tea,1\n"
    with pytest.raises(WhenvError, match=r"--header-row 0 .*--item-column 2") as error:
        read(text, **options)
    assert "--layout" not in str(error.value)
    assert "look like times" in read(text, layout="baskets").notes[0]


def test_a_first_row_without_dates_is_not_lost_as_a_header(read):
    with pytest.raises(WhenvError, match=r"--header-row 0 .*--item-column 2"):
        read("1,jam\n2,tea\n2,jam\n", item="jam")
    assert read("Ware,2024\njam,3\n", item="Ware").items == ("jam",)


def test_losing_over_a_tenth_of_the_rows_is_noted(read):
    assert "2 of 5 rows were skipped for no item" in read("SKU,N\na,1\n,22\n,3\nb,4\nc,5").notes[0]


TABLE = [["out", 12, 500], ["out", 31, 510], ["out", 12, 530]]


@pytest.mark.parametrize("indent", [None, 1, "lines"])
def test_json_lists_read_as_the_same_rows_in_csv(read, indent):
    def saved(rows):
        lines = "\n".join(map(json.dumps, rows))
        return lines if indent == "lines" else json.dumps(rows, indent=indent)

    for rows in (TABLE, [row[1:] for row in TABLE]):
        with pytest.raises(WhenvError, match="--item-column"):
            read(saved(rows))
    assert requests(read(saved(TABLE), item=2, header_row=0)) == ["12", "31", "12"]
    assert requests(read(saved([["Way", "SKU", "At"], *TABLE]))) == ["12", "31", "12"]
    assert len(read(saved(TABLE), layout="baskets")) == 9
    for baskets in ([["a", "b"], ["c"], ["b", "d", "a"]], [[1], [2, 3]], [["a", "b"], ["b", "c"]]):
        assert requests(read(saved(baskets))) == [str(item) for each in baskets for item in each]


def test_lists_from_python_are_baskets_unless_they_are_plainly_rows():
    assert "read as baskets" in read_log([[1, 2], [3, 4], [5, 6]]).notes[0]
    assert read_log([("SKU", "Qty"), ("a", 1)]).items == ("a",)
    assert read_log(TABLE, item=2, header_row=0).items == ("12", "31")
    with pytest.raises(WhenvError, match="--item-column"):
        read_log(TABLE)
