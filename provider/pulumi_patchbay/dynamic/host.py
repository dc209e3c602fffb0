"""What we must know of the host process, `python -m pulumi.dynamic`."""

import base64
import gc
import logging
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from weakref import ref

import pulumi

PACKAGE = "pulumi-python"
PROVIDER_KEY = "__provider"

PICKLED_PROVIDER = base64.b64encode(b"cpulumi_patchbay.dynamic.provider\nProvider\n)R.").decode()
"""The pickle of `Provider()`, spelt out.

It is the same on every Python and holds no settings. `dynamic.Resource` would pickle anew for each
resource, wrapping the standard pickler once more each time until it overflows the stack.
"""

THREADS = 256


def hasten_imports() -> None:
    """Every run of the CLI waits for the core to load, so the host process cuts some corners."""
    if "httpx" not in sys.modules:
        # httpx would load its own command line, with Click, Rich and Pygments.
        sys.modules["httpx._main"] = None  # type: ignore[assignment]
        os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # Finding them reads every package.
        gc.freeze()  # Or the collector walks all of the SDK's objects, several times over.


def widen_thread_pool() -> None:
    """Lifts the host's limit of four calls at a time, so that `--parallel` is the only one."""
    worker_arguments = getattr(threading.current_thread(), "_args", ())
    pool = worker_arguments[0]() if worker_arguments and type(worker_arguments[0]) is ref else None
    if isinstance(pool, ThreadPoolExecutor):
        pool._max_workers = THREADS
        # Calls may be queued already, and a pool only grows when another one comes.
        for _ in range(pool._work_queue.qsize()):
            pool._adjust_thread_count()


class _EngineHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        log = pulumi.log.warn if record.levelno >= logging.WARNING else pulumi.log.info
        log(record.getMessage())


_HANDLER = _EngineHandler()


def forward_logs() -> None:
    """Shows the core's progress and warnings in the CLI."""
    logger = logging.getLogger("pulumi_patchbay")
    logger.setLevel(logging.INFO)
    logger.addHandler(_HANDLER)
