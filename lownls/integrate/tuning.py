"""The constants of the error estimates and of the searches, each with its reason.

`python -m benchmarks known_solutions estimates time_to_an_answer` shows what a change does.
"""

# The error of the steps

# These schemes can be trusted to estimate their own error. lri2 is often cheaper, but on very
# rough data its error levels off for a while, and its runs agree long before they are right.
SELF_CHECKING = ("strang", "splitting4", "splitting4-optimised", "splitting6", "lawson4")
# The least budget, and the least count of a third run: it leaves room for two primes below.
FEWEST_STEPS = 16
# From one run to the next. With less, the difference of two runs says too little about a scheme
# of order one; with more, the last run overshoots.
STEP_GROWTH = 2.1
# No order is taken to be lower, or runs that hardly converge would give an endless estimate.
SLOWEST_ORDER = 0.25
# A scheme is relied on to converge with its order once it shows this share of it.
ESTABLISHED_SHARE = 0.7
# The estimate is so many times the error that the observed order implies, as that order is noisy.
SAFETY_FACTOR = 1.5
# Two runs that differ by less than this share of their size follow the same solution.
SAME_SOLUTION = 0.05

# The choice of the next run

# The share of the goal that a forecast aims at, so that a near miss does not cost another run.
AIM = 0.75
# What a forecast expects of a scheme that does not show its order yet, as on rough data.
ROUGH_ORDER = 1.5
# Strang joins the search after so many runs in a row that converge below the scheme's order.
PATIENCE = 2
# A scheme that does not lead may spend this share of the leader's remaining work on a run.
PROBE_SHARE = 1 / 6
# Below this relative error the splitting of order six is cheaper than that of order four.
MANY_DIGITS = 1e-9

# The error of the grid

# No sequence of errors is taken to fall more slowly, or what lies beyond it would be endless.
SLOWEST_CONTRACTION = 0.8
# An error below this share of the goal needs no sharper measurement.
CLEARLY_BELOW = 0.5
# A measurement stands once another with shorter steps agrees with it within this factor.
SETTLED_FACTOR = 1.5
# A potential is smoothed from so many times the points an axis. The factor is odd, so that these
# points do not lie as the grid's own do beside a jump. In 3D it would take too much memory.
OVERSAMPLING = {1: 9, 2: 3}

# The choice of the grid

# Data that need more points than this are taken to be too rough.
MOST_DATA_POINTS = 2**21
# Two grids are compared over stretches of time that take at most so many steps. A longer stretch
# could pass through a blow-up, after which no step is short enough.
STEPS_A_STRETCH = 128
# There the steps need only keep to this share of the solution, since both grids take the same.
STRETCH_ACCURACY = 1e-3
# The time at which two grids part is found to within this share of the whole.
TIME_RESOLUTION = 1 / 100
# Refining ends after so many doublings of the points in a row that gain less than two such shares.
MOST_STALLS = 6
# It also ends when a comparison would take more than the budget in steps on so many points, and
# more than so many times the work of the first.
POINTS_A_STEP, MOST_WORK_GROWTH = 16, 64
