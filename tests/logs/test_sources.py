"""Workbooks, Parquet, JSON, folders and Python objects, and the limits on them all."""

import gzip
import json
import os
import subprocess
import sys
from datetime import date, time
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from logs.samples import CLEAN, HEADER, ROWS, as_text, content, requests
from whenv import WhenvError, read_log
from whenv.core.limits import MAX_LOG_BYTES

FRAME = pd.DataFrame(ROWS, columns=HEADER)
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
RECORDED = Path(__file__).parents[3] / "shared" / "data"


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "log.xlsx")
        return tmp_path / "log.xlsx"

    return workbook


@pytest.mark.skipif(not RECORDED.is_dir(), reason="the recorded logs are not here")
@pytest.mark.parametrize(
    ("name", "counts", "first"),
    [
        ("retail-half-year.csv.gz", (204_595, 3312, 4434), "85123A"),
        ("retail-one-day.csv", (3081, 1348, 27), "85123A"),
        ("picking-lines.csv", (5000, 1050, 0), "459918"),
    ],
)
def test_recorded_logs_have_their_known_counts(name, counts, first):
    log = read_log(RECORDED / name)
    assert (len(log), len(log.items), sum(log.skipped.values())) == counts
    assert (log.items[log.rows[0]], log.notes) == (first, ())


def test_the_sheet_with_the_log_is_found_below_its_title(workbook):
    rows = [["Picks"], [], *([None, *row] for row in (HEADER, *ROWS))]
    log = read_log(workbook(About=[["Exported on Monday"]], Picks=rows, Empty=[]))
    assert (content(log), log.reading["sheet"]) == (CLEAN, "Picks")


def test_two_sheets_with_logs_need_a_choice(workbook):
    path = workbook(May=[["SKU"], ["a"]], June=[["SKU"], ["b"]])
    with pytest.raises(WhenvError, match=r"'May', 'June'.*--sheet"):
        read_log(path)
    with pytest.raises(WhenvError, match="unknown sheet 'July'"):
        read_log(path, sheet="July")
    assert read_log(path, sheet="June").items == ("b",)


def test_a_spreadsheets_numbers_dates_and_clocks_read_as_typed(workbook):
    day, eve = date(2024, 1, 2), date(2024, 1, 1)
    rows = [(7, day, time(9)), ("007", day, time(8)), (4006381333931, day, time(10))]
    log = read_log(workbook(Log=[("SKU", "Date", "Time"), *rows, (7.5, eve, time(23))]))
    assert requests(log) == ["7.5", "007", "7", "4006381333931"]


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.astype(object),
        FRAME.astype({"SKU": "category", "Quantity": float}),
        FRAME.convert_dtypes(dtype_backend="pyarrow"),
        FRAME.set_index("Timestamp"),
        FRAME.assign(Timestamp=FRAME["Timestamp"].dt.tz_localize("+02:00")),
    ],
    ids=["plain", "objects", "categories", "arrow", "index", "zone"],
)
def test_a_data_frame_and_its_parquet_file_read_alike(frame, read):
    assert content(read_log(frame)) == content(read(frame.to_parquet())) == CLEAN


def test_whole_numbers_stay_whole_beside_a_missing_value(read):
    frame = pd.DataFrame({"SKU": [7, None, 8]})
    for log in (read_log(frame), read_log(frame["SKU"]), read(frame.to_parquet())):
        assert (log.items, log.skipped) == (("7", "8"), {"no item": 1})


def test_records_read_alike_as_dicts_and_as_json(read):
    lines = "\n\n".join(json.dumps(record, default=str) for record in RECORDS)
    arrays = [json.dumps(RECORDS, default=str, indent=indent) for indent in (None, 2)]
    for log in (read_log(RECORDS), *map(read, (lines, lines.encode("utf-16"), *arrays))):
        assert content(log) == CLEAN


def test_json_lists_are_items_or_baskets(read):
    assert requests(read('["a", "b", "a"]')) == ["a", "b", "a"]
    assert read("[1, 2]\n[3]\n").orders.tolist() == [0, 0, 1]
    assert read("[[1, 2], [3]]").orders.tolist() == [0, 0, 1]


def test_a_field_that_appears_late_is_never_ignored():
    records = [{"sku": "a"}] * 10_000
    assert len(read_log([*records, {"sku": "b", "colour": "red"}])) == 10_001
    assert read_log([records[0], {"sku": "b", "qty": -1}]).skipped == {"return": 1}
    with pytest.raises(WhenvError, match="'qty' first appears after"):
        read_log([*records, {"sku": "b", "qty": -1}])


def test_lists_arrays_and_generators_are_items():
    assert requests(read_log(["SKU", 7, 7.0, "007", " sku ", 2**70])) == [
        *["SKU", "7", "7", "007", "SKU"],
        str(2**70),
    ]
    assert requests(read_log(np.array([3, 1]))) == requests(read_log(iter("31"))) == ["3", "1"]
    assert read_log([["a", "b"], [], ("c",)]).orders.tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (7, "cannot read a log from a"),
        ({"SKU": ["a"]}, "cannot read a log from a"),
        ({"a", "b"}, "cannot read a log from a"),
        ([], "is empty"),
        ([{"sku": "a"}, "b"], "make them alike"),
        ([{"sku": ["a", "b"]}], "several values"),
        (["\ud800"], "not valid Unicode"),
        ("", "not a path"),
        ("no-such-log.csv", "there is no order log at 'no-such-log.csv'"),
    ],
    ids=range(9),
)
def test_a_source_that_is_no_log_is_refused(source, message):
    with pytest.raises(WhenvError, match=message):
        read_log(source)


