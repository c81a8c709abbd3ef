"""Run the scripts behind the published tables, and keep what each prints in benchmarks/results/.

All of them take hours, and need the machine to themselves. A result is replaced only by that of a
run that succeeds.
"""

import argparse
import os
import platform
import shlex
import subprocess
import sys
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from time import perf_counter

from benchmarks.earlier import ROOT
from routekit.io.output import write_atomically
from routekit.schema.settings import usable_cores

RESULTS = ROOT / "benchmarks" / "results"
# A script with its arguments, by the name of its result. Those with a $ need that variable.
TABLES = {
    "proofs": "proofs --plot docs/proofs.png",
    "frontier-few": "frontier --salesmen 1 2",
    "frontier-smaller": "frontier --salesmen 1 2 --cities 50 60",
    "frontier-many": "frontier --salesmen 3 4 5",
    "mtsplib-minute": "mtsplib",
    "mtsplib-long": "mtsplib --only rat99/3 rat99/7 --alone --time-limit 600",
    "mtsplib-five": "mtsplib --only eil76/5 rat99/5 --alone --time-limit 600",
    "certified-gaps": "certified_gaps",
    "cp-sat-paper": "cpsat_tuning paper",
    "cp-sat-depart": "cpsat_tuning depart",
    "cp-sat-arrive": "cpsat_tuning arrive",
    "cp-sat-small": "cpsat_tuning small",
    "cp-sat-tiny": "cpsat_tuning tiny --every 2 --peers --time-limit 6",
    "seeding": "seeding",
    "search-companies": "search_companies",
    "search-lkh": "search_minmax --lkh $LKH",
    "search-other-records": "search_minmax --others --seeds 1",
    "search-layouts": "search_progress --sets companies",
    "search-long": "search_progress --sets companies --only 201 --alone --long 300",
    "search-named": "search_progress --sets named sop",
    "search-large": "search_progress --sets large",
    "search-sop": "search_sop",
    "search-other-sop": "search_sop --others --seeds 1",
    "tsptw": "tsptw",
    "working-days": "working_days",
    "certificates": "certificates",
    "size": "search_scale",
    "start-up": "first_answer",
    "studies": "study_scaling",
    "paper-experiment": "paper_experiment $ROUTEKIT_DATA/data/tsplib/bayg29.tsp",
}
VARIABLES = {"ROUTEKIT_DATA": "the folder of the public data", "LKH": "an LKH-3 binary"}


def machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                processor = line.partition(":")[2].strip()
    python = platform.python_version()
    return f"{usable_cores()} cores of {processor}, {platform.system()}, Python {python}"


def commit() -> str:
    def git(*arguments: str) -> str:
        return subprocess.check_output(["git", *arguments], cwd=ROOT, text=True).strip()

    edited = git("status", "--porcelain", "--", "routekit", "models", "benchmarks/*.py")
    return git("rev-parse", "--short", "HEAD") + (", with uncommitted changes" if edited else "")


def regenerate(name: str, command: str, folder: Path) -> bool:
    for variable, meaning in VARIABLES.items():
        if f"${variable}" in command and not os.environ.get(variable):
            print(f"{name} is left out: set {variable} to {meaning}", file=sys.stderr)
            return False
    script, *arguments = map(os.path.expandvars, shlex.split(command))
    facts = {
        "Command": f"`python -m benchmarks.{command}`",
        "Date": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        "Commit": commit(),
        "Machine": machine(),
    }
    print(f"\n# {name}", flush=True)
    began, output = perf_counter(), ""
    line = [sys.executable, "-u", "-m", f"benchmarks.{script}", *arguments]
    with subprocess.Popen(line, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        for text in process.stdout or ():
            print(text, end="", flush=True)
            output += text
    if process.returncode:
        print(f"{name} failed with status {process.returncode}", file=sys.stderr)
        return False
    facts["Took"] = f"{perf_counter() - began:.0f} s"
    heading = "".join(f"- {fact}: {value}\n" for fact, value in facts.items())
    folder.mkdir(parents=True, exist_ok=True)
    body = _without_local_paths(output).strip()
    write_atomically(folder / f"{name}.md", f"# {name}\n\n{heading}\n{body}\n")
    return True


def _without_local_paths(text: str) -> str:
    for variable in VARIABLES:
        if Path(path := os.environ.get(variable, "")).is_absolute():
            text = text.replace(path, f"${variable}")
    return text.replace(f"{ROOT}{os.sep}", "")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", help="beginnings of the tables' names; by default all")
    add("--list", action="store_true", help="show the names and commands, and run nothing")
    add("--options", default="", help="added to each command, as in --options='--seeds 1'")
    add("--results", type=Path, default=RESULTS, help="where the output is kept")
    options = parser.parse_args(arguments)
    chosen: dict[str, str] = {}
    for start in options.names or [""]:
        names = [name for name in TABLES if name.startswith(start)]
        if not names:
            parser.error(f"no table's name begins with {start!r}; --list shows them")
        chosen |= {name: f"{TABLES[name]} {options.options}".strip() for name in names}
    if options.list:
        for name, command in chosen.items():
            print(f"{name:24}python -m benchmarks.{command}")
    elif failed := [name for name in chosen if not regenerate(name, chosen[name], options.results)]:
        sys.exit(f"not regenerated: {', '.join(failed)}")


if __name__ == "__main__":
    main()
