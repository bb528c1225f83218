"""Run the named benchmarks, or all of them, each in a process of its own."""

import os
import subprocess
import sys

NAMES = (
    *("evaluation", "peers", "external", "campaigns", "sparse_scaling", "large", "standard"),
    *("report_scale", "compare", "race", "startup", "mcs"),
)

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"Unknown benchmark {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
for name in sys.argv[1:] or NAMES:
    print(f"\n== {name}", flush=True)
    one_thread = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True, env=one_thread)
