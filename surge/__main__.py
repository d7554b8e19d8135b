"""The `surge` command as a process. `python -m surge` runs it where scripts are not on the PATH."""

import gc
import os
import sys


def run() -> None:
    """Set the process up for one short run, which `cli.main` may not do to a caller's own."""
    # The matrices are small, so further threads would only spin. NumPy reads this as it loads.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    gc.disable()  # the libraries make many objects as they load, and a run leaves few cycles
    from surge.cli import main

    status = main()
    gc.freeze()  # every file is closed, so the exit need not search them again
    sys.exit(status)


if __name__ == "__main__":
    run()
