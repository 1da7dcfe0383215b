# GLIMPSE (G. Maierhofer, doi:10.5281/zenodo.15733738): the Korteweg-de Vries equation, with complex
# data. The equation and its schemes are those of the example.
studies:
  glimpse-kdv:
    title: "KdV, ϑ = {theta}, {points} of {cut_from} modes"
    equation: {kind: semilinear, f: ../examples/kdv.py, dispersion: -k^3}
    initial: {kind: rough, theta: 4}
    noise: matlab
    seed: 10
    zero_mean: true
    normalise: mean
    cut_from: 1024
    points: 64
    norm: {index: 0, scale: mean}
    schemes:
      - {name: kdv-first, file: ../examples/kdv.py, function: kdv_first}
      - {name: kdv-second, file: ../examples/kdv.py, function: kdv_second}
      - {name: kdv-midpoint, file: ../examples/kdv.py, function: kdv_midpoint}
    tau: [1/10, 1/20, 1/30, 1/40, 1/50, 1/60, 1/70, 1/80, 1/90, 1/100,
          1/110, 1/120, 1/130, 1/140, 1/150, 1/160, 1/170, 1/180, 1/190, 1/200]
    reference: {scheme: kdv-second, steps: 10000, points: 1024, cut: true}
    expected: glimpse-kdv.csv
figures:
  glimpse-kdv:
    title: GLIMPSE, the KdV equation
    studies: glimpse-kdv
    caption: >-
      Our curves, and as squares the errors stored with GLIMPSE (Maierhofer,
      doi:10.5281/zenodo.15733738), divided by the constant 147.84 that makes them L² errors.
