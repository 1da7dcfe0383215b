# `make audit`: every claim of the paper under every reading of its text, the data on which lri
# wins, the theorems, and the pitfalls of the references. docs/audit.md has the findings.
version: 1
title: Ostermann and Schratz (2018), audited
include: config.yaml
new_experiment: true
introduction: >-
  This audit asks which verdicts on the paper's claims depend on our conventions. The paper's
  integrator is called lri here, and its random data are the rougher the smaller ϑ is. Every claim is
  judged on eight seeds, and again under each other reading of the paper's text. One reading keeps the
  mean of the noise, which the paper's formula removes; it is a hypothesis that we found after the
  verdicts were known. Further experiments follow the paper's nine figures.

seed: &seeds [0, 1, 2, 3, 4, 5, 6, 7]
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

  # When lri wins: a rough perturbation of a constant, and of a plane wave. We chose this experiment
  # after we had found that keeping the mean changes the verdicts.
  constant-cubic: &perturbed
    title: "{equation}, background {initial.background}"
    initial: {kind: rough, theta: 1.5, background: "1"}
    sweep: {initial.rough_fraction: [1, 0.8, 0.3, 0.04, 0.004, 0.0004]}
    seed: 0
    norm: 1
    schemes: [strang, lri, lri2]
    reference: {scheme: strang}
  constant-quintic: {<<: *perturbed, equation: {p: 2}}
  wave-cubic: &wave
    <<: *perturbed
    initial: {kind: rough, theta: 1.5, background: exp(i*x)}
  wave-quintic: {<<: *wave, equation: {p: 2}}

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
  # The readings. Each judges all claims, and differs from its `base` in one convention.
  seed-0: {title: seed 0, convention: the seed, set: {seed: 0}, claims: all}
  points-1024:
    <<: &reading {base: seed-0, claims: all}
    title: 1024 points
    convention: the grid
    set: {points: 1024}
  normalise-mean: &normalisation
    <<: *reading
    title: mean of |u|² = 1
    convention: the normalisation
    set: {normalise: mean}
    unchanged: [sine-p1, sine-p0.75, sine-p0.5, sine-p0.25] # the paper does not normalise sin x
  normalise-sum: {<<: *normalisation, title: sum of |u|² = 1, set: {normalise: sum}}
  normalise-max: {<<: *normalisation, title: max of |u| = 1, set: {normalise: max}}
  fourier-noise:
    <<: *reading
    title: noise drawn by mode
    convention: the noise
    set: {noise: fourier}
  true-regularity:
    <<: *reading
    title: true regularity
    convention: the regularity
    set: {true_regularity: true}
  equal-steps: &last-step
    <<: *reading
    title: equal steps
    convention: the last step
    set: {last_step: equalise}
  dividing-steps: {<<: *last-step, title: steps that divide T, set: {last_step: skip}}
  weight-bessel: &weight
    <<: *reading
    title: weight 1 + k²
    convention: the norm
    set: {norm: {weight: bessel}}
    unchanged: [square-smooth, square-rough, weak-smooth, weak-rough] # L² has no weight
  weight-max: {<<: *weight, title: "weight max(1, k²)", set: {norm: {weight: max}}}
  fit-0.02: &window
    <<: *reading
    title: τ ≤ 0.02
    convention: the fit window
    set: &to-0_02 {fit_below: 0.02}
  fit-0.05: {<<: *window, title: τ ≤ 0.05, set: &to-0_05 {fit_below: 0.05}}
  fit-0.3: {<<: *window, title: τ ≤ 0.3, set: &to-0_3 {fit_below: 0.3, tau: {stop: 1}}}
  fit-1: {<<: *window, title: τ ≤ 1, set: &to-1 {fit_below: 1, tau: {stop: 1}}}
  mean-kept-seed-0:
    <<: *reading
    title: mean kept, seed 0
    convention: the mean
    set: {keep_mean: true}
  mean-kept: # as in config.yaml, but with eight seeds and without a folder of its own
    base: mean-kept-seed-0
    title: mean kept, 8 seeds
    convention: the seed
    set: {seed: *seeds}
    figures: []
    compare: []
  mean-kept-1024:
    <<: &with-the-mean {base: mean-kept-seed-0, claims: all}
    title: mean kept, 1024 points
    convention: the grid
    set: {points: 1024}
  mean-kept-fit-0.02: &window-with-the-mean
    <<: *with-the-mean
    title: mean kept, τ ≤ 0.02
    convention: the fit window
    set: *to-0_02
  mean-kept-fit-0.05: {<<: *window-with-the-mean, title: "mean kept, τ ≤ 0.05", set: *to-0_05}
  mean-kept-fit-0.3: {<<: *window-with-the-mean, title: "mean kept, τ ≤ 0.3", set: *to-0_3}
  mean-kept-fit-1: {<<: *window-with-the-mean, title: "mean kept, τ ≤ 1", set: *to-1}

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
  # Runs that are long enough to time, with prime step counts.
  timed:
    set:
      kind: work
      tau: [1/127, 1/163, 1/211, 1/269, 1/347, 1/449, 1/577, 1/743, 1/953, 1/1223, 1/1571, 1/2027]
      sweep: {initial.rough_fraction: [1, 0.04, 0.004, 0.0004]}
    studies: [constant-cubic, constant-quintic, wave-cubic, wave-quintic]
  dealiased:
    set: {dealias: true}
    studies: [limit-square, limit-abs-square, limit-cubic]

figures:
  background:
    kind: ratio
    studies: [constant-cubic, constant-quintic, wave-cubic, wave-quintic]
    share_y: true
    xlabel: &fraction fraction of the mass outside the background
    caption: >-
      Rough data (ϑ = 3/2) on a constant and on a plane wave, at the paper's steps up to 0.1. Above 1,
      a scheme is more accurate than Strang splitting. With the mean kept, the paper's data are at
      the left end of the top row.
  background-timed:
    kind: ratio
    studies: [constant-cubic+timed, constant-quintic+timed, wave-cubic+timed, wave-quintic+timed]
    share_y: true
    xlabel: *fraction
    caption: The same data at shorter steps, with the errors compared at equal CPU time.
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
