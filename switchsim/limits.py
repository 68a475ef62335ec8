"""The largest input that is accepted. Each limit is far above real use; docs/config.md lists them."""

FILE_BYTES = 4_000_000
YAML_DEPTH = 40
YAML_NODES = 1_000_000  # counted with every alias expanded
YAML_ALIASES = 20_000
EXPRESSION_CHARACTERS = 10_000
EXPRESSION_DEPTH = 60
EXPRESSION_NODES = 20_000  # counted with every definition expanded
FACTORS = 32  # bracketed sums or functions, in one product
NAME_CHARACTERS = 255
TEXT_CHARACTERS = 2_000
STATES = 50
MODELS = 50
PARAMETERS = 500
DEFINITIONS = 500
FORMULAS = 500
CASES = 50_000
CELLS = 1_000_000  # of a map
PRINTED_VALUES = 200  # in one list
SAMPLES = 2_000_000  # rows of time series, over all cases
DOUBLINGS = 6
EFFORT = 100
