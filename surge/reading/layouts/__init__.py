"""One short file for each agency's layouts. A reader returns None for a file of another layout."""

from surge.reading.formats import File
from surge.reading.layouts import (
    bodc,
    coriolis,
    dia,
    gesla,
    jma,
    lowestoft,
    netcdf,
    noaa,
    plain,
    refmar,
    thames,
    uhslc,
    waterinfo,
    zrxp,
)
from surge.reading.rows import Rows

# Binary files come first, then those known by their text. The others have it split into a table.
LAYOUTS = {
    "CF NetCDF": netcdf.read,
    "Lowestoft's R file": lowestoft.read,
    "BODC / NTSLF": bodc.read,
    "Rijkswaterstaat DIA": dia.read,
    "Waterinfo bulk": waterinfo.read_bulk,
    "UHSLC 12 a row": uhslc.read_twelve,
    "JMA": jma.read,
    "ZRXP": zrxp.read,
    "REFMAR text": refmar.read_text,
    "Waterinfo chart": waterinfo.read_chart,
    "GESLA": gesla.read,
    "Thames ledger": thames.read,
    "REFMAR JSON": refmar.read_json,
    "NOAA CO-OPS web": noaa.read_web,
    "NOAA CO-OPS API": noaa.read_api,
    "Coriolis CSV": coriolis.read,
    "UHSLC ERDDAP": uhslc.read_erddap,
    "UHSLC hourly": uhslc.read_csv,
    "Plain table": plain.read,
}


def read_layout(file: File) -> tuple[str, Rows]:
    """Return the name of the first layout that knows a file, and the rows that it reads."""
    return next((name, rows) for name, read in LAYOUTS.items() if (rows := read(file)))
