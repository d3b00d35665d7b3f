"""Hard limits on input, well above real use. Input past one is refused before any work starts."""

MAX_TOML_BYTES = 32 * 2**20
MAX_TABLE_BYTES = 256 * 2**20
MAX_RESULT_BYTES = 512 * 2**20
MAX_NESTING = 32
MAX_UNITS = 5_000
MAX_RENEWABLES = 500
MAX_PERIODS = 300  # a 25-hour day in 5-minute steps
MAX_COHORTS = 5_000
MAX_VEHICLES = 10**9
MAX_POPULATION = 10_000
MAX_GENERATIONS = 10**7
MAX_POINTS = 5_000
MAX_RUNS = 10_000
MAX_GRID_CELLS = 100_000
MAX_REPLAY_DAYS = 100_000
MAX_SEARCH_BYTES = 1536 * 2**20  # all the schedules that a search holds at once
