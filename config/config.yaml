# The numerical section of Ostermann and Schratz (2018). docs/configuration.md explains the keys.
version: 1
title: The experiments of Ostermann and Schratz (2018)
include: claims.yaml
record: paper # Any difference from the recorded values makes the run a changed experiment.
introduction: >-
  The paper proposes an integrator, called lri here, for i ∂u/∂t = −Δu + μ f(u), where f is |u|^(2p) u
  (cubic for p = 1, quintic for p = 2) or u². It compares lri with Lie splitting, Strang splitting and
  the classical exponential integrator. Its random data have Fourier modes of the size |k|^(−ϑ), so a
  smaller ϑ is rougher. With the data as printed, lri has order one from ϑ = 2 on and is far ahead for
  u², but on rough cubic and quintic data it is no more accurate than the splittings.
remarks:
  - >-
    The paper's scheme for the nonlinearity |u|² does not converge as printed, since it counts the mean
    twice. lownls has the corrected scheme. None of the paper's figures uses it.
  - >-
    The paper gives its grid twice, as 2048 points and as a spacing that means 1024 points. Sections
    are numbered as in the authors' manuscript, whose introduction has no number.

# Defaults for every study.
seed: 0
points: 2048
t_end: 1
schemes: [lri, lie, strang, exponential]
tau: {start: 1/512, stop: 1, step: 1/512}

studies:
  cubic-theta1.5:
    title: "{equation}, ϑ = {theta}"
    equation: {kind: power, mu: 1, p: 1}
    initial: {kind: rough, theta: 1.5}
    norm: 1
    reference: self
    slopes: [1/2, 1]
  cubic-theta2:
    title: "{equation}, ϑ = {theta}"
    equation: {kind: power, mu: 1, p: 1}
    initial: {kind: rough, theta: 2}
    norm: 1
    reference: self
    slopes: [1/2, 1]
  cubic-theta3:
    title: "{equation}, ϑ = {theta}"
    equation: {kind: power, mu: 1, p: 1}
    initial: {kind: rough, theta: 3}
    norm: 1
    reference: self
    slopes: [1, 2]
  cubic-theta5:
    title: "{equation}, ϑ = {theta}"
    equation: {kind: power, mu: 1, p: 1}
    initial: {kind: rough, theta: 5}
    norm: 1
    reference: {scheme: strang}
    slopes: [1, 2]
  quintic-theta1.5:
    title: "{equation}, ϑ = {theta}"
    equation: {kind: power, mu: 1, p: 2}
    initial: {kind: rough, theta: 1.5}
    norm: 1
    reference: self
    slopes: [1/4, 1]
  quintic-theta2:
    title: "{equation}, ϑ = {theta}"
    equation: {kind: power, mu: 1, p: 2}
    initial: {kind: rough, theta: 2}
    norm: 1
    reference: self
    slopes: [1/2, 1]
  quintic-theta3:
    title: "{equation}, ϑ = {theta}"
    equation: {kind: power, mu: 1, p: 2}
    initial: {kind: rough, theta: 3}
    norm: 1
    reference: self
    slopes: [1, 2]
  quintic-theta5:
    title: "{equation}, ϑ = {theta}"
    equation: {kind: power, mu: 1, p: 2}
    initial: {kind: rough, theta: 5}
    norm: 1
    reference: {scheme: strang}
    slopes: [1, 2]
  square-smooth:
    title: "smooth data, μ = {mu}"
    equation: {kind: square, mu: 1}
    initial: {kind: formula, formula: sin(x) * cos(x)}
    normalise: l2
    norm: 0
    reference: {scheme: strang}
    slopes: [1, 2]
  square-rough:
    title: "noise, μ = {mu}"
    equation: {kind: square, mu: 1}
    initial: {kind: noise}
    norm: 0
    reference: self
    slopes: [1/2, 1]
  weak-smooth:
    title: "smooth data, μ = {mu}, T = {t_end}"
    equation: {kind: square, mu: 0.01}
    initial: {kind: formula, formula: sin(x) * cos(x)}
    normalise: l2
    t_end: 10
    norm: 0
    reference: {scheme: strang}
    slopes: [1, 2]
  weak-rough:
    title: "noise, μ = {mu}, T = {t_end}"
    equation: {kind: square, mu: 0.01}
    initial: {kind: noise}
    t_end: 10
    norm: 0
    reference: self
    slopes: [1/2, 1]
  sine-p1:
    title: "p = {p}"
    equation: {kind: power, mu: 1, p: 1}
    initial: {kind: formula, formula: sin(x)}
    norm: 1
    reference: {scheme: strang}
    slopes: [1, 2]
  sine-p0.75:
    title: "p = {p}"
    equation: {kind: power, mu: 1, p: 0.75}
    initial: {kind: formula, formula: sin(x)}
    norm: 1
    reference: {scheme: strang}
    slopes: [1, 2]
  sine-p0.5:
    title: "p = {p}"
    equation: {kind: power, mu: 1, p: 0.5}
    initial: {kind: formula, formula: sin(x)}
    norm: 1
    reference: {scheme: strang}
    slopes: [1, 2]
  sine-p0.25:
    title: "p = {p}"
    equation: {kind: power, mu: 1, p: 0.25}
    initial: {kind: formula, formula: sin(x)}
    norm: 1
    reference: {scheme: strang}
    slopes: [1, 2]

