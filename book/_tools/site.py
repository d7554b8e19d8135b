"""Building the web pages from a staging copy, so that the checkout stays as it is."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import nbformat
import yaml
from hatchling.builders.wheel import WheelBuilder

from analysis.errors import SurgeError, collected_messages
from book._tools import cells, chapters
from book._tools.chapters import BOOK, ROOT, BookError

PROJECT = Path(__file__).parents[2]
_NOT_RERUN = """> **Recorded results**
>
> This copy of the book was built without the real records, so this page shows the results
> recorded with them. Run `make data` and then `make book` to compute them afresh."""


# Pages of earlier releases, and where their matter is now.
MOVED = {
    "theory/primer": "primer",
    "theory/maxima": "maxima",
    "theory/dependence": "dependence",
    "theory/independence": "independence",
    "theory/many_sites": "husler_reiss",
    "study/data": "data",
    "study/stationarity": "stationarity kpss",
    "study/margins": "margins",
    "study/roxane": "roxane",
    "study/mgpred": "mgpred",
    "study/comparison": "comparison scoring",
    "study/appendix": "bootstrap sea_levels other_gauges soundness",
    "study/reconstruction": "reconstruction",
    "study/paper": "as_published departures french_records",
    "coasts/skew_surges": "ledgers quality",
    "coasts/real_gauges": "conditional evidence blind_test",
    "coasts/levels": "return_levels design_levels",
    "reference/command": "own_gauges file_layouts",
    "reference/teaching": "lecturers",
    "reference/proofs": "mgp_densities",
    "reference/exhibits": "paper_index",
    **{f"reference/{name}": name for name in ("api", "glossary", "reproduce", "speed")},
    "reference/bibliography": "bibliography",
}


def contents() -> list[str]:
    """The pages of `_toc.yml`, in order, as paths from `book` with no ending."""
    return re.findall(r"(?:root|file): book/([\w/]+)", (ROOT / "_toc.yml").read_text("utf-8"))


def address() -> str:
    """Where the book will be served: ``SURGE_SITE``, or the repository's GitHub Pages."""
    owner, _, name = os.environ.get("GITHUB_REPOSITORY", "").partition("/")
    pages = f"https://{owner}.github.io/{name}" if name else ""
    return (os.environ.get("SURGE_SITE") or pages).rstrip("/")


def build(
    out: Path,
    *,
    rerun: bool = True,
    only: list[str] | None = None,
    refmar: Path | None = None,
    as_published: bool = False,
) -> None:
    """Build the book into `out`, which is replaced only if the build succeeds.

    With `only`, build those pages, the glossary and the bibliography. Links to others cannot
    resolve, so warnings are then shown but are not errors.
    """
    wanted = [*only, "glossary", "bibliography"] if only else None
    pages = [page for page in contents() if not wanted or Path(page).name in wanted]
    (ROOT / "_build").mkdir(exist_ok=True)
    with TemporaryDirectory(prefix="staging-", dir=ROOT / "_build") as folder:
        staging = Path(folder)
        _stage(staging, pages, whole=not only)
        if rerun:
            names = [Path(page).name for page in pages if Path(page).name in chapters.names()]
            _rerun(staging / "book", names, refmar, as_published)
        print("Building the pages", flush=True)
        script = "import book._tools; from jupyter_book.cli.main import main; main()"
        command = [sys.executable, "-c", script]
        strict = [] if only else ["-W", "--keep-going"]
        done = subprocess.run(
            [*command, "build", staging, "-n", "-q", *strict],
            cwd=PROJECT,
            capture_output=True,
            text=True,
        )
        warnings = chapters.uncoloured(done.stderr).replace(f"{staging}{os.sep}", "")
        if done.returncode:
            raise BookError(f"The pages did not build.\n{warnings}")
        print(warnings, end="")
        if not only:
            _equip_downloads(staging / "_build" / "html")
        shutil.rmtree(out, ignore_errors=True)
        shutil.move(staging / "_build" / "html", out)
    print(f"Open {out / 'index.html'}")


def configuration() -> dict[str, Any]:
    """`_config.yml`, with the buttons that need the repository if GitHub Actions names it."""
    config = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    config["html"]["baseurl"] = address()
    config["sphinx"]["config"]["redirects"] = {
        f"book/{old}": f"{new}.html" for new, names in MOVED.items() for old in names.split()
    }
    if repository := os.environ.get("GITHUB_REPOSITORY"):
        config["repository"] = {
            "url": f"{os.environ['GITHUB_SERVER_URL']}/{repository}",
            "branch": os.environ["GITHUB_REF_NAME"],
        }
        buttons = ["use_repository_button", "use_issues_button", "use_edit_page_button"]
        config["html"] |= dict.fromkeys(buttons, True)
        config["launch_buttons"] = {
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com",
            "notebook_interface": "jupyterlab",
        }
    return config


def _stage(staging: Path, pages: list[str], *, whole: bool) -> None:
    shutil.copytree(BOOK / "_static", staging / "book" / "_static")
    shutil.copy(BOOK / "references.bib", staging / "book")
    for name in pages:
        for path in (BOOK / f"{name}.md", BOOK / f"{name}.ipynb"):
            if path.exists():
                copy = staging / path.relative_to(ROOT)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(path, copy)
    (staging / "_config.yml").write_text(yaml.safe_dump(configuration()), "utf-8")
    if whole:
        shutil.copy(ROOT / "_toc.yml", staging)
    else:
        (staging / "index.md").write_text("# Preview\n", "utf-8")
        toc = {"format": "jb-book", "root": "index", "options": {"numbered": 2}}
        toc["chapters"] = [{"file": f"book/{name}"} for name in pages]
        (staging / "_toc.yml").write_text(yaml.safe_dump(toc), "utf-8")


def _equip_downloads(html: Path) -> None:
    """Put the wheel on the site, and tell the notebooks that it serves where to find it."""
    list(WheelBuilder(str(PROJECT)).build(directory=str(html / "_static"), versions=["standard"]))
    for path in html.glob("_sources/**/*.ipynb") if address() else []:
        text = path.read_text("utf-8").replace(cells.NO_ADDRESS, f"SITE = {address()!r}")
        path.write_text(text, "utf-8")


def _analyse_refmar(folder: Path) -> None:
    """Read the downloads and fit their tides, so that the chapters find the results cached."""
    from surge.studies.loading import StudyTides
    from surge.teaching.studies import TARGETS, coast_study, coast_table

    print("Reading the REFMAR files and fitting their tides; later builds reuse this", flush=True)
    try:
        with (
            patch.dict(os.environ, chapters.refmar_environment(folder)),
            collected_messages() as messages,
        ):
            coast_table()
            for study in map(coast_study, TARGETS):
                StudyTides(study).table(study.split)
    except SurgeError as error:
        raise BookError(str(error)) from None
    for message in messages:
        chapters.warn_once(str(message), "records")


def _rerun(folder: Path, names: list[str], refmar: Path | None, as_published: bool) -> None:
    if refmar:
        _analyse_refmar(refmar)
    for name in chapters.run_all(names, folder, refmar=refmar, as_published=as_published):
        notebook = chapters.recorded(name)
        notebook.cells.insert(1, nbformat.v4.new_markdown_cell(_NOT_RERUN))
        nbformat.write(notebook, chapters.in_folder(folder, name))
