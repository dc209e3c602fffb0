"""One stack on one sandbox, and what a command on it costs."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pulumi_patchbay.sandbox import Sandbox
from pulumi_patchbay.sandbox.world import Logged
from tools.workspace import isolated_environment

COMMANDS = {
    "up": "up --yes --skip-preview",
    "preview": "preview",
    "refresh": "refresh --yes --skip-preview",
    "drift": "preview --refresh --run-program",
}


@dataclass(frozen=True)
class Cost:
    started: float
    seconds: float
    requests: list[Logged]
    megabytes: float
    """The peak resident memory of the provider's process, if it was watched."""


@dataclass(frozen=True)
class Rig:
    sandbox: Sandbox
    folder: Path
    environment: dict[str, str]

    def run(self, command: str, *, watch_memory: bool = False) -> Cost:
        self.sandbox.clear_requests()
        arguments = ["pulumi", *COMMANDS[command].split(), "--parallel=64"]
        started, peak = time.time(), 0.0
        with tempfile.TemporaryFile("w+") as log:
            process = subprocess.Popen(
                arguments, cwd=self.folder, env=self.environment, stdout=log, stderr=log
            )
            while watch_memory and process.poll() is None:
                peak = max(peak, _provider_megabytes(process.pid))
                time.sleep(0.1)
            if process.wait():
                log.seek(0)
                sys.exit(f"`{' '.join(arguments)}` failed:\n{log.read()[-3000:]}")
        return Cost(started, time.time() - started, self.sandbox.requests, peak)

    def state_bytes(self) -> int:
        return next(self.folder.parent.glob("backend/.pulumi/stacks/*/bench.json")).stat().st_size


@contextmanager
def rig(*, latency: float = 0, time_scale: float = 1, **workload: Any) -> Iterator[Rig]:
    with (
        tempfile.TemporaryDirectory() as scratch,
        Sandbox(latency=latency, time_scale=time_scale) as sandbox,
    ):
        folder = shutil.copytree(Path(__file__).with_name("programs"), Path(scratch, "program"))
        environment = isolated_environment(Path(scratch), sandbox.env)
        environment["WORKLOAD"] = json.dumps(workload)
        init = ["pulumi", "stack", "init", "bench"]
        subprocess.run(init, cwd=folder, env=environment, check=True, capture_output=True)
        yield Rig(sandbox, folder, environment)


def _provider_megabytes(engine: int) -> float:
    """Linux keeps each process's high-water mark."""
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):
            text = status.read_text()
            if (
                f"PPid:\t{engine}\n" in text
                and b"pulumi.dynamic" in status.with_name("cmdline").read_bytes()
            ):
                peak = re.search(r"VmHWM:\s*(\d+)", text)
                return int(peak[1]) * 1024 / 1e6 if peak else 0
    return 0
