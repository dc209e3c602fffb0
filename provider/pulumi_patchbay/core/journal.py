"""How the provider tells `patchbay drift` what the engine leaves out: which fields differ.

Lines hold paths and no values. Values come from the engine, which alone knows what the program
marked secret.
"""

import json
import logging
from pathlib import Path
from typing import Any

VARIABLE = "PATCHBAY_DRIFT_JOURNAL"


class Journal(logging.Handler):
    """A file of JSON lines. As a log handler it passes on progress, too."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path

    def write(self, event: str, **facts: Any) -> None:
        with self._path.open("ab", buffering=0) as stream:  # One write, so lines never interleave.
            stream.write(json.dumps({"event": event, **facts}).encode() + b"\n")

    def emit(self, record: logging.LogRecord) -> None:
        self.write("note", text=record.getMessage())

    def events(self, name: str) -> list[dict[str, Any]]:
        whole_lines = self._path.read_bytes().split(b"\n")[:-1] if self._path.exists() else []
        return [event for event in map(json.loads, whole_lines) if event["event"] == name]
