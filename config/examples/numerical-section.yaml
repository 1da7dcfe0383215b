# yaml-language-server: $schema=study.schema.json
# The numerical section of a paper on a new scheme, the one in midpoint.py. Running this study runs
# the code in that file and in observables.py.
title: The exponential midpoint rule on rough data
math: true

# Defaults for every study.
equation: {kind: power, mu: 1, p: 1}
points: 1024
t_end: 1
schemes: [midpoint.py, lri2]
tau: {start: 2^-4, stop: 2^-8}
true_regularity: true

studies:
  # The largest error over time, at three regularities. Both norms are taken of the same runs.
  errors:
    initial: {kind: rough, theta: [2, 3, 5]}
    sweep: {norm: [0, 1]}
    error_over_time: max
  regularity:
    initial: {kind: rough, theta: [1.5, 2, 3, 4, 5]}
    schemes: [midpoint.py, lri]
    norm: 1
  work:
    kind: work
    initial: {kind: rough, theta: 5}
    schemes: [midpoint.py, lri2, strang]
    norm: 1
  # Any key can be swept by its dotted name. The error is the root mean square over the seeds.
  dispersion:
    initial: {kind: rough, theta: 6}
    points: 64
    sweep: {equation.dispersion: [1, 0.1]}
    seed: {start: 0, stop: 199}
    average: rms
  growth:
    kind: observables
    observables: {H2: {norm: 2}, momentum: "observables.py:momentum"}
    equation: {dispersion: 0.01}
    initial: {kind: rough, theta: 6}
    points: 256
    schemes: midpoint.py
    tau: 2^-8
    t_end: 40
    seed: {start: 0, stop: 15}
    average: mean

styles:
  midpoint: {label: exponential midpoint}
  lri: {label: '$\mathrm{LRI}_1$'}
  lri2: {label: '$\mathrm{LRI}_2$'}
  strang: {label: Strang}

figures:
  errors:
    studies: errors
    overlay: theta
    titles: ['Errors in $L^2$', 'Errors in $H^1$']
    share_y: true
    caption: The largest error over time, for data of three regularities.
  regularity:
    kind: regularity
    studies: regularity
    titles: [Order against regularity]
  work:
    studies: work
    titles: [Work and precision]
    size: [3.4, 3.2]
    font_size: 8
    dpi: 600
  dispersion:
    studies: dispersion
    overlay: equation.dispersion
    titles: [Two dispersions]
    xlabel: 'step $\tau$'
    ylabel: root-mean-square error
    caption: The root mean square over the seeds, with its 95% interval.
  growth:
    studies: growth
    titles: [Growth under weak dispersion, The momentum]
    caption: The mean over the seeds, with its 95% interval. The equation keeps the momentum.
