"""Hard limits on input, well above real use. Input past one is refused before any work starts."""

MAX_TOML_BYTES = 32 * 2**20
MAX_TABLE_BYTES = 256 * 2**20
MAX_RESULT_BYTES = 512 * 2**20
MAX_NESTING = 32
MAX_UNITS = 5_000
MAX_RENEWABLES = 500
MAX_PERIODS = 300  # a 25-hour day in 5-minute steps
MAX_COHORTS = 5_000
MAX_GROUPS = 500
MAX_VEHICLES = 10**9
MIN_POPULATION = 4  # differential evolution draws three other members
MAX_POPULATION = 10_000
MAX_GENERATIONS = 10**7
MAX_POINTS = 5_000
MAX_SEED = 2**63 - 1
MAX_RUNS = 10_000
MAX_GRID_CELLS = 100_000
MAX_REPLAY_DAYS = 100_000
MAX_SEARCH_BYTES = 1536 * 2**20  # all the schedules that a search holds at once
MAX_TABLE_ROWS = 4_000_000
MAX_TABLE_COLUMNS = 20_000
MAX_LINE_CHARACTERS = 1_000_000
MAX_MAGNITUDE = 1e12  # of any number in a system or fleet file
MAX_SPLIT_CELLS = 200_000  # cohorts × periods in a check without the fleet file
MAX_SPLIT_SECONDS = 300  # for one linear program of such a check
