# GLIMPSE (G. Maierhofer, doi:10.5281/zenodo.15733738): its introductory example, and that for Feng,
# Maierhofer and Schratz, "Long-time error bounds of low-regularity integrators for nonlinear
# Schrödinger equations". The second script says theta = 2, but its stored data have 2.5.
studies:
  glimpse-rough:
    title: "ϑ = {theta}"
    initial: {kind: rough, theta: 1}
    noise: matlab
    seed: 1
    normalise: mean
    points: 2048
    norm: {index: 0, scale: mean}
    schemes: [lri, lri2, lri-symmetric, strang]
    tau: [1/31, 1/89, 1/164, 1/353, 1/585, 1/1000, 1/1837, 1/3263, 1/5994, 1/11180]
    reference: {scheme: lri2, steps: 100000}
    slopes: [1/2]
    expected: glimpse.csv
  glimpse-long:
    title: "ϑ = {theta}, μ = {mu}, T = {t_end}"
    equation: {mu: 1/4}
    initial: {kind: rough, theta: 2.5}
    noise: matlab
    seed: 10
    normalise: none
    points: 256
    t_end: 4
    norm: {index: 1, weight: max, scale: mean}
    schemes: [lri, lie, strang, lri-nonresonant, lri-symmetric]
    tau: [1/10, 1/15, 1/20, 1/30, 1/40, 1/60, 1/80]
    reference: {tolerance: 1e-5}
    expected: glimpse.csv
figures:
  glimpse:
    title: GLIMPSE
    studies: [glimpse-rough, glimpse-long]
    caption: Our curves, and as squares the errors stored with GLIMPSE (Maierhofer, doi:10.5281/zenodo.15733738).