styles:
  lri: {label: exponential-type integrator (lri)}
  lie: {label: Lie splitting}
  strang: {label: Strang splitting}
  exponential: {label: classical exponential integrator}

figures:
  figure1:
    title: Figure 1
    kind: initial
    studies: [cubic-theta1.5, cubic-theta5]
    titles: ["ϑ = {theta}", "ϑ = {theta}"]
    caption: One draw of noise, smoothed with ϑ = {theta}, and normalised in L².
  figure2:
    title: Figure 2
    studies: [cubic-theta1.5, cubic-theta2]
    caption: The {equation} equation on rough data with ϑ = {theta}. Each scheme is its own reference.
  figure3:
    title: Figure 3
    studies: [cubic-theta3, cubic-theta5]
    caption: The {equation} equation on rough data with ϑ = {theta}, against self-references (left) and Strang splitting (right).
  figure4:
    title: Figure 4
    studies: [quintic-theta1.5, quintic-theta2]
    caption: The {equation} equation on rough data with ϑ = {theta}. Each scheme is its own reference.
  figure5:
    title: Figure 5
    studies: [quintic-theta3, quintic-theta5]
    caption: The {equation} equation on rough data with ϑ = {theta}, against self-references (left) and Strang splitting (right).
  figure6:
    title: Figure 6
    studies: [square-smooth]
    caption: The nonlinearity u² from sin x cos x, against Strang splitting.
  figure7:
    title: Figure 7
    studies: [square-rough]
    caption: The nonlinearity u² from unsmoothed noise. Each scheme is its own reference.
    styles:
      lri: {marker: x, line: none}
      lie: {line: none}
      strang: {line: none}
      exponential: {marker: D, line: none}
  figure8:
    title: Figure 8
    studies: [weak-smooth, weak-rough]
    caption: >-
      The nonlinearity u² with μ = {mu} up to T = {t_end}, from sin x cos x against Strang splitting (left),
      and from unsmoothed noise against self-references (right).
  figure9:
    title: Figure 9
    studies: [sine-p1, sine-p0.75, sine-p0.5, sine-p0.25]
    caption: The power equation from sin x with p = {p}, against Strang splitting.
    dotted_guides: true

# A second reading of the paper. A run with --figure or with changed values leaves it out.
variations:
  mean-kept:
    title: mean kept
    description: >-
      This reading is a hypothesis that we found after the verdicts were known. The paper prints a
      smoothing that removes the mean of the noise. If the mean is kept, against the printed formula,
      the data are a constant with a small rough perturbation, and on those lri mostly leads. The paper's
      figures may have been made that way. No threshold, seed or fit window was moved.
    set: {keep_mean: true}
    claims: all
    figures: [figure1, figure2, figure3, figure4, figure5]
    compare: [figure2, figure4]
