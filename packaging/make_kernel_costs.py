"""Measure what each kernel costs to compile, for the progress of a first start. Run it after adding a kernel."""

import json
import os
import tempfile


def main() -> None:
    """Warm an empty cache, and keep its journal as the usual costs."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = folder
        from debrisgui.app import warm_up

        warm_up.compile_kernels()
        journal = warm_up.journal_path()
        assert journal
        costs = {name: round(seconds, 2) for name, seconds in warm_up.read_journal(journal).items()}
    warm_up.COSTS.write_text(json.dumps(costs, indent=1) + "\n", "utf-8")


if __name__ == "__main__":
    main()
