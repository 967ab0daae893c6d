"""`python -m kernelscope`, which is the same as the command `kernelscope`."""

import sys

from kernelscope._home import HOME

if __name__ == "__main__":
    sys.path.insert(0, HOME)
    from dashboard.cli import main

    main()
