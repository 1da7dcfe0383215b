# GLIMPSE (G. Maierhofer, doi:10.5281/zenodo.15733738): its comparison of symmetric schemes.
studies:
  glimpse-symmetric:
    title: "ϑ = {theta}, {points} of {cut_from} modes"
    initial: {kind: rough, theta: 2}
    noise: matlab
    seed: 10
    normalise: mean
    cut_from: 256
    points: 64
    norm: {index: 1, weight: max, scale: mean}
    schemes:
      - lri
      - lri-symmetric
      - lri2
      - strang
      - {name: lie-nonlinear-first, nonlinear: [1], linear: [1], first: nonlinear}
      - lri-midpoint
      - lri2-midpoint
    tau: [1/31, 1/89, 1/164, 1/252, 1/353, 1/464, 1/585, 1/715, 1/853, 1/1000]
    reference: {scheme: lri2, steps: 10000, points: 256, cut: true}
    slopes: [1]
    expected: glimpse-symmetric.csv
figures:
  glimpse-symmetric:
    title: GLIMPSE, symmetric schemes
    studies: glimpse-symmetric
    caption: >-
      Our curves, and as squares the errors stored with GLIMPSE (Maierhofer,
      doi:10.5281/zenodo.15733738). They level off at the error that 64 points make in their own modes.
