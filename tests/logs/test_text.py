"""Text files, however they were saved."""

import csv
import gzip
import unicodedata

import pytest

from logs.samples import CLEAN, HEADER, ROWS, as_text, content, requests
from whenv import WhenvError

TEXT = as_text()
SAVED = {
    "plain": TEXT,
    "semicolons": as_text(delimiter=";"),
    "tabs": as_text(delimiter="\t"),
    "bars": as_text(delimiter="|"),
    "sep line": "sep=:\n" + as_text(delimiter=":"),
    "all quoted": as_text(quoting=csv.QUOTE_ALL),
    "space after separators": as_text(quoting=csv.QUOTE_ALL).replace('","', '", "'),
    "trailing separators": TEXT.replace("\n", ",\n"),
    "trailing separators below the header": as_text([HEADER, *([*row, ""] for row in ROWS)]),
    "columns reversed": as_text(row[::-1] for row in (HEADER, *ROWS)),
    "gzipped": gzip.compress(TEXT.encode()),
    "crlf": as_text(lineterminator="\r\n"),
    "cr": as_text(lineterminator="\r"),
    "cr cr lf": as_text(lineterminator="\r\r\n"),
    "no last line end": TEXT.rstrip(),
    "dos end of file": TEXT + "\x1a",
    "utf-8 with a mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 without a mark": TEXT.encode("utf-16-le"),
    "utf-16 big-endian": ("\ufeff" + TEXT).encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "cp1252": TEXT.encode("cp1252"),
    "title": "Picks, January to February\n\n" + TEXT,
    "details above": "Report,Picks\nDate,2024-03-01\nItem,all\n\n" + TEXT,
    "comments above": "# Exported today, by hand\n" + TEXT,
    "in a code fence": f"```csv\n{TEXT}```\n",
    "stray byte outside the items": TEXT.encode().replace(b"Mug", b"M\xfcg"),
    "rule below the header": TEXT.replace("\n", "\n-----,---,---,---,---,---\n", 1),
    "group names above": "Sale,,,,When and where,\n" + TEXT,
    "empty rows": "\n" + TEXT.replace("\nA3", "\n\n   \n,,,,,\nA3") + "\n\n",
    "padded cells": TEXT.replace(",7,", ",\xa07 ,").replace("SKU", " SKU "),
    "zeros guarded by a formula": TEXT.replace("007", '="007"'),
    "line break in a cell": TEXT.replace("Coffee", '"Cof\nfee"'),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_to_save_a_table_gives_the_same_log(read, form):
    assert content(read(SAVED[form])) == CLEAN


def test_decimal_commas_do_not_pass_for_separators(read):
    log = read("SKU;Qty;Price\nA;1,5;2,50\nB;0,0;1,00\nC;0,5;9,99\n")
    assert (requests(log), log.skipped) == (["A", "C"], {"return": 1})


@pytest.mark.parametrize(
    ("encoding", "items"),
    [
        ("cp1252", ["Müsli", "Größe 4", "Thé vert"]),
        ("cp1251", ["Молоко пастеризованное", "Хлеб ржаной", "Сыр российский", "Чай зелёный"]),
        ("cp1250", ["Żółty ser", "Łosoś wędzony", "Mąka pszenna", "Śledź w oleju"]),
        ("cp932", ["緑茶のティーバッグ", "しょうゆ", "ポテトチップス", "みそ汁の素"]),
        ("gbk", ["绿茶", "酱油", "大米", "方便面", "矿泉水"]),
    ],
)
def test_a_code_page_is_read_right_or_asked_for(read, encoding, items):
    data = "\n".join(["SKU", *items]).encode(encoding)
    assert requests(read(data, encoding=encoding)) == items
    try:
        log = read(data)
    except WhenvError as error:
        advice = str(error)
    else:
        assert requests(log) == items
        advice = log.notes[0]
    assert "--encoding" in advice


def test_an_unknown_encoding_does_not_matter_outside_the_items(read):
    log = read(b"SKU,Name\nA,\x81\x8d\xff\nB,\xc3\xa9\n")
    assert (requests(log), log.notes) == (["A", "B"], ())


def test_accents_match_however_they_are_stored(read):
    assert read(f"SKU\nCafé\n{unicodedata.normalize('NFD', 'CAFÉ')}\n").items == ("Café",)


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("tea\ngreen tea\n\nTEA\n", ["tea", "green tea", "tea"]),
        ("007\n7\nNA\n1E5\nnull\n7.0\n", ["007", "7", "NA", "1E5", "null", "7.0"]),
        ("SKU\nBolt, M8\nNut, M8\n", ["Bolt, M8", "Nut, M8"]),
        ("tea\nmilk\npart\njam\n", ["tea", "milk", "part", "jam"]),
        ('12" pipe\n[a]\n', ['12" pipe', "[a]"]),
    ],
)
def test_bare_items_are_a_log(read, text, items):
    log = read(text)
    assert (requests(log), log.orders) == (items, None)


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
def test_each_line_of_baskets_is_an_order(read, separator):
    log = read("1,2,3\n2\n\n3,1\n".replace(",", separator))
    assert requests(log) == ["1", "2", "3", "2", "3", "1"]
    assert log.orders.tolist() == [0, 0, 0, 1, 2, 2]


