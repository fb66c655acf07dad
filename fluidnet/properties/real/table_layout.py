"""Where each number sits in a real fluid's block.

The main table has rows of x = ln(P / critical pressure) and columns of enthalpy above the row's
coldest liquid. It holds the equation of state continued a little way into the two-phase dome, which
is smooth in these coordinates even at the critical point. So no cell straddles a kink, and the
table has no seams. The saturation line is a separate spline in sqrt(-x), in which it is smooth.
"""

from fluidnet.properties.base import HEADER_SIZE

(
    CRITICAL_PRESSURE,
    CRITICAL_TEMPERATURE,
    CRITICAL_ENTHALPY,
    CRITICAL_DENSITY,
    TRIPLE_PRESSURE,
    TRIPLE_TEMPERATURE,
    HIGHEST_PRESSURE,
    HIGHEST_TEMPERATURE,
    STATED_TEMPERATURE,  # above which the equation of state is extrapolated
    LIQUID_DENSITY,  # densities are stored as logarithms of their ratio to this one
    GAS_SPECIFIC_HEAT,  # a typical one, for first guesses
    ROW_COUNT,
    COLUMN_COUNT,
    ROW_SCALE,  # buckets per unit of x
    COLUMN_SCALE,  # buckets per unit of the square root of a column's enthalpy
    SATURATION_SCALE,  # points per unit of sqrt(-x)
    GUESS_SCALE,  # points per unit of (critical temperature / T)
    LOG_COLDEST,  # ln T at the first bucket
    TEMPERATURE_SCALE,  # buckets per unit of ln T
    # Where the last look-ups fell. Trying those first lets the processor run ahead of the search.
    LAST_ROW,
    LAST_COLD_COLUMN,
    LAST_WARM_COLUMN,  # above the critical enthalpy
    # The offsets of the arrays:
    ROW_BUCKETS,  # the index of a row at or below each bucket
    COLUMN_BUCKETS,
    TEMPERATURE_BUCKETS,  # for each row, a column near each bucket
    ROWS,  # x, P, then the coldest enthalpy and the melting temperature, each with its slope
    COLUMNS,
    NODES,  # T and log density with slopes (x, h, both); viscosity, conductivity with slopes (h)
    SATURATION,  # liquid and vapor enthalpy, each with its slope per point; surface tension
    GUESSES,  # x on the saturation line
    ARRAYS,  # where they start
) = range(HEADER_SIZE, HEADER_SIZE + 31)

ROW_SIZE, NODE_SIZE, SATURATION_SIZE = 6, 12, 5
BUCKET_COUNT, SATURATION_COUNT, GUESS_COUNT, TEMPERATURE_COUNT = 2048, 800, 1024, 256
