"""A worker process of this machine: pickled jobs in on standard input, products out on standard output."""

import contextlib
import os
import pickle
import sys

import cv2

from .. import _core
from .job import run_job


def serve() -> None:
    """Run jobs until the batch closes the pipe or dies."""
    # A library that prints must not garble the products.
    products = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    current_threads = None
    with contextlib.suppress(EOFError, pickle.UnpicklingError, OSError), products:
        while True:
            job, threads = pickle.load(sys.stdin.buffer)
            if threads != current_threads:
                _core.set_threads(threads)
                cv2.setNumThreads(threads)
                current_threads = threads
            pickle.dump(run_job(job), products)
            products.flush()
