"""`read_log`, the one way in."""

from pathlib import Path
from typing import Any

import numpy as np

from whenv.errors import MissingFileError
from whenv.logs.log import OrderLog


def read_log(source: Any, **options: Any) -> OrderLog:
    """Read a clean CSV order log, or a list of items."""
    import pandas as pd

    if isinstance(source, list):
        name, table = "log", pd.DataFrame({"SKU": [str(item) for item in source]})
    elif Path(source).exists():
        name, table = Path(source).name, pd.read_csv(source, dtype=str, keep_default_na=False)
    else:
        raise MissingFileError(f"{source} does not exist")
    table = table.rename(
        columns={"StockCode": "SKU", "InvoiceNo": "OrderNumber", "InvoiceDate": "DATE"}
    )
    total = len(table)
    if "Quantity" in table:
        table = table[table["Quantity"].astype(float) > 0]
    if "DATE" in table:
        table = table.iloc[np.argsort(pd.to_datetime(table["DATE"]).to_numpy(), kind="stable")]
    rows, items = pd.factorize(table["SKU"].str.strip().str.upper())
    orders = None
    if "OrderNumber" in table:
        orders = pd.factorize(table["OrderNumber"])[0].astype(np.int32)
    skipped = {"return": total - len(table)} if total > len(table) else {}
    return OrderLog(name, tuple(items), rows.astype(np.int32), orders, None, skipped)
