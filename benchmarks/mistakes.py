"""Plant one ordinary slip at a time in good jobs, and count the wrong certificates that pass in silence.

docs/mistakes.md describes the method. The exit status is 1 if a good job is not clean, or if a harmful slip
is silent though it is not of a kind that slips/unseen.py lists.
"""

import argparse
import random
import re
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from slips import cases
from slips.planting import Case, Slip, slips_of
from slips.running import Laboratory, Outcome, harm
from slips.unseen import control_of

WAYS = ("file", "record")
FATES = ("refused", "harmless", "blocked", "warned", "unseen", "SILENT")


@dataclass(frozen=True)
class Trial:
    slip: Slip
    fate: str
    harm: str = ""
    remark: str = ""  # the findings, or the control that catches it

    def __str__(self) -> str:
        slip, remark = self.slip, f" [{self.remark}]" if self.remark else ""
        return f"{self.fate:8}{slip.kind}, {slip.place}: {slip.change}; {self.harm}{remark}"


def chosen(case: Case, each: int, seed: int, only: str) -> Iterator[Slip]:
    """Every key and column gets every kind of slip. Of its rows or items, `each` are drawn; 0 takes all."""
    alike: dict[tuple[str, str], dict[object, list[Slip]]] = defaultdict(lambda: defaultdict(list))
    for slip in slips_of(case):
        if re.search(only, f"{slip.kind}, {slip.place}"):
            alike[slip.kind, slip.key][slip.path].append(slip)
    for name, by_place in alike.items():
        places = [*by_place]
        if 0 < each < len(places):
            places = random.Random(f"{seed} {name}").sample(places, each)
        for place in places:
            yield from by_place[place]


def try_slip(laboratory: Laboratory, case: Case, good: Outcome, slip: Slip) -> Trial:
    slipped = laboratory.run(slip.planted_in(case))
    if slipped.refusal:
        return Trial(slip, "refused", remark=slipped.refusal)
    if not (damage := harm(good, slipped)):
        return Trial(slip, "harmless")
    if slipped.blocks:
        return Trial(slip, "blocked", damage, ", ".join(slipped.blocks))
    if warnings := [code for code in slipped.warnings if code not in good.warnings]:
        return Trial(slip, "warned", damage, ", ".join(warnings))
    control = control_of(slip, case, slipped)
    return Trial(slip, "unseen" if control else "SILENT", damage, control)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"of {', '.join(cases.JOBS)}; else all")
    parser.add_argument("--way", choices=WAYS, help="only as a file, or only through the record")
    parser.add_argument("--only", default="", metavar="REGEX", help="only slips whose kind or place matches")
    parser.add_argument("--each", type=int, default=2, help="rows or items of each input to slip; 0 for all")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--verbose", action="store_true", help="print the slips that were stopped too")
    options = parser.parse_args()
    if unknown := set(options.jobs) - set(cases.JOBS):
        parser.error(f"there is no job {min(unknown)}; choose from {', '.join(cases.JOBS)}")
    shown = FATES if options.verbose else FATES[3:]
    counts: dict[str, Counter[str]] = {}
    failed = False
    with tempfile.TemporaryDirectory() as folder, closing(Laboratory(Path(folder))) as laboratory:
        for name in options.jobs or cases.JOBS:
            file = cases.as_file(name)
            for way in [options.way] if options.way else WAYS:
                case = file if way == "file" else cases.in_record(file, laboratory.run(file).figures)
                print(f"\n{name}, {way}", flush=True)
                good = laboratory.run(case)
                if faults := good.refusal or ", ".join((*good.blocks, *good.warnings)):
                    print(f"  The good job is not clean: {faults}")
                    failed = True
                if good.refusal or good.blocks:
                    continue
                slips = chosen(case, options.each, options.seed, options.only)
                trials = [try_slip(laboratory, case, good, slip) for slip in slips]
                counts[f"{name}, {way}"] = Counter(trial.fate for trial in trials)
                print("".join(f"  {t}\n" for fate in shown for t in trials if t.fate == fate), end="")
    counts["All"] = total = sum(counts.values(), Counter())
    print(f"\n{'':24}{'slips':>9}" + "".join(f"{fate:>9}" for fate in FATES))
    for name, count in counts.items():
        print(f"{name:24}{count.total():9}" + "".join(f"{count[fate]:9}" for fate in FATES))
    return int(failed or total["SILENT"] > 0)


if __name__ == "__main__":
    raise SystemExit(main())
