"""The company layouts of the paper's experiment, and their proven optima."""

import hashlib
import json
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import routekit as rk
from routekit.core.arrays import Floats

DEPOTS = ("22", "26", "29")
SALESMEN = 2
# Far from the reported seeds, which count from 0, so that the two sets never meet.
FIRST_CHOOSING_SEED = 1_000_000
PROOF_SECONDS = 120


def layouts(file: Path, count: int, first_seed: int = 0) -> list[rk.Instance]:
    maps = [rk.load_instance(file, salesmen=SALESMEN, depot=depot) for depot in DEPOTS]
    return [rk.lay_companies(maps[i % len(maps)], first_seed + i) for i in range(count)]


def optima(instances: Sequence[rk.Instance], kept: Path | None) -> Floats:
    """`kept` holds them between runs, keyed by the content of each layout."""
    known: dict[str, float] = json.loads(kept.read_text()) if kept and kept.exists() else {}
    keys = [hashlib.sha256(i.model_dump_json().encode()).hexdigest()[:16] for i in instances]
    try:
        for key, instance in zip(keys, instances, strict=True):
            if key not in known:
                result = rk.solve(instance, workers=1, time_limit=PROOF_SECONDS)
                if result.status != "optimal" or result.makespan is None:
                    sys.exit(f"{instance.name} is {result.status}, not proven optimal")
                known[key] = result.makespan
    finally:
        if kept:
            kept.write_text(json.dumps(known, indent=0))
    return np.array([known[key] for key in keys])
