"""Forward the names that were released under `analysis`, and now live elsewhere.

This is the only file of `analysis` that knows of `surge`. It holds no method: skip it.
"""

import sys
from importlib import import_module
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from surge import *  # noqa: F403

# An old module, and those that now hold its names. A folder's entry serves its files too.
# "module:name" is for a name that changed.
MOVED = {
    "cli": "surge.cli",
    "distributions:sample_gp_posterior": "surge.gp_posterior:sample_gp_posterior",
    "distributions.gp_posterior": "surge.gp_posterior",
    "distributions.logarithms": "analysis.distributions.hazards",
    "distributions.mgp": "analysis.distributions.mgp.family",
    "distributions.mgp.conditional_law": "analysis.distributions.mgp.conditional",
    "distributions.mgp_conditional": "analysis.distributions.mgp.conditional",
    "distributions.mgp_conditional:log1mexp": "analysis.distributions.hazards:log1mexp",
    "distributions.mgp_gumbel": "analysis.distributions.mgp.gumbel",
    "distributions.mgp_likelihood": "analysis.distributions.mgp.likelihood",
    "distributions.mgp_rejection": "analysis.distributions.mgp.sampling",
    "distributions.mgp_revexp": "analysis.distributions.mgp.revexp",
    "distributions.mgp_selection": "analysis.distributions.mgp.selection",
    "errors:collected_warnings": "surge.teaching:collected_warnings",
    "outputs": "surge.report.outputs surge.report.folder",
    "paths": "surge.paths",
    "plots": "surge.plots",
    "plots.blind_test": "surge.teaching",
    "plots.maps": "surge.teaching",
    "plots.margins": "surge.plots.margins surge.teaching",
    "plots.notebook": "surge.teaching",
    "plots.predictions": "surge.plots.predictions surge.teaching",
    "plots.published_margins": "surge.teaching",
    "plots.score_tables": "surge.teaching.tables",
    "predictors": "surge.context",
    "predictors.conditional": "surge.context.estimator surge.context",
    "predictors.conditional_terms": "surge.context.base",
    "predictors.linear": "surge.context.linear",
    "records": "surge",
    "records.brittany": "surge.simulated.coast",
    "records.brittany_refmar": "surge.simulated.hourly_files",
    "records.brittany_surge": "surge.simulated.weather",
    "records.brittany_tide": "surge.simulated.astronomy",
    "records.checks": "surge.quality.jumps surge.tides.pairing",
    "records.constituents": "surge.tides.curve",
    "records.gauges": "surge.tides.numbering surge.records",
    "records.gauges:Gauge": "surge.tides.numbering:NumberedRecord",
    "records.harmonics": "surge.tides.inequalities",
    "records.kind": "surge.reading.options",
    "records.lunar": "surge.tides.lunar surge.years",
    "records.model": "surge.records surge.years",
    "records.pairing": "surge.assembly",
    "records.quality": "surge.quality.neighbours surge.quality",
    "records.reading.gauge": "surge.reading.read",
    "records.reading.gauge:read_record": "surge:read_gauge",
    "records.reading.kinds": "surge.reading.spacing",
    "records.reading.table": "surge.reading.table surge.reading.origin",
    "records.reading.units": "surge.reading.spelling surge.reading.titles",
    "records.reading.zones": "surge.reading.titles surge.reading.levels",
    "records.samples": "surge.tides.high_waters",
    "records.sources": "surge.downloads",
    "records.timing": "surge.tides.timetable",
    "report": "surge.report",
    "report.outputs": "surge.report.outputs surge.report.folder",
    "report.outputs:write_gauge": "surge.report.outputs:write_results",
    "report.tables": "surge.report.tables surge.levels.withholding",
    "studies": "surge.studies surge.levels analysis.scores analysis.bootstrap",
    "studies.absent_inputs": "surge.studies.fitting",
    "studies.bootstrap": "surge.teaching.sensitivity",
    "studies.cache": "surge.cache",
    "studies.coast": "surge.teaching.studies",
    "studies.extension": "surge.levels.extension surge.levels.library",
    "studies.fitting": "surge.studies.fitting surge.studies.preparation",
    "studies.gauges": "surge.studies.loading",
    "studies.gauges:Gauges": "surge.studies:StudyTides",
    "studies.level_warnings": "surge.levels.doubts",
    "studies.levels": "surge.levels.pipeline",
    "studies.refit": "analysis.bootstrap",
    "studies.return_levels": "surge.levels.surge_levels",
    "studies.return_levels:return_levels": "surge.levels.library:flat_return_levels",
    "studies.run": "surge.report.run",
    "studies.scores": "analysis.scores analysis.bootstrap analysis.arrays",
    "studies.stationarity": "analysis.stationarity",
    "studies.surge_levels": "surge.levels.surge_levels surge.levels.library",
    "studies.surge_levels:Storms": "surge.levels.surge_levels:PeaksOverThreshold",
    "studies.water_levels": "surge.levels.water_levels surge.levels.library",
    "teaching": "surge.teaching analysis.stationarity",
    "teaching.brittany": "surge.teaching.studies",
    "teaching.limits": "surge.teaching.manual",
    "teaching.published_margins": "surge.teaching.tables",
    "teaching.real_studies": "surge.teaching.studies",
    "teaching.replicate": "analysis.bootstrap",
    "teaching.score_tables": "surge.teaching.tables",
    "years": "surge.years",
}


def _homes(old: str) -> list[str]:
    """Name the modules that hold what `analysis.{old}` did."""
    if old in MOVED or "." not in old:
        return MOVED.get(old, "").split()
    folder, _, file = old.rpartition(".")
    homes = _homes(folder)
    files = (f"{home}.{file}" for home in homes if hasattr(import_module(home), "__path__"))
    found = [name for name in files if find_spec(name)]
    return found or [home for home in homes if home.endswith(f".{file}")]


class _Finder(MetaPathFinder):
    """Find an old module, whether or not its file is left."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != "analysis":
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.loader is None:
            return ModuleSpec(name, _Forwarder(name, ""), is_package=True) if _homes(old) else None
        if old not in (key.partition(":")[0] for key in MOVED):
            return None
        spec.loader = _Forwarder(name, str(spec.origin))
        return spec


class _Forwarder(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        _forward(module)


def _forward(module: ModuleType) -> None:
    old, own = module.__name__.removeprefix("analysis."), vars(module).get("__getattr__")
    exported = vars(module).pop("__all__", [])

    def find(name: str) -> Any:
        if own and name in exported:
            return own(name)
        if renamed := MOVED.get(f"{old}:{name}"):
            return getattr(import_module(renamed.partition(":")[0]), renamed.partition(":")[2])
        # A package is asked for its files in this way too, before they are imported.
        is_file = PathFinder.find_spec(name, vars(module).get("__path__", []))
        if name == "__all__":
            homes = [module, *map(import_module, _homes(old))]
            names = [*exported, *(key for home in homes for key in dir(home))]
            names += [key.partition(":")[2] for key in MOVED if key.startswith(f"{old}:")]
            return [key for key in dict.fromkeys(names) if not key.startswith("_")]
        for home in map(import_module, [] if is_file or name[:2] == "__" else _homes(old)):
            # A file whose names now have several homes must be imported in its own right.
            is_split = f"{old}.{name}" in MOVED and f"{home.__name__}.{name}" in sys.modules
            if hasattr(home, name) and not is_split:
                return getattr(home, name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = find


def __getattr__(name: str) -> Any:
    """Give `analysis` the tool's names that it has always had."""
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(import_module("surge"), name)


sys.meta_path.insert(0, _Finder())
