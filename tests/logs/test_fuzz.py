"""Seeded property tests: random logs read back as written, and damaged ones never crash."""

import gzip
import io
import random
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from logs.samples import HEADER, ITEMS, ROWS, as_text, damaged, requests
from whenv import WhenvError

DATES = [
    "%Y-%m-%d %H:%M",
    "%d/%m/%Y %H:%M",
    "%m/%d/%y %I:%M %p",
    "%d %b %Y %H:%M",
    "%d.%m.%y %H:%M",
]


@pytest.mark.parametrize("seed", range(4))
def test_a_random_log_reads_back_as_written(read, seed):
    rng = random.Random(seed)
    for _ in range(40):
        span, spelling = rng.choice([3, 1000, 10**6]), rng.choice(DATES)
        rows = [
            (rng.choice(ITEMS), rng.randint(-1, 5), timedelta(minutes=rng.randrange(span)))
            for _ in range(rng.randint(1, 30))
        ]
        rows.insert(0, ("first", 1, timedelta(minutes=span // 2)))
        kept = [row for row in rows if row[1] > 0]
        times = [row[2] for row in rows]
        if times[0] > times[-1] and times == sorted(times, reverse=True):
            kept.reverse()
        start = datetime(2023, 12, 31, 23, 59)
        table = [(item, count, (start + time).strftime(spelling)) for item, count, time in rows]
        columns = rng.sample(range(3), 3)
        text = rng.choice(["", "Picks\n", "Picks, by day\n\n"]) + as_text(
            ([row[at] for at in columns] for row in [("SKU", "Qty", "Date"), *table]),
            delimiter=rng.choice(",;\t|"),
            lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        )
        data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        log = read(rng.choice([data, gzip.compress(data)]))
        assert requests(log) == [row[0] for row in sorted(kept, key=lambda row: row[2])], text
        assert len(log) + sum(log.skipped.values()) == len(rows)


SHEET = "xl/worksheets/sheet1.xml"


def originals():
    frame, sheet = pd.DataFrame(ROWS, columns=HEADER), io.BytesIO()
    frame.to_excel(sheet)
    return {
        "csv": as_text().encode(),
        "utf-16": as_text(delimiter="\t").encode("utf-16"),
        "dates": b"sku;time\na;1 Dec 2010 8:26 PM +01:00\nb;13/01/11 08:26:00.5Z\nc;20101201T0826Z",
        "numbers": b"sku|date|time\na|20240101|1.5\nb|20231231|93000\n",
        "baskets": b"1 2 3\n2\n3 1\n",
        "json": frame.to_json(orient="records", lines=True, date_format="iso").encode(),
        "gzip": gzip.compress(as_text().encode(), mtime=0),
        "parquet": frame.to_parquet(compression=None),
        "xlsx": sheet.getvalue(),
        "sheet": zipfile.ZipFile(sheet).read(SHEET),
    }


ORIGINALS = originals()


def in_workbook(sheet):
    """Damage to a zip file stops at its checksum, so pack a damaged sheet anew."""
    source, packed = zipfile.ZipFile(io.BytesIO(ORIGINALS["xlsx"])), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as book:
        for name in source.namelist():
            book.writestr(name, sheet if name == SHEET else source.read(name))
    return packed.getvalue()


@pytest.mark.parametrize("form", ORIGINALS)
def test_a_damaged_file_gives_a_valid_log_or_our_own_error(read, form):
    rng, refused = random.Random(form), 0
    for _ in range(150):
        data = damaged(ORIGINALS[form], rng)
        try:
            log = read(in_workbook(data) if form == "sheet" else data)
        except WhenvError:
            refused += 1
            continue
        assert all(log.items)
        assert len(set(log.items)) == len(log.items)
        for numbers in (log.rows, log.orders, log.stations):
            if numbers is not None:
                assert (numbers.dtype, len(numbers)) == (np.int32, len(log))
                assert set(numbers) == set(range(numbers.max() + 1))
        assert log.rows.max() + 1 == len(log.items)
    assert refused
