"""Time one job in this fresh process, with whichever nx_cft is first on the path.

The graph comes as a pickle, and reading it is not timed.
"""

import pickle
import sys
import time
from pathlib import Path

import nx_cft

if __name__ == "__main__":
    name, args, options = pickle.loads(Path(sys.argv[1]).read_bytes())
    for _ in range(int(sys.argv[2])):
        began = time.perf_counter()
        getattr(nx_cft, name)(*args, **options)
        print(time.perf_counter() - began)
