from runpy import run_path

import pandas as pd

from surge.paths import DATA


def test_the_stored_tables_are_utides():
    tables = run_path(str(DATA / "tides" / "copy_tables.py"))["tables"]()
    assert len(tables) == 3
    for name, table in tables.items():
        stored = pd.read_csv(DATA / "tides" / f"{name}.csv", index_col="name")
        pd.testing.assert_frame_equal(stored, table, check_dtype=False, rtol=0, atol=1e-15)
