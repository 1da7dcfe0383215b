# GLIMPSE (G. Maierhofer, doi:10.5281/zenodo.15733738): its sweep over μ for Feng, Maierhofer and
# Schratz, arXiv:2302.00383. long-times.yaml has our own experiment on that paper.
studies:
  glimpse-mu:
    kind: mu
    title: "GLIMPSE's data: ϑ = {theta}, T = 1/μ, τ = {tau}"
    equation: {mu: [1/4, 1/16, 1/64]}
    t_end: 1/mu
    initial: {kind: rough, theta: 2}
    noise: matlab
    seed: 10
    normalise: none
    cut_from: 4096
    points: 1024
    norm: {index: 1, weight: max, scale: mean}
    schemes: [lri, lri-symmetric, lie, strang, lri-nonresonant, lri-nonresonant-symmetric]
    tau: 1/20
    reference: {scheme: lri-symmetric, tau: 1e-3, points: 4096, cut: true}
    slopes: [1]
    expected: glimpse-mu.csv
figures:
  glimpse-mu:
    title: GLIMPSE, long times
    studies: glimpse-mu
    caption: >-
      Our curves, and as squares the errors stored with GLIMPSE (Maierhofer,
      doi:10.5281/zenodo.15733738). The orders are those in μ.
claims:
  nonresonant-gains-mu-glimpse:
    figure: glimpse-mu
    says: >-
      On its authors' data, the error of lri-nonresonant at the time 1/μ falls at least like μ.
      (We knew their errors when we added this claim.)
    test: at-least
    studies: glimpse-mu
    schemes: lri-nonresonant
