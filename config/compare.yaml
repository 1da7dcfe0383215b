# `make compare`: every scheme on smooth and rough data. docs/which-scheme.md has the findings.
version: 1
title: Which scheme?

seed: 0
points: 2048
norm: 1
kind: work
schemes: [lri, lie, strang, exponential, lri2, lri-symmetric, lri-two-step, lri-nonresonant,
          lri-symplectic, lri-gauge, lri-lossless, splitting4, splitting4-optimised, splitting6,
          lawson4]
# Typical steps. Powers of two would all share one resonance.
tau: [1/7, 1/17, 1/31, 1/61, 1/127, 1/251, 1/509, 1/1021, 1/2039, 1/4093,
      1/8191, 1/16381, 1/32749]

studies:
  smooth:
    title: "{equation}, smooth data"
    tau: [1/7, 1/17, 1/31, 1/61, 1/127, 1/251, 1/509, 1/1021, 1/2039, 1/4093]
    initial: &smooth {kind: formula, formula: cos(x) / (2 + sin(x)) + 0.3i * sin(2*x)}
    points: 256
  rough: &rough
    title: "{equation}"
    initial: {kind: rough, theta: [3, 2, 1.5]}
    reference: {scheme: strang, steps: 1048573}
  rough-worst:
    <<: *rough
    title: "{equation}, resonant steps"
    tau: {resonant: [5, 7, 10, 14, 20, 28, 40, 57, 80, 113, 160, 226, 320]}
  rough-2d:
    title: "{equation} in 2D, ϑ = {theta}"
    initial: {kind: rough, theta: 2.5}
    points: [128, 128]
    normalise: max
    schemes: [lri, lie, strang, exponential, lri2, lri-symmetric, lri-two-step, lri-nonresonant,
              splitting4, lawson4]
    tau: [1/7, 1/17, 1/31, 1/61, 1/127, 1/251, 1/509, 1/1021, 1/2039, 1/4093]
    reference: {scheme: strang, steps: 65537}
  rough-3d:
    title: "{equation} in 3D, ϑ = {theta}"
    initial: {kind: rough, theta: 3}
    points: [32, 32, 32]
    normalise: max
    schemes: [lri, lie, strang, exponential, lri2, lri-symmetric, lri-two-step, lri-nonresonant,
              splitting4, lawson4]
    tau: [1/7, 1/17, 1/31, 1/61, 1/127, 1/251, 1/509]
    reference: {scheme: splitting4, steps: 2053}
  square-noise:
    title: u², noise, dealiased
    equation: {kind: square}
    initial: {kind: noise}
    points: 512
    norm: 0
    dealias: true
    schemes: [lri, lie, strang, exponential, lri-symmetric, splitting4, lawson4]
    reference: {scheme: lawson4, steps: 400009}
  square-smooth:
    title: u², smooth data
    equation: {kind: square}
    initial: {kind: smooth}
    points: 256
    norm: 0
    schemes: [lri, lie, strang, exponential, lri-symmetric, splitting4, lawson4]
    tau: [1/7, 1/17, 1/31, 1/61, 1/127, 1/251, 1/509, 1/1021, 1/2039]

  drift-smooth: &drift
    kind: drift
    title: smooth data
    initial: *smooth
    points: 256
    t_end: 2000
    tau: 0.02
    samples: 1000
  drift-rough:
    <<: *drift
    title: "ϑ = {theta}"
    initial: {kind: rough, theta: 2}
  drift-resolved:
    <<: *drift
    title: "ϑ = {theta}, {points} points, τ < π/K²"
    initial: {kind: rough, theta: 2}
    points: 32
    tau: 0.01

  sine: &sine
    kind: convergence
    title: sin x
    slopes: [1, 2]
    equation: {kind: power, p: [1, 3/4, 1/2, 1/4]}
    initial: {kind: formula, formula: sin(x)}
    schemes: [lri, lie, strang, exponential, lri-gauge]
    tau: {start: 1/512, stop: 1, step: 1/512}
    reference: {scheme: strang}
  turned-sine:
    <<: *sine
    title: exp(-2i) sin x
    equation: {kind: power, p: [3/4, 1/2, 1/4]}
    initial: {kind: formula, formula: exp(-2i) * sin(x)}
    schemes: [lri, lri-gauge]

figures:
  work:
    studies: [smooth, rough]
    caption: Error against CPU time for the cubic equation in one dimension.
  work-worst:
    studies: [rough-worst]
    caption: The same at the resonant steps π/m².
  work-other:
    studies: [rough-2d, rough-3d, square-smooth, square-noise]
    caption: Error against CPU time in two and three dimensions, and for the nonlinearity u².
  drift:
    studies: [drift-smooth, drift-rough, drift-resolved]
    caption: The largest change of mass and energy up to each time, for the cubic equation.
  figure9-gauge:
    studies: [sine]
    dotted_guides: true
    caption: The paper's figure 9 with lri-gauge added.
  branch-cut:
    studies: [turned-sine]
    caption: The same data turned by a constant phase, so that the solution crosses the branch cut of lri.