def test_a_folder_is_one_log_whatever_its_files_formats(save):
    save(as_text([HEADER, *ROWS[:2]], delimiter=";").encode("utf-16"), "logs/b.CSV")
    save(gzip.compress(as_text([HEADER, *ROWS[2:5]]).encode()), "logs/a.csv.gz")
    save(FRAME[5:].to_parquet(), "logs/c.parquet")
    save(as_text([HEADER]), "logs/sunday.csv")
    save(b"\0\1", "logs/.DS_Store")
    log = read_log(save("Exported nightly", "logs/README.txt").parent, picks="positive")
    assert (content(log), log.name) == (CLEAN, "logs")
    assert log.notes == ("not read, in the same folder: 'README.txt'", "'sunday.csv' has no rows")


def test_files_without_times_are_played_in_natural_order(save):
    paths = [save(f"SKU\n{day}\n", f"logs/day{day}.csv") for day in (10, 9, 1)]
    log = read_log(paths[0].parent)
    assert requests(log) == ["1", "9", "10"]
    assert "'day1.csv', 'day9.csv', 'day10.csv'" in log.notes[0]


def test_each_daily_file_that_runs_newest_first_is_reversed(save):
    save("SKU,Date\nc,2024-01-01 10:00\nb,2024-01-01 09:00\na,2024-01-01 09:00", "logs/1.csv")
    path = save("SKU,Date\ne,2024-01-02 10:00\nd,2024-01-02 09:00", "logs/2.csv")
    assert requests(read_log(path.parent)) == list("abcde")


def test_a_folder_of_unlike_files_or_of_none_is_refused(save, tmp_path):
    with pytest.raises(WhenvError, match="give the folder that holds the files"):
        read_log(tmp_path)
    save(as_text(), "picks.csv")
    save("SKU,Price\nA,1\n", "products.csv")
    with pytest.raises(WhenvError, match=r"not alike: picks\.csv .* products\.csv"):
        read_log(tmp_path)


@pytest.mark.skipif(sys.platform == "win32", reason="needs /dev/fd")
def test_a_pipe_is_read_like_a_file():
    out, into = os.pipe()
    os.write(into, as_text().encode())
    os.close(into)
    assert content(read_log(f"/dev/fd/{out}")) == CLEAN
    os.close(out)


def test_a_file_past_the_limit_is_refused_by_its_size(save):
    path = save("SKU\nA\n")
    os.truncate(path, MAX_LOG_BYTES + 1)
    with pytest.raises(WhenvError, match="over the limit of 2 GiB"):
        read_log(path)


@pytest.mark.parametrize("limit", ["MAX_LOG_BYTES", "MAX_REQUESTS"])
def test_a_packed_log_past_a_limit_is_refused_before_it_is_parsed(read, monkeypatch, limit):
    monkeypatch.setattr(f"whenv.logs.table.{limit}", 10_000)
    for data in (
        gzip.compress(b"no,header\n" * 20_000),
        pd.DataFrame({"no header": range(10_001)}).to_parquet(),
    ):
        with pytest.raises(WhenvError, match="over the limit"):
            read(data)


def test_a_sheet_with_a_far_cell_is_refused_before_it_is_laid_out(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "SKU", "x"
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(WhenvError, match="over the limit"):
        read_log(tmp_path / "far.xlsx")


def test_a_coloured_empty_cell_does_not_widen_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in [["SKU"], *[["a"]] * 5000]:
        book.active.append(row)
    book.active["XFD1"].fill = openpyxl.styles.PatternFill("solid", fgColor="FFFF00")
    book.save(tmp_path / "wide.xlsx")
    assert len(read_log(tmp_path / "wide.xlsx")) == 5000


@pytest.mark.parametrize(("value", "shown"), [(5901234123457, "[h]:mm"), (-2e15, "h:mm")])
def test_a_number_too_large_for_its_time_format_is_our_own_error(tmp_path, value, shown):
    book = openpyxl.Workbook()
    book.active.append(["SKU", "Other"])
    book.active.append(["a", value])
    book.active["B2"].number_format = shown
    book.save(tmp_path / "log.xlsx")
    with pytest.raises(WhenvError, match="formatted as a time: format it as a number"):
        read_log(tmp_path / "log.xlsx")


def test_parquet_clocks_keep_their_nanoseconds_and_odd_unused_columns_do_no_harm(tmp_path):
    columns = {
        "SKU": ["c", "b", "a"],
        "Date": [date(2024, 1, 1)] * 3,
        "Time": pa.array([3600 * 10**9 + 1, 7, 60 * 10**9 + 1], pa.time64("ns")),
        "Wait": pa.array([2**62] * 3, pa.duration("s")),
        "Tags": [[1], [], [2, 3]],
    }
    pq.write_table(pa.table(columns), tmp_path / "log.parquet")
    assert requests(read_log(tmp_path / "log.parquet")) == ["b", "a", "c"]
    with pytest.raises(WhenvError, match="save it as text"):
        read_log(tmp_path / "log.parquet", item="Wait")


def test_odd_unused_columns_of_a_frame_do_no_harm():
    odd = {
        "a": pd.arrays.SparseArray([0, 1]),
        "b": [[1], {}],
        "c": pd.period_range("2024", periods=2),
    }
    assert requests(read_log(pd.DataFrame({"SKU": ["x", "y"], **odd}))) == ["x", "y"]


def test_importing_whenv_loads_no_reader():
    code = "import sys, whenv; print({'pandas', 'pyarrow', 'dateutil'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
