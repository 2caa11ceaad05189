"""The integers that the tables, the kernel and its driver share, and the simulator's limits."""

MAX_BRANCHES = 2**23
MAX_BRANCH_QUBITS = 2**31  # the branches times the qubits that are not zero, between queries
MAX_HEAP = 2**28  # words of 64 bits in all planes, during one

# An operation. Its last wire is the target, or its last two, and those before are controls.
FLIP, NEGATE, SWAP, HADAMARD, PHASE, MATRIX, IDLE, RESET, CALL, RETURN = range(10)
# The columns of an operation. ARGUMENT is a matrix or a block. Noise follows only a COUNTED one.
CODE, FIRST_WIRE, WIRES, ARGUMENT, COUNTED = range(5)
# The columns of a block. Its LENGTH is a rough measure of its gates' cost for one row.
# Its gates are quickest if the rows are in the order of its first ADDRESS wires.
START, IS_MEMORY, LENGTH, ADDRESS = range(4)
# The columns of a frame of the stack: the next operation, and where the block's wires are listed.
NEXT, MAP_START, MAP_END, IN_MEMORY = range(4)
# The entries of the cursor. A gap is the gates up to the next error, outside a memory or inside.
DEPTH, FLOOR, BLOCK, TOUCHED, PAIRED, GAP, MEMORY_GAP, RESETS = range(8)
GATES_RUN, EFFORT, WIDEST, MOST_ROWS = range(8, 12)  # WIDEST is the widest memory's qubits
# Why the kernel stopped.
LEFT, PAUSED, ENTERED, STRUCK, DIRTY, TOO_MANY, SPLIT, ALIGN, PAIR, SORT, GROW = range(11)
