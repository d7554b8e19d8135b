"""One gauge's levels are quick only while they load none of the slow libraries."""

import subprocess
import sys

SCRIPT = """
import sys, surge.report.outputs, surge.report.run, surge.studies.study_file
slow = ["sklearn", "statsmodels", "arch", "joblib", "scipy.stats", "scipy.signal"]
print([name for name in slow if name in sys.modules])
"""


def test_one_gauge_needs_no_predictor():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, check=True)
    assert done.stdout.strip() == b"[]"
