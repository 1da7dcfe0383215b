"""The constants of the error estimates and the searches, each with its reason.

`python -m benchmarks known_solutions unseen_problems estimates time_to_an_answer` shows what a
change does.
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
# A scheme that cannot judge itself is held to a solution with this share of the tolerance.
ANCHOR_SHARE = 1 / 8
# Two runs that differ by less than this share of their size follow the same solution.
SAME_SOLUTION = 0.05

# A term that depends on t is sampled at so many times and points before a search. That takes a
# formula about 3 ms. A function is called once for each time, so it gets fewer.
TIMES_OF_A_FORMULA, TIMES_OF_A_FUNCTION, TIME_PROBE_POINTS = 4096, 1024, 8
# A reference does not know its goal yet. It looks for what costs this share of the solution.
TIME_PROBE_ACCURACY = 1e-4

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
# Twice the points have four times the frequencies, and may be unstable unless their steps are as
# much shorter. So they may go on beyond this many times the steps of the search.
MOST_FINER_STEPS = 4
# A measurement stands once another with shorter steps agrees with it within this factor.
SETTLED_FACTOR = 1.5
# A potential is smoothed from so many times the points an axis. The factor is odd, so that these
# points do not lie as the grid's own do beside a jump. In 3D it would take too much memory.
OVERSAMPLING = {1: 9, 2: 3}
# Smoothing may change V by this share of the grid's highest frequency. Beside a higher wall its
# ripples would be deep enough to trap the solution, so there the finer grid takes point values.
MOST_SMOOTHING = 0.05

# The choice of the grid

# Data that need more points than this are taken to be too rough.
MOST_DATA_POINTS = 2**21
# Refining is not asked to cut the error of a jump at the edge by more than this factor, which
# takes 16 times the points and 256 times the steps.
MOST_JUMP_GAIN = 4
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

# Advice on the grid

# An error below this share of the norm may be round-off: 10^5 steps can lose so much.
NEAR_ROUND_OFF = 1e-10
# No blow-up is suspected of a solution whose peak has not grown by this factor.
PEAK_GROWTH = 1.2

# Giving up

# A search is reviewed from so many steps on, and so many for each radian of nonlinear phase. By
# then a smooth and stable problem has converged, and long steps no longer fill the highest modes.
REVIEW_STEPS, STEPS_A_RADIAN = 1000, 100
# With such a tail the grid is held against a finer one. It is given up if the two differ by such a
# share of the norm; with a smaller error the solution is still of use, and comes with a note.
HOPELESS_TAIL, HOPELESS_GAP = 0.05, 0.25
# A search has stalled if a run leaves more than this share of the error. Order 1/4 would not.
STALLED = 0.85
# Round-off that grows to less than this share of the tolerance will not matter with more steps.
HARMLESS_NOISE = 1e-3
# So many runs are held against each other to test stability, each with a state in memory.
MOST_RUNS_SIDE_BY_SIDE = 5
# An unstable problem is given up once the steps meet the tolerance for this share of the time for
# which round-off does, so that the time that is named is near the best.
NEAR_THE_HORIZON = 0.7
