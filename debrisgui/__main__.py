import multiprocessing
import sys

from debrisgui.cli import main

if __name__ == "__main__":
    multiprocessing.freeze_support()  # lets the packaged application start its own workers
    sys.exit(main())
