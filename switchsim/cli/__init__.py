"""The command line: read options, call the library, and hand the result to report/."""

from __future__ import annotations

import gc
import os


def main() -> None:
    # The matrices are tiny, so BLAS threads only cost start-up time. Cores are used by --jobs instead.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # a run makes few reference cycles, and searching for them costs a tenth of a short one
    from switchsim.cli.app import run

    try:
        run()
    finally:
        gc.freeze()  # nor is there any need to search on the way out
