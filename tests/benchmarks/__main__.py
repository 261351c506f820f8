"""Speed targets, each a ratio from one run. `python -m tests.benchmarks [NAME...]` prints a line for each."""

import importlib
import pkgutil
import subprocess
import sys
from pathlib import Path

NAMES = [
    module.name
    for module in pkgutil.iter_modules([str(Path(__file__).parent)])
    if module.name not in ("__main__", "timing", "versions")
]

if __name__ == "__main__":
    chosen = sys.argv[1:] or NAMES
    if unknown := set(chosen) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
    if len(chosen) == 1:
        importlib.import_module(f"tests.benchmarks.{chosen[0]}").main()
    else:  # a process each, so that peak memory is its own
        sys.exit(
            max(abs(subprocess.run([sys.executable, "-m", "tests.benchmarks", name]).returncode) for name in chosen)
        )
