"""A drift report for a terminal."""

from rich.text import Text

from pulumi_patchbay.core.secrecy import inert
from pulumi_patchbay.drift.report import Report, ResourceDrift, one_line, shown

_SIGNS = {
    "create": ("+", "green"),
    "adopt": ("=", "green"),
    "update": ("~", "yellow"),
    "replace": ("!", "bold red"),
    "delete": ("-", "bold red"),
    "forget": ("-", "yellow"),
}


def as_text(report: Report) -> Text:
    """Print it with Rich for colour, or take its `plain`."""
    heading = f"Stack {one_line(report.stack)}: {report.summary}\n"
    text = Text.assemble((heading, "bold green" if report.in_step else "bold"))
    for resource in report.resources:
        text += _resource(resource)
    if report.unmanaged:
        text.append("\nAt the vendors, but not in this stack:\n", "bold")
    for stray in report.unmanaged or ():
        text.append(f"? {stray.kind} {shown(stray.name)} ".replace(' "" ', " "), "cyan")
        text.append(f" {one_line(stray.id)}, in {stray.account}\n", "dim")
    return text


def _resource(resource: ResourceDrift) -> Text:
    sign, style = _SIGNS[resource.action]
    text = Text.assemble(
        (f"\n{sign} {one_line(resource.kind)} {shown(resource.name)}: {resource.verdict}\n", style)
    )
    for field in resource.fields:
        text.append(f"    {one_line(field.path)}", "bold")
        text.append(" (replaces)\n" if field.replaces else "\n", "red")
        text += Text.assemble(("      desired   ", "dim"), (f"{shown(field.desired)}\n", "green"))
        text += Text.assemble(("      observed  ", "dim"), (f"{shown(field.observed)}\n", "red"))
    if resource.refusal:
        reason = inert(resource.refusal).replace("\n", "\n      ")
        text.append(f"    As things are, up stops here:\n      {reason}\n", "red")
    return text
