# `make audit`: the paper's studies over eight seeds, other readings of its text, its theorems,
# and the traps of its references. docs/audit.md has the findings.
version: 1
title: Ostermann and Schratz (2018), audited
include: config.yaml
new_experiment: true

seed: [0, 1, 2, 3, 4, 5, 6, 7]
tau: {start: 1/512, stop: 1/10, step: 1/512} # the range that claims are judged on
reference: {budget: 434323}

studies:
  # The theorems. With true_regularity the data have theta - norm derivatives to spare. lri
  # neglects frequencies of size |k|, so a grid with modes up to K looks smooth to it once
  # tau < 1/K; the steps stay above that, and the references go 16 times below it.
  power-1d: &theorem
    title: "1D, {points} points"
    equation: {kind: power, mu: 1, p: [1, 2, 3]}
    initial: {kind: rough, theta: [1.25, 1.5, 1.75, 2]}
    true_regularity: true
    normalise: max # in L², the nonlinearity would fade with the dimension and with p
    seed: 0
    points: 4096
    norm: 1
    schemes: [lri]
    tau: {start: 2^-9, stop: 2^-4}
    fit_below: 1
    reference: {scheme: self, budget: 32771}
  power-2d:
    <<: *theorem
    title: "2D, {points} points"
    initial: {kind: rough, theta: [1.75, 2, 2.25, 2.5]}
    points: [256, 256]
    norm: 1.5
    t_end: 1/2
    tau: {start: 2^-6, stop: 2^-3}
    reference: {scheme: self, budget: 1031}
  power-3d:
    <<: *theorem
    title: "3D, {points} points"
    initial: {kind: rough, theta: [2.25, 2.5, 2.75, 3]}
    points: [64, 64, 64]
    norm: 2
    t_end: 1/2
    tau: {start: 2^-5, stop: 2^-3}
    reference: {scheme: self, budget: 257}
  square-1d: &quadratic
    <<: *theorem
    title: u², dealiased
    equation: {kind: square, mu: 1}
    initial: {kind: rough, theta: [1, 1.25, 1.5, 2]}
    points: 2048
    dealias: true
    schemes: [lri, strang]
    tau: {start: 2^-8, stop: 2^-4}
    reference: {scheme: lri, budget: 32771}
  abs-square-1d:
    <<: *quadratic
    title: "|u|², dealiased"
    equation: {kind: abs-square, mu: 1}

  # The worst case. These two experiments are ours, and were chosen after the verdicts were known.
  # First the paper's own data, at the steps π/m².
  resonant-cubic: &resonant
    title: "{equation}"
    initial: {kind: rough, theta: [1.5, 2]}
    norm: 1
    schemes: [lri, lie, strang]
    tau: {resonant: {start: 6, stop: 40}}
    reference: {scheme: strang}
    slopes: [1/2, 1]
  resonant-quintic:
    <<: *resonant
    title: "{equation}"
    equation: {p: 2}
  # Then single resonant modes on the paper's smoothest data. A function of x alone is one in 2D
  # and 3D too, so the worst case there is no better.
  worst-cubic: &worst
    kind: response
    title: "{equation}"
    initial: {kind: rough, theta: 5}
    normalise: max
    points: 1024
    schemes: [lri, lri-lossless, lie, lri2, strang]
    tau: {resonant: [5, 7, 10, 14, 20]}
  worst-square: &worst-quadratic
    <<: *worst
    title: u²
    equation: {kind: square}
    schemes: [lri, lie, strang]
  worst-abs-square:
    <<: *worst-quadratic
    title: "|u|²"
    equation: {kind: abs-square}

  # The error of the grid itself, for the same functions as under the variation `grids`.
  space-cubic:
    kind: space
    title: "{equation}"
    initial: {kind: rough, theta: [1.5, 2, 3, 5]}
    seed: 0
    grids: [1024, 2048, 4096]
    norm: 1
    schemes: [strang]
    tau: 1/32003
    reference: {scheme: strang, steps: 74509, points: 16384}

  printed:
    title: "|u|², as printed and corrected"
    equation: {kind: abs-square, mu: 1}
    initial: {kind: formula, formula: 0.3 + 0.2i + 0.4*sin(x) + 0.2i*cos(2*x)}
    points: 64
    schemes: [lri, lri-printed]
    tau: {start: 2^-4, stop: 2^-10}

  resonance:
    kind: spectrum
    title: "{equation}, ϑ = {theta}"
    initial: {kind: rough, theta: 1.5}
    seed: 0
    norm: 1
    schemes: [lie, strang, lri]
    tau: [2^-16, 2^-18, 1/262139, 2^-19]
    reference: {scheme: strang, steps: 1048573}

  limit-square: &limit
    title: u²
    equation: {kind: square, mu: 1}
    initial: {kind: noise}
    seed: 0
    points: 64
    tau: {start: 2^-4, stop: 2^-16}
    reference: {scheme: lawson4, steps: 100003}
    slopes: []
  limit-abs-square:
    <<: *limit
    title: "|u|²"
    equation: {kind: abs-square, mu: 1}
  limit-cubic:
    <<: *limit
    title: "{equation}"
    equation: {kind: power, mu: 1, p: 1}
    schemes: [lri, lie, strang, exponential, lri-symplectic]

