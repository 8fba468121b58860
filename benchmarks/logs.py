"""How long `read_log` takes, and how much memory, by format and number of rows.

    python benchmarks/logs.py

Every row has a time of its own, which is the slow case. Each log is read in a fresh process, so
the figures include loading the readers. Needs the `test` extra, and Linux or macOS.
"""

import gzip
import io
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

import whenv

SIZES = (500_000, 2_000_000)
SHEET_ROWS = 2**20


def order_lines(rows: int) -> Any:
    """About a year of order lines for 50,000 items, 2% of them returns."""
    rng = np.random.default_rng(0)
    seconds = 1_700_000_000 + np.cumsum(rng.integers(1, 2 * 365 * 86_400 // rows, rows))
    items = rng.integers(50_000, size=rows)
    names = pa.array([f"PRODUCT {item}, ASSORTED COLOURS" for item in range(50_000)])
    return pa.table(
        {
            "OrderNo": 500_000 + np.arange(rows) // 4,
            "SKU": pa.array([f"{item:06}A" for item in range(50_000)]).take(items),
            "Description": names.take(items),
            "Quantity": rng.integers(50, size=rows),
            "OrderDate": pa.array(seconds, pa.timestamp("s")),
            "Dock": rng.integers(1, 13, size=rows),
        }
    )


def csv_gzip(table: Any, path: Path) -> None:
    with gzip.open(path, "wb", compresslevel=1) as file:
        pyarrow.csv.write_csv(table, file)


def excel_text(table: Any, path: Path) -> None:
    table = table.set_column(4, "OrderDate", pc.strftime(table[4], "%m/%d/%Y %I:%M:%S %p"))
    shuffled = table.take(np.random.default_rng(0).permutation(len(table)))
    pyarrow.csv.write_csv(shuffled, path, pyarrow.csv.WriteOptions(delimiter="\t"))
    path.write_text(path.read_text(), "utf-16")


def daily_files(table: Any, path: Path) -> None:
    path.mkdir()
    for day, batch in enumerate(table.to_batches(len(table) // 365 + 1)):
        pyarrow.csv.write_csv(batch, path / f"day-{day}.csv")


def json_lines(table: Any, path: Path) -> None:
    table.to_pandas().to_json(path, orient="records", lines=True, date_format="iso")


def workbook(table: Any, path: Path) -> None:
    """Put the sheet into a blank workbook as XML: openpyxl would take a minute."""
    blank = io.BytesIO()
    openpyxl.Workbook().save(blank)
    days = table["OrderDate"].cast(pa.int64()).to_numpy() / 86_400 + 25_569
    table = table.set_column(4, "OrderDate", [days])
    text, number = '<c t="inlineStr"><is><t>{}</t></is></c>', "<c><v>{}</v></c>"
    header = (text * 6).format(*table.column_names)
    row = f"<row>{number}{text * 2}{number * 3}</row>"
    rows = "".join(map(row.format, *table.to_pydict().values()))
    sheet = f"<worksheet><sheetData><row>{header}</row>{rows}</sheetData></worksheet>"
    with ZipFile(blank) as source, ZipFile(path, "w") as book:
        for name in source.namelist():
            content = sheet if name.endswith("sheet1.xml") else source.read(name)
            book.writestr(name, content, ZIP_DEFLATED, compresslevel=1)


def bare_items(table: Any, path: Path) -> None:
    path.write_text("\n".join(table["SKU"].to_pylist()))


FORMS: dict[str, Callable[[Any, Path], None]] = {
    "CSV": pyarrow.csv.write_csv,
    "CSV, gzipped": csv_gzip,
    "TSV, UTF-16, AM/PM, shuffled": excel_text,
    "365 daily files": daily_files,
    "JSON Lines": json_lines,
    "Parquet": pyarrow.parquet.write_table,
    ".xlsx": workbook,
    "bare items": bare_items,
}


def write(form: str, rows: int, path: Path) -> None:
    FORMS[form](order_lines(rows), path)


def measure(path: Path, rows: int) -> tuple[float, float]:
    """The CPU seconds that reading takes, and the process's peak memory in MB."""
    start = time.process_time()
    log = whenv.read_log(path)
    seconds = time.process_time() - start
    assert len(log) + sum(log.skipped.values()) == rows
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    print("| log |", " | ".join(f"{rows:,} rows" for rows in SIZES), "|")
    print("|---" * (1 + len(SIZES)) + "|")
    for form in FORMS:
        cells = []
        for rows in SIZES:
            if form == ".xlsx" and rows >= SHEET_ROWS:
                cells.append("more than a sheet holds")
                continue
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "log")
                in_fresh_process(write, form, rows, path)
                seconds, peak = in_fresh_process(measure, path, rows)
            cells.append(f"{seconds:.1f} s, {peak:.0f} MB")
        print(f"| {form} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
