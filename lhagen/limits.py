"""Limits far above real use. Input past one is refused before anything is allocated for it."""

DATA_FILE_BYTES = 256 * 2**20
TEXT_FILE_BYTES = 2**20  # an .info file, a member's header or a run card
UNPACKED_BYTES = 16 * 2**30
ARCHIVE_ENTRIES = 25_000
DATA_FILE_LINES = 2_000_000
MEMBERS = 10_000
X_KNOTS = 5_000
Q_KNOTS = 2_000
GRID_KNOTS = 1_000_000  # x knots × Q knots of a member that lhagen writes
ACCURACY_KNOTS = 250_000  # likewise under --accuracy, which evolves to sixteen times as many points
COLUMNS = 64
YAML_DEPTH = 10
YAML_ALIASES = 50
FORMULA_CHARACTERS = 2_000
FORMULAS = 200
SMALLEST_X = 1e-15
LARGEST_Q = 1e19
