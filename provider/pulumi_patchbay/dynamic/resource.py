"""The base of the typed classes. It runs in the user's program, so it imports little."""

import copy
from typing import TYPE_CHECKING, Any, ClassVar, Self

import pulumi

from pulumi_patchbay.core.entry import Entry
from pulumi_patchbay.core.values import Values, without_none
from pulumi_patchbay.dynamic.arguments import Arguments
from pulumi_patchbay.dynamic.config import require_safe_config
from pulumi_patchbay.dynamic.host import PICKLED_PROVIDER, PROVIDER_KEY

_NO_PLUGIN = "there is no plugin to choose; pin pulumi-patchbay in the program's requirements"
_NO_PROVIDER = "an explicit provider gets no stack config; choose an account with account="
_REFUSED_OPTIONS = {
    "provider": _NO_PROVIDER,
    "env_var_mappings": _NO_PROVIDER,
    "version": _NO_PLUGIN,
    "plugin_download_url": _NO_PLUGIN,
}
_PACKAGE = "pulumi-python"


class Record(dict[str, Any]):
    """A nested output. Read a field as `record.name` or `record["name"]`."""

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_") or name not in self:
                raise AttributeError(name)
            return self[name]


class Resource(pulumi.CustomResource):
    """An object at a vendor."""

    _kind: ClassVar[str]
    _attributes: ClassVar[dict[str, Any]]
    """Each attribute's name, with the same kind of map for the fields of a nested one."""
    _secrets: ClassVar[tuple[str, ...]] = ()
    _files: ClassVar[tuple[str, ...]] = ()

    def _register(self, name: str, arguments: Values, opts: pulumi.ResourceOptions | None) -> None:
        # Not an __init__: the SDK counts those frames to find the line of the user's program.
        require_safe_config()
        token = f"{_PACKAGE}:dynamic/{self._kind.replace('.', ':')}"
        super().__init__(token, name, arguments, opts)

    @classmethod
    def get(
        cls,
        resource_name: str,
        id: pulumi.Input[str],
        opts: pulumi.ResourceOptions | None = None,
        *,
        account: pulumi.Input[str] | None = None,
    ) -> Self:
        """Reads an object by its id at the vendor, without managing it."""
        resource = cls.__new__(cls)
        reading = copy.copy(opts or pulumi.ResourceOptions())
        reading.id = id
        resource._register(resource_name, {"account": account}, reading)
        return resource

    def _output(self, name: str) -> pulumi.Output[Any]:
        output: pulumi.Output[Any] = self.__dict__[name]
        return output.apply(lambda value: _typed(value, self._attributes[name]))

    def __setattr__(self, name: str, value: Any) -> None:
        # Ours must follow the user's transformations, a parent's too, since they may set options.
        super().__setattr__(
            name, [*value, self._translate] if name == "_transformations" else value
        )

    def _translate(
        self, args: pulumi.ResourceTransformationArgs
    ) -> pulumi.ResourceTransformationResult | None:
        """Moves the options that the host would drop or crash on into the inputs."""
        if args.resource is not self:
            return None
        opts, given = copy.copy(args.opts), dict(args.props)
        subject = f'{self._kind} "{args.name}"'
        _refuse_options(subject, opts)
        arguments = Arguments(subject, self._secrets, self._files)
        values = {name: arguments.prepare(value, (name,)) for name, value in given.items()}
        entry = Entry(
            self._kind,
            args.name,
            account=values.pop("account", None),
            adopt=values.pop("adopt", None),
            values=values,
            custom_timeouts=without_none(vars(opts.custom_timeouts or pulumi.CustomTimeouts()))
            or None,
            import_id=opts.import_,
            replace_on_changes=opts.replace_on_changes,
            ignore_changes=opts.ignore_changes,
        )
        opts.import_ = opts.custom_timeouts = None
        properties = dict.fromkeys(self._attributes) | entry.properties()
        return pulumi.ResourceTransformationResult(
            properties | {PROVIDER_KEY: PICKLED_PROVIDER}, opts
        )


def _refuse_options(subject: str, opts: pulumi.ResourceOptions) -> None:
    for option, reason in _REFUSED_OPTIONS.items():
        if getattr(opts, option, None):
            raise pulumi.RunError(f"{subject}: ResourceOptions({option}=...) is refused: {reason}.")
    providers = opts.providers or ()
    packages = [each if isinstance(each, str) else each.package for each in providers]
    if _PACKAGE in packages or (opts.parent and opts.parent.get_provider(f"{_PACKAGE}:dynamic:R")):
        raise pulumi.RunError(f"{subject}: a {_PACKAGE} provider is refused: {_NO_PROVIDER}.")
    if opts.import_ is not None and not (isinstance(opts.import_, str) and opts.import_.strip()):
        raise pulumi.RunError(f"{subject}: import_ must be the object's id, as plain text.")


def _typed(value: Any, fields: dict[str, Any] | None) -> Any:
    """Gives back the whole numbers that the engine made floats, and makes nested models records."""
    if isinstance(value, list):
        return [_typed(item, fields) for item in value]
    if isinstance(value, dict) and fields is not None:
        return Record({name: _typed(value.get(name), inner) for name, inner in fields.items()})
    if isinstance(value, dict):
        return {key: _typed(item, None) for key, item in value.items()}
    return int(value) if isinstance(value, float) and value.is_integer() else value
