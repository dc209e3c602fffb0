"""Runs a refreshing preview, which finds drift also after a refresh and writes no state."""

import json
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from subprocess import CompletedProcess

from pulumi_patchbay.core.accounts import Accounts, owns
from pulumi_patchbay.core.journal import VARIABLE, Journal
from pulumi_patchbay.core.kind import AnyKind
from pulumi_patchbay.core.operation import note
from pulumi_patchbay.core.secrecy import inert
from pulumi_patchbay.core.settings import Source
from pulumi_patchbay.core.values import Values
from pulumi_patchbay.drift.report import Report, Unmanaged
from pulumi_patchbay.drift.steps import Steps
from pulumi_patchbay.estate.engine import Engine, EngineError
from pulumi_patchbay.estate.settings import configured_accounts, stack_config
from pulumi_patchbay.estate.survey import survey

PARALLEL = 64
_PREVIEW = (
    "preview",
    "--refresh",
    "--run-program",
    "--json",
    "--show-sames",
    "--show-replacement-steps",
)
_MOST_ERRORS = 5


def detect(cwd: Path = Path(), stack: str | None = None, *, unmanaged: bool = False) -> Report:
    """Raises a `PatchbayError` if anything cannot be read. Progress goes to the logger."""
    engine = Engine(cwd, stack)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "journal")
        done = _preview(engine, path)
        if done.returncode and "To unprotect the resource" in done.stdout:
            # The plan is the report's business. Older CLIs lack this flag.
            done = _preview(engine, path, "--ignore-protect")
        preview = _parse(done)
        steps = Steps(preview["steps"], Journal(path).events("plan"))
    resources = steps.drifted()
    strays = _unmanaged(engine, steps) if unmanaged else None
    return Report(
        stack=preview["steps"][0]["urn"].split("::")[0].removeprefix("urn:pulumi:"),
        in_step=not (resources or strays),
        checked=steps.count(),
        resources=tuple(resources),
        unmanaged=strays,
    )


def _preview(engine: Engine, journal_path: Path, *flags: str) -> CompletedProcess[str]:
    note("running the program")
    journal, told, counted = Journal(journal_path), 0, 0
    with ThreadPoolExecutor(1) as pool:
        arguments = (*_PREVIEW, *flags, f"--parallel={PARALLEL}")
        # A user's shell may ask for a stream of events, which is another format.
        variables = {VARIABLE: str(journal_path), "PULUMI_ENABLE_STREAMING_JSON_PREVIEW": "false"}
        running = pool.submit(engine.attempt, *arguments, variables=variables)
        while wait([running], timeout=0.5).not_done:
            if (reads := len(journal.events("read"))) > counted:
                counted = reads
                note(f"reading from the vendors: {reads} so far")
            for event in journal.events("note")[told:]:
                told += 1
                note(event["text"])
        return running.result()


def _parse(done: CompletedProcess[str]) -> Values:
    try:
        preview: Values = json.loads(done.stdout)
    except ValueError:
        preview = {}
    if done.returncode == 0 and preview.get("steps"):
        return preview
    errors = [d["message"] for d in preview.get("diagnostics", ()) if d.get("severity") == "error"]
    messages = [
        inert(message.strip().removeprefix("error: "))
        for message in dict.fromkeys([*errors, done.stderr])
        if message.strip() not in ("", "error: preview failed")
    ]
    more = len(messages) - _MOST_ERRORS
    raise EngineError(
        "The stack could not be compared with the vendors, so nothing is known of drift.",
        *messages[:_MOST_ERRORS],
        f"And {more} more; `pulumi preview --refresh` shows them all." if more > 0 else "",
    )


def _unmanaged(engine: Engine, steps: Steps) -> tuple[Unmanaged, ...]:
    config = stack_config(engine)
    source, in_state = Source(config.get), list(steps.held())

    def held(token: str, kind: AnyKind) -> set[str]:
        return {id for of, owner, id in in_state if of == token and owns(kind.client, owner)}

    return tuple(
        Unmanaged(kind=each.token, account=str(each.account), id=each.observed.id, name=each.label)
        for each in survey(Accounts(source), configured_accounts(config, source), held)
    )
