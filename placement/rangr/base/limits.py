"""The largest inputs that RanGr accepts. docs/limits.md gives the reasons, and `units` bounds the quantities."""

FILE_BYTES = 256 * 2**20
NESTING = 64
ALIAS_VALUES = 5_000_000

DEMANDS_PER_BATCH = 2_000
NAME_CHARACTERS_PER_BATCH = 200_000
COUNT = 1_000_000_000
HOPS = 32
UPF_REPLICAS = 256
RESOURCES_PER_OEN = 64
PENALTY_PERCENT = 1_000
HEADROOM_PERCENT = 1_000
TRACKING_AREAS = 10_000
STATIONS_PER_AREA = 1_000
PEERS = 2_048

OBJECT_NAME = 253
SHORT_NAME = 63
RESOURCE_NAME = 317
LABEL = 200
DNN = 100
QUERY = 4_096

MONEY = 10**11
# With the largest penalties and four decimals, every sum of money then fits in 63 bits.
NETWORK_MONEY = 10**13
# The solvers keep tables of OENs by apps.
OEN_APP_PAIRS = 5_000_000
# Each pair of a demand and a destination in its reach takes about a hundred bytes.
OPTIONS = 20_000_000
