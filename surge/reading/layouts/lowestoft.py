"""The one R file that is read: Lowestoft's skew surges, as `surge fetch` downloads them."""

import hashlib
import io
import warnings
from dataclasses import replace

import numpy as np

from surge.reading.formats import File
from surge.reading.rows import Rows

# Of the content after decompression. Another file's columns could mean anything.
_SHA256 = "003b929fbde0b989276e4a706d1d2dca4a85d2e3ffd1ded8f9ebdc79fd9c764d"


def read(file: File) -> Rows | None:
    if file.content[:3] != b"RDX" or hashlib.sha256(file.content).hexdigest() != _SHA256:
        return None
    try:
        import rdata
    except ImportError:
        raise file.error("this record needs the extra `rdata`. Run: pip install rdata") from None
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # R's dates stay numbers
        table = rdata.read_rda(io.BytesIO(file.content))["Lowestoft"]
    hours = 24 * table["date"].to_numpy(np.int64) + table["hour"].to_numpy(np.int64)
    times = hours.astype("datetime64[h]").astype("datetime64[ns]")
    rows = Rows(file.label, file.options, times, table["skews"].to_numpy(), are_surges=True)
    rows.usual_unit, rows.usual_clock = "m", "UTC"
    rows.notes = {"station": "Lowestoft", "datum": "chart datum", "latitude": "52.473"}
    tide = replace(rows, values=table["maxTide"].to_numpy(), notes={"column": "maxTide"})
    return replace(rows, beside=("tide", tide))
