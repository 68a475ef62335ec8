"""The command line: read options, call the library, and hand the result to report/."""

from __future__ import annotations

import os


def main() -> None:
    # The matrices are tiny, so BLAS threads only cost start-up time. Cores are used by --jobs instead.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from switchsim.cli.app import run

    run()
