"""hold_hosts.py FOLDER: makes the two hosts of the system tests, and keeps them until its input ends.

It prints how to launch across them. Run it under tools/loopback, with tests/system on the path.
"""

import json
import sys
from pathlib import Path

from hosts import two_hosts

if __name__ == "__main__":
    with two_hosts(Path(sys.argv[1])) as hosts:
        print(json.dumps(hosts.across()), flush=True)
        sys.stdin.read()
