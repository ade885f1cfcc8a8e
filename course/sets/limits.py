"""What a notebook may use in marking. Every handout states it, so going over costs the marks."""

SECONDS = 30  # of the processor's time for one cell, however busy the machine is
MEMORY = 4 * 2**30  # bytes that are really in use
DISK = 100 * 2**20  # bytes in the notebook's folder
FIGURES, TEXT = 6, 2000  # pictures and characters that are kept of one cell's output

STATEMENT = (
    f"**Limits.** In marking, each cell has {SECONDS} seconds of one processor, and the notebook "
    f"has {MEMORY >> 30} GB of memory and {DISK >> 20} MB of disk. The marker sees a cell's first "
    f"{FIGURES} figures and {TEXT} characters. There is no network, and no other program or file."
)
