"""Finds settings outside a Pulumi run, where the provider would find them."""

from pathlib import Path

from pulumi_patchbay.core.settings import Source
from pulumi_patchbay.estate.engine import Engine, EngineError


def find_source(cwd: Path | None, stack: str | None) -> Source:
    """The stack's config, if there is a stack, and then the environment."""
    return Source(stack_config(Engine(cwd or Path(), stack)).get)


def stack_config(engine: Engine) -> dict[str, str]:
    if not (engine.stack or engine.in_project):
        return {}
    try:
        config = engine.ask("config", "--json", "--show-secrets")
    except EngineError as error:
        # Any other failure may hide config, and the environment could name another account.
        if not engine.stack and "no stack selected" in str(error):
            return {}
        raise
    return {key: entry["value"] for key, entry in config.items() if "value" in entry}
