"""Turns the objects at the vendors into a program."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from pulumi_patchbay.core.accounts import Accounts
from pulumi_patchbay.core.canonical import plain
from pulumi_patchbay.core.diff import same
from pulumi_patchbay.core.documents import File
from pulumi_patchbay.core.errors import Refused, SettingsError
from pulumi_patchbay.core.marks import LOCAL, SECRET, RefersTo
from pulumi_patchbay.core.models import Shape, shapes
from pulumi_patchbay.core.naming import set_command
from pulumi_patchbay.core.operation import warn
from pulumi_patchbay.core.projection import project
from pulumi_patchbay.core.secrecy import inert
from pulumi_patchbay.core.settings import Source
from pulumi_patchbay.core.validation import validate
from pulumi_patchbay.core.values import Values
from pulumi_patchbay.estate.engine import Engine
from pulumi_patchbay.estate.settings import Account, configured_accounts, stack_config
from pulumi_patchbay.estate.survey import Found, survey
from pulumi_patchbay.export.names import Names
from pulumi_patchbay.export.source import Call, Code, statement

_HEAD = '''\
"""What existed at the vendors when `patchbay export` wrote this program."""

import pulumi
from pulumi_patchbay import {vendors}

# The first `pulumi up` adopts these objects. After it, empty this table.
{imports}


def imported(key: str) -> pulumi.ResourceOptions:
    return pulumi.ResourceOptions(import_=IMPORTS.get(key))
'''


@dataclass
class Export:
    program: str = ""
    count: int = 0
    """How many resources the program has."""
    files: dict[str, bytes] = field(default_factory=dict, repr=False)
    """The files that must lie beside the program, by name."""
    secrets: Values = field(default_factory=dict, repr=False)
    """What the vendors hold for each config key that the program reads."""

    def save(self, folder: Path, program: str | None, *, overwrite: bool = False) -> None:
        """Writes the files, and the program if it is given a name: all, or none of them."""
        files = self.files | ({program: self.program.encode()} if program else {})
        try:
            clashes = [
                str(path)
                for name, content in files.items()
                if (path := folder / name).exists() and path.read_bytes() != content
            ]
            if clashes and not overwrite:
                raise Refused(
                    f"Nothing was written, since this would overwrite {', '.join(clashes)}.",
                    "Name another file with --out, or pass --force.",
                )
            for name, content in files.items():
                (folder / name).write_bytes(content)
        except OSError as error:
            raise Refused(f"--out: cannot write {error.filename} ({error.strerror}).") from None


def export(vendors: Sequence[str] = (), cwd: Path = Path(), stack: str | None = None) -> Export:
    """`vendors` are namespaces such as `tlex` or `tlex-eu`. With none, all that have settings."""
    config = stack_config(Engine(cwd, stack))
    source = Source(config.get)
    chosen = [Account.parse(name) for name in vendors] or configured_accounts(config, source)
    if not chosen:
        raise SettingsError("No vendor has settings. `patchbay export VENDOR` says which it needs.")
    return _Writer(survey(Accounts(source), chosen)).write(chosen)


class _Writer:
    def __init__(self, estate: Iterable[Found]) -> None:
        self._estate = list(estate)
        self._export = Export()
        self._names = Names()
        self._written: dict[tuple[Account, str], list[tuple[Found, str]]] = {}
        self._referred: set[str] = set()

    def write(self, chosen: Sequence[Account]) -> Export:
        imports, calls, left_out = {}, [], []
        for found in self._estate:
            inputs = project(found.kind.inputs, found.observed.inputs, None)
            if problems := validate(found.kind.inputs, inputs)[1]:
                reasons = "; ".join(map(str, problems))
                left_out.append(
                    " ".join(inert(f"{found.token} {found.observed.id}: {reasons}").split())
                )
                warn(f"left out {left_out[-1]}")
                continue
            variable, name = self._names.choose(found)
            arguments = self._arguments(found, found.kind.inputs, inputs, variable)
            if found.account.name:
                arguments["account"] = found.account.name
            arguments["opts"] = Call("imported", (variable,))
            imports[variable] = found.observed.id
            calls.append((variable, Call(found.token, (name,), arguments)))
            key = found.account, type(found.kind).__name__
            self._written.setdefault(key, []).append((found, variable))

        vendors = sorted({account.vendor for account, _ in self._written} or {chosen[0].vendor})
        table = statement("IMPORTS: dict[str, str] = ", imports)
        blocks = [_HEAD.format(vendors=", ".join(vendors), imports=table)]
        if self._export.secrets:
            commands = (f"#   {set_command(key, secret=True)}" for key in self._export.secrets)
            lead = "# Set each secret to what the vendor holds. Any other value counts as a change."
            blocks.append("\n".join([lead, *commands, "config = pulumi.Config()"]))
        blocks += [statement(f"{v} = " * (v in self._referred), call) for v, call in calls]
        blocks += [f"# Left out, as no program can declare it: {line}" for line in left_out]
        self._export.program = "\n\n".join(blocks).rstrip() + "\n"
        self._export.count = len(calls)
        return self._export

    def _arguments(self, found: Found, model: type[BaseModel], inputs: Values, name: str) -> Values:
        return {
            field: self._value(found, shape, inputs[field], f"{name}_{field}")
            for field, shape in shapes(model).items()
            if field in inputs and not _is_default(shape, inputs[field])
        }

    def _value(self, found: Found, shape: Shape, value: Any, name: str) -> Any:
        if SECRET in shape.marks:
            key = self._names.distinct(name)
            self._export.secrets[key] = value
            reader = "require_secret" if isinstance(value, str) else "require_secret_object"
            return Call(f"config.{reader}", (key,))
        if isinstance(value, list):
            return [self._value(found, shape, item, name) for item in value]
        if shape.model:
            return self._arguments(found, shape.model, value, name)
        if file := shape.mark(File):
            file_name = self._names.distinct(name) + file.suffix
            self._export.files[file_name] = found.kind.document(found.observed, value)
            return Call("pulumi.FileAsset", (file_name,))
        if reference := shape.mark(RefersTo):
            return self._reference(found.account, reference, value)
        return value

    def _reference(self, account: Account, reference: RefersTo, value: Any) -> Any:
        for other, variable in self._written.get((account, reference.kind), ()):
            attributes = other.observed.inputs | dict(other.observed.outputs)
            if (attributes | {"id": other.observed.id}).get(reference.attribute) == value:
                self._referred.add(variable)
                return Code(f"{variable}.{reference.attribute}")
        return value


def _is_default(shape: Shape, value: Any) -> bool:
    if shape.info.is_required():
        return False
    default = shape.info.get_default(call_default_factory=True)
    return LOCAL in shape.marks or same(
        shape, value, plain(default) if isinstance(default, BaseModel) else default
    )
