"""`patchbay doctor`"""

from pathlib import Path

from rich.text import Text
from typer import Exit

from pulumi_patchbay.cli._shared import Cwd, Stack, console

_STYLES = {"ok": "green", "warning": "yellow", "failed": "bold red"}
_MARGIN = " " * 38


def command(stack: Stack = None, cwd: Cwd = Path()) -> None:
    """Check the engine and each configured vendor, read-only. The output is safe to share."""
    from pulumi_patchbay.doctor import examine

    terminal, subject, failed = console(), None, False
    for finding in examine(cwd, stack):
        if finding.subject != subject:
            terminal.print(subject := finding.subject, style="bold")
        status = (f"  {finding.status:<9}", _STYLES[finding.status])
        detail = finding.detail.replace("\n", f"\n{_MARGIN}")
        terminal.print(Text.assemble(status, f"{finding.check:<26} {detail}"))
        failed |= finding.status == "failed"
    raise Exit(int(failed))