def test_comments_and_fences_are_no_items(read):
    assert requests(read("# Exported today, by hand\n#1\n#2\n")) == ["#1", "#2"]
    assert requests(read("```\n" + "a\n" * 3000 + "```\n")) == ["a"] * 3000


def test_a_title_or_a_footer_that_may_be_an_item_is_noted(read):
    text = "Daily picks\n\ntea\nmilk\n"
    assert "if it is a heading, give --header-row 1" in read(text).notes[0]
    assert read(text, header_row=1, layout="items").items == ("tea", "milk")
    assert "heading" in read("Item 1,Item 2\na,b\nb\n").notes[0]
    assert "footer" in read("SKU,Name\nA,tea\nPage 1 of 1\n").notes[0]


def test_baskets_padded_by_a_spreadsheet_are_baskets(read):
    assert read("tea,milk,jam\nmilk,,\njam,tea,\n").orders.tolist() == [0, 0, 0, 1, 2, 2]


@pytest.mark.parametrize(
    ("text", "advice", "options", "items"),
    [
        ("a,b\nc,d\n", "--layout baskets", {"layout": "baskets"}, ["a", "b", "c", "d"]),
        ("a,b\nc,d\n", "--layout items", {"layout": "items"}, ["a,b", "c,d"]),
        ("Wer,Was\nme,tea\n", "--item-column", {"item": "was"}, ["tea"]),
        ("Ware\n1\n2\n3\n4\n5\n", "header or an item", {"item": "Ware"}, list("12345")),
        ("x,1\ny,2\n", "no column of items", {"item": 2, "header_row": 0}, ["1", "2"]),
        ("SKU,SKU\na,b\n", "columns 1 and 2", {"item": 2}, ["b"]),
        ('SKU,N\n"a,1\nb,2\n', "row 2 .*--quote none", {"quote": "none"}, ['"a', "b"]),
        ("SKU,N\n'a,b',1\n", "row 2 has 3 cells", {"quote": "'"}, ["a,b"]),
        ("SKU~N\na~1\n", "--separator", {"separator": "~"}, ["a"]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, text, advice, options, items):
    with pytest.raises(WhenvError, match=advice):
        read(text)
    assert requests(read(text, **options)) == items


def test_rows_swallowed_by_two_stray_quotes_are_noted(read):
    log = read('SKU,Name\nA,"big\nB,small\nC,12"\nD,x\n')
    assert requests(log) == ["A", "D"]
    assert "lines that continue a quoted cell: 2" in log.notes[0]


def test_a_bad_row_is_found_by_its_number_far_into_the_file(read):
    with pytest.raises(WhenvError, match=r"log\.csv: row 2502 has 3 cells"):
        read("SKU,Qty\n" + "a,1\n" * 2500 + "a,1,5\n")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "is empty"),
        ("SKU,Qty\n", "is empty"),
        ("SKU,Qty\nA,0\n", "every row was skipped .return: 1."),
        ("SKU   Name       Qty\nA1    green tea  2\n", "columns cannot be told apart"),
        ("SKU\nCafé\nThé\n".encode() + b"M\xfcsli", "cannot tell the encoding"),
        ("<html><table>", "XML or HTML"),
        (bytes(range(256)), "neither text"),
        (gzip.compress(TEXT.encode())[:-20], "damaged gzip"),
        (TEXT.encode("utf-16")[:-1], "not valid utf-16"),
        (b"PK\x03\x04 and no more", "not a workbook"),
        (b"PAR1\x15 and no more", "damaged Parquet"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_log_is_refused_by_cause(read, data, message):
    with pytest.raises(WhenvError, match=message):
        read(data)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"items": "SKU"}, "did you mean 'item'"),
        ({"item": "Code"}, "no column 'Code' .* choose from 'Order'"),
        ({"time": 9}, "no column '9'"),
        ({"item": 0}, "out of range"),
        ({"layout": "list"}, "unknown layout"),
        ({"layout": "items", "item": "SKU"}, "has no columns"),
        ({"separator": "::"}, "one character"),
        ({"quote": ","}, "cannot enclose"),
        ({"encoding": "utf-9"}, "unknown encoding"),
        ({"encoding": 8}, "not text"),
        ({"encoding": "ascii"}, "not valid ascii"),
        ({"date_order": "dym"}, "unknown date order"),
        ({"header_row": 99}, "past row 8"),
    ],
    ids=str,
)
def test_a_bad_option_is_refused_by_name(read, options, message):
    with pytest.raises(WhenvError, match=message):
        read(TEXT, **options)