variations:
  mean-kept: {figures: [], compare: []}
  # Other readings of the text, for the claims that seed 0 does not reproduce.
  points-1024:
    set: {seed: 0, points: 1024}
    claims: &failed
      - rough-lri-preferable
      - cubic-splitting-zigzag
      - cubic-exponential-order1
      - cubic-exponential-irregular
      - cubic-lri-order1-roughest
      - cubic-lri-small-roughest
      - quintic-splitting-zigzag
      - quintic-exponential-order1
      - quintic-exponential-irregular
      - quintic-lri-much-smaller
      - sine-lie-deteriorates
  normalise-mean: {set: {seed: 0, normalise: mean}, claims: *failed}
  normalise-sum: {set: {seed: 0, normalise: sum}, claims: *failed}
  normalise-max: {set: {seed: 0, normalise: max}, claims: *failed}
  fourier-noise: {set: {seed: 0, noise: fourier}, claims: *failed}
  true-regularity: {set: {seed: 0, true_regularity: true}, claims: *failed}
  equal-steps: {set: {seed: 0, last_step: equalise}, claims: *failed}
  dividing-steps: {set: {seed: 0, last_step: skip}, claims: *failed}

  # Seed 0 against self-references, and against Strang splitting with steps below π/K².
  self:
    set: {seed: 0}
    studies: &self-referenced
      - cubic-theta1.5
      - cubic-theta2
      - cubic-theta3
      - quintic-theta1.5
      - quintic-theta2
      - quintic-theta3
      - square-rough
      - weak-rough
  common:
    set: {seed: 0, title: against the common reference, reference: {scheme: strang, tau: 1/1048573}}
    studies: *self-referenced
  # How much the paper's figures owe to the grid: one function on three grids.
  grids:
    set: {seed: 0, noise: nested, sweep: {points: [1024, 2048, 4096]}}
    studies: [cubic-theta1.5, cubic-theta2, cubic-theta3, cubic-theta5,
              quintic-theta1.5, quintic-theta2, quintic-theta3, quintic-theta5,
              square-smooth, square-rough, weak-smooth, weak-rough,
              sine-p1, sine-p0.75, sine-p0.5, sine-p0.25]
  dealiased:
    set: {dealias: true}
    studies: [limit-square, limit-abs-square, limit-cubic]

figures:
  theorem-power:
    kind: regularity
    studies: [power-1d, power-2d, power-3d]
    beside: [worst-cubic, worst-cubic, worst-cubic]
    caption: >-
      The order of lri in H^r on random data with γ more derivatives, and in the worst case for
      p = 1. The theorem promises at least γ.
  theorem-quadratic:
    kind: regularity
    studies: [square-1d, abs-square-1d]
    beside: [worst-square, worst-abs-square]
    caption: Both quadratic equations. The theorems promise lri order one from γ = 0 on.
  resonant-steps:
    studies: [resonant-cubic, resonant-quintic]
    caption: The paper's roughest data at the steps π/m², for eight seeds.
  worst-case:
    studies: [worst-cubic, worst-square, worst-abs-square]
    caption: The order that the worst single mode leaves, on eight smooth backgrounds.
  printed:
    studies: [printed]
    caption: The scheme for |u|² as the paper prints it, and with the mean counted once.
  common:
    studies: [cubic-theta1.5+self, cubic-theta2+self, cubic-theta3+self, quintic-theta1.5+self,
              quintic-theta2+self, quintic-theta3+self, square-rough+self, weak-rough+self]
    beside: [cubic-theta1.5+common, cubic-theta2+common, cubic-theta3+common, quintic-theta1.5+common,
             quintic-theta2+common, quintic-theta3+common, square-rough+common, weak-rough+common]
    caption: Each scheme against itself (colour) and against one converged solution (black), for seed 0.
  grids:
    studies: [cubic-theta1.5+grids, cubic-theta2+grids, cubic-theta3+grids, square-rough+grids]
    caption: One random function on 1024, 2048 and 4096 points.
  grid-error:
    studies: [space-cubic]
    caption: The H¹ distance from the solution on 16384 points.
  resonance:
    studies: [resonance]
    caption: >-
      The error of each mode. Steps of 2⁻¹⁶ and 2⁻¹⁸ excite the same modes alike, so comparing
      them shows nothing; a prime step count excites others, and 2⁻¹⁹ is below π/K² and excites none.
  one-limit:
    studies: [limit-square, limit-abs-square, limit-cubic,
              limit-square+dealiased, limit-abs-square+dealiased, limit-cubic+dealiased]
    titles: [u², "|u|²", cubic, "u², dealiased", "|u|², dealiased", "cubic, dealiased"]
    caption: Noise on 64 points. Schemes built on ∂⁻¹ level off at a limit of their own (top), unless dealiased (bottom).
