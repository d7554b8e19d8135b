"""Write UTide's tables of the tidal constituents as plain files.

Importing UTide loads much of SciPy, which takes as long as analysing a century of levels.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import utide

DOODSON = ["tau", "s", "h", "p", "node", "perihelion"]


def tables() -> dict[str, pd.DataFrame]:
    """Return each table, by the name of its file."""
    known, satellites, shallow = (utide.ut_constants[key] for key in ("const", "sat", "shallow"))
    constituents = pd.DataFrame(known.doodson, columns=DOODSON).assign(phase=known.semi)
    constituents = constituents.assign(frequency=known.freq, separation=known.df)

    # An astronomical constituent is its own parent. A compound one is a product of powers.
    parents = []
    for name, first, count in zip(known.name, known.ishallow, known.nshallow, strict=True):
        if np.isnan(first):
            parents.append((name, name, 1.0))
        else:
            rows = range(int(first) - 1, int(first + count) - 1)
            parents += [(name, known.name[shallow.iname[i] - 1], shallow.coef[i]) for i in rows]

    lines = pd.DataFrame(satellites.deldood, columns=DOODSON[3:]).assign(
        phase=satellites.phcorr, ratio=satellites.amprat, latitude_factor=satellites.ilatfac
    )
    return {
        "constituents": constituents.set_axis(known.name).rename_axis("name"),
        "parents": pd.DataFrame(parents, columns=["name", "parent", "power"]).set_index("name"),
        "satellites": lines.set_axis(known.name[satellites.iconst - 1]).rename_axis("name"),
    }


if __name__ == "__main__":
    for name, table in tables().items():
        table.to_csv(Path(__file__).with_name(f"{name}.csv"))
