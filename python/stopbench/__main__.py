"""The `stopbench` command, which is also `python -m stopbench`."""

import os
import signal
import sys

from . import _core


def main() -> int:
    """Runs the command line, in a process that is set up as that of the Rust program is."""
    # The command handles Ctrl-C. Python's handler would be called as well, and raise once the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # A stream that was closed leaves its number free for the next file, which would then get what is printed.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    return _core.command(["stopbench", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
