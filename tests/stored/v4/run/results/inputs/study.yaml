# The study of this run, with all defaults, included files and settings worked in. To run it again:
#     lownls run study.yaml --out NEW
version: 1
studies:
  stored:
    points: 16
    tau: [0.05, 0.025]
    initial: {kind: rough, theta: 4}
    seed: [0, 1]
    schemes: [lri, files/mine.py]
    equation: {mu: -1}
  growth:
    tau: [0.05, 0.025]
    kind: observables
    initial: {kind: file, path: files/u0.txt}
    schemes: strang
    samples: 3
    observables:
      H1: {norm: 1}
      mass: mass
    equation: {mu: -1}
figures:
  stored: {studies: stored, dpi: 50}
claims:
  first-order: {figure: stored, says: lri has order one., test: order, studies: stored, schemes: lri}
original:
- studies:
    stored:
      initial: {kind: rough, theta: 4}
      schemes: [lri, files/mine.py]
      points: 16
      tau: [0.05, 0.025]
      seed: [0, 1]
    growth:
      initial: {kind: file, path: files/u0.txt}
      schemes: strang
      tau: [0.05, 0.025]
      kind: observables
      samples: 3
      observables:
        H1: {norm: 1}
        mass: mass
  figures:
    stored: {studies: stored, dpi: 50}
  claims:
    first-order: {figure: stored, says: lri has order one., test: order, studies: stored, schemes: lri}
