"""Benchmarks. docs/benchmarks.md gives their commands and results."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
