"""`python -m analysis` is the `surge` command too."""

import runpy

if __name__ == "__main__":
    runpy.run_module("surge", run_name="__main__")
