"""Prints the folder of a working `pulumi`: from PATH, the cache, a release, or a Go build."""

import fcntl
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

VERSION = "3.277.0"
MODULE = "github.com/pulumi/pulumi/pkg/v3"
VERSION_SYMBOL = "github.com/pulumi/pulumi/sdk/v3/go/common/version.Version"
HOSTS = ("pulumi-language-python", "pulumi-resource-pulumi-python")


def works(folder: Path) -> bool:
    try:
        with tempfile.TemporaryDirectory() as home:  # Even this command writes a log there.
            answer = subprocess.run(
                [folder / "pulumi", "version"],
                capture_output=True,
                env=os.environ | {"PULUMI_SKIP_UPDATE_CHECK": "true", "PULUMI_HOME": home},
            )
    except OSError:
        return False
    return answer.returncode == 0


def download(root: Path) -> bool:
    from pulumi.automation import PulumiCommand
    from semver import VersionInfo

    print(f"Downloading Pulumi {VERSION}", file=sys.stderr)
    try:
        PulumiCommand.install(root=str(root), version=VersionInfo.parse(VERSION))
    except Exception as error:  # The installer has no error type of its own.
        print(f"The download failed: {error}", file=sys.stderr)
        return False
    return True


def build(folder: Path) -> None:
    if not shutil.which("go"):
        sys.exit("No Pulumi CLI was found. Put `pulumi` on PATH, or install Go so it can be built.")
    print(f"Building Pulumi {VERSION} with Go. This takes some minutes, once.", file=sys.stderr)
    command = f"{MODULE}/cmd/pulumi"
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as work:
        Path(work, "go.mod").write_text(
            f"module engine\n\ngo 1.25\n\ntool {command}\n\nrequire {MODULE} v{VERSION}\n"
        )
        flags = ["-mod=mod", "-ldflags", f"-X {VERSION_SYMBOL}=v{VERSION}", "-o", "pulumi"]
        if subprocess.run(["go", "build", *flags, command], cwd=work, stdout=sys.stderr).returncode:
            sys.exit("The Pulumi CLI did not build. Go's messages are above.")
        Path(work, "pulumi").replace(folder / "pulumi")


def add_hosts(folder: Path) -> None:
    """A Go build is the CLI alone, so the two Python hosts of a release go beside it."""
    for name in HOSTS:
        staged = folder / f".{name}"
        shutil.copy(Path(__file__).with_name(name), staged)
        staged.replace(folder / name)


def engine() -> Path:
    if (found := shutil.which("pulumi")) and works(Path(found).parent):
        return Path(found).parent.absolute()

    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    cache = caches / "pulumi-patchbay" / f"engine-{VERSION}"
    cache.mkdir(parents=True, exist_ok=True)
    released, built = cache / "release" / "bin", cache / "built"
    with (cache / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if works(released):
            return released
        if not works(built):
            if os.environ.get("PATCHBAY_ENGINE_DOWNLOAD") != "0" and download(released.parent):
                return released
            build(built)
        add_hosts(built)
        return built


if __name__ == "__main__":
    print(engine())
