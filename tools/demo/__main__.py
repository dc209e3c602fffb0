"""Takes examples through their whole life on the sandbox, with the real Pulumi CLI."""

import argparse
import pkgutil
import shutil
import signal
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from rich.console import Console

from pulumi_patchbay.sandbox import Sandbox
from tools.demo import stories
from tools.workspace import isolated_environment

EXAMPLES = Path(__file__).parents[2] / "examples"
TIME_SCALE = 60
UP = "pulumi up --yes --skip-preview --parallel 64"

console = Console(highlight=False, markup=False, soft_wrap=True)


def tell(name: str, sandbox: Sandbox, scratch: Path) -> None:
    story: stories.Story = import_module(f"{stories.__name__}.{name}").STORY
    ignored = shutil.ignore_patterns("Pulumi.*.yaml")
    project = shutil.copytree(EXAMPLES / name, scratch / name, ignore=ignored)
    environment = isolated_environment(scratch, sandbox.env)

    def step(explanation: str, command: str, expected: int = 0) -> None:
        console.print(f"\n# {explanation}", style="bold cyan")
        console.print(f"$ {command}", style="bold")
        if subprocess.run(command.split(), cwd=project, env=environment).returncode != expected:
            sys.exit(f"The demo stopped: `{command}` did not end as it should.")

    console.print()
    console.rule(f"examples/{name}")
    step("Make a stack. Its state goes in a scratch folder.", "pulumi stack init demo")
    step("See the plan. Nothing is written yet.", "pulumi preview")
    step(f"Create {story.builds}.", UP)
    console.print(f"\n# Now someone at the vendor {story.mishap}.", style="bold yellow")
    story.meddle(sandbox.state)
    step("A drift run reports it, and writes nothing.", "patchbay drift", expected=2)
    step("A refresh records it in state.", "pulumi refresh --yes --skip-preview --diff")
    step("The next up repairs it.", UP)
    step("Code and vendor agree again.", "pulumi preview --refresh --expect-no-changes")
    step("Take it all down.", "pulumi destroy --yes --skip-preview")


def main() -> None:
    found = (module.name for module in pkgutil.iter_modules(stories.__path__))
    names = sorted(found, key=lambda name: name != "tlex")
    parser = argparse.ArgumentParser("scripts/demo", description=__doc__)
    parser.add_argument("vendors", nargs="*", metavar="VENDOR", help=f"any of {', '.join(names)}")
    chosen = parser.parse_args().vendors or names
    if unknown := set(chosen) - set(names):
        parser.error(f"there is no demo of {min(unknown)}; use any of {', '.join(names)}")

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with tempfile.TemporaryDirectory() as scratch, Sandbox(time_scale=TIME_SCALE) as sandbox:
            console.print(f"# The sandbox stands in for the vendors, at {sandbox.url}.")
            for name in dict.fromkeys(chosen):
                tell(name, sandbox, Path(scratch))
    except KeyboardInterrupt:
        sys.exit(130)
    console.print("\n# Done. The sandbox has stopped, and the scratch folder is gone.")


if __name__ == "__main__":
    main()
