"""Time the workbook of 250 weights: the example set, repeated."""

import time
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

import masscal
from masscal.weights.documents.outputs import workbook

result = masscal.calibrate(Path(__file__).parents[1] / "examples/weight-set/job.toml")
many = replace(result, weights=tuple(islice(cycle(result.weights), 250)))
start = time.process_time()
size = len(workbook(many))
print(f"250 weights: {time.process_time() - start:.1f} s of CPU, {size / 1e6:.1f} MB")
