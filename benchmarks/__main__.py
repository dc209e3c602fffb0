"""Runs the scenarios, and prints a Markdown table as it goes."""

import argparse
from pathlib import Path

from benchmarks.chart import chart
from benchmarks.scenarios import SCENARIOS


def main() -> None:
    parser = argparse.ArgumentParser(
        "scripts/benchmark",
        description=__doc__,
        epilog="\n".join(f"{name:<13}{run.__doc__}" for name, run in SCENARIOS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("scenarios", nargs="*", metavar="SCENARIO", help="by default, all")
    parser.add_argument("--chart", type=Path, help="draw slow_vendor in this SVG file")
    options = parser.parse_args()
    chosen = options.scenarios or list(SCENARIOS)
    if not set(chosen) <= SCENARIOS.keys():
        parser.error(f"SCENARIO must be any of {', '.join(SCENARIOS)}")
    if options.chart and "slow_vendor" not in chosen:
        parser.error("--chart draws slow_vendor; add that scenario")

    print("| work | pulumi-patchbay | against | target | |\n| --- | --- | --- | --- | --- |")
    rows = []
    for name in chosen:
        for row in SCENARIOS[name]():
            rows.append(row)
            cells = (
                row.work,
                row.ours,
                row.against,
                row.target,
                "met" if row.met else "**missed**",
            )
            print(f"| {' | '.join(cells)} |", flush=True)
    if options.chart:
        options.chart.write_text(chart(rows))


if __name__ == "__main__":
    main()
