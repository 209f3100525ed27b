"""Trade a little memory for time, in the processes that Bathtub starts itself."""

import atexit
import gc
import os


def tune_memory() -> None:
    """A program that calls `bathtub.run` keeps its own settings."""
    gc.set_threshold(100_000)  # the libraries make a million objects as they load, and none is garbage
    atexit.register(gc.freeze)
    # Polars would give freed memory back within half a second, and the next step would fault it in again.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:3000")
