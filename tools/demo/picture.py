"""Draws docs/drift.svg from a real drift run. Run it as a module, with `pulumi` on PATH."""

import io
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from unittest.mock import patch

from rich.console import Console

from pulumi_patchbay.drift import as_text, detect
from pulumi_patchbay.sandbox import Sandbox
from tools.demo.stories.tlex import meddle
from tools.workspace import isolated_environment

ROOT = Path(__file__).parents[2]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, Sandbox(time_scale=600) as sandbox:
        project = shutil.copytree(ROOT / "examples/tlex", Path(scratch, "project"))
        settings = {name: value for name, value in sandbox.env.items() if "_TLEX_" in name}
        with patch.dict(os.environ, isolated_environment(Path(scratch), settings), clear=True):
            for command in ("stack init prod", "up --yes --skip-preview"):
                subprocess.run(["pulumi", *command.split()], cwd=project, check=True)
            meddle(sandbox.state)
            tlcs = sandbox.state["tlex"]["tlcs"]
            renamed = next(tlc for tlc in tlcs.values() if tlc["type"] != "VLOG")
            renamed["identifier"] = "NLZH0032"
            report = detect(project)

    console = Console(record=True, width=78, file=io.StringIO())
    console.print(as_text(report), end="")
    picture = console.export_svg(title="patchbay drift", unique_id="drift")
    # A page's images cannot load fonts, so the links to them would only be dead weight.
    (ROOT / "docs/drift.svg").write_text(re.sub(r"(?s)\s*@font-face \{.*?\}", "", picture))


if __name__ == "__main__":
    main()
