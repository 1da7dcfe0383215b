# Feng, Maierhofer and Schratz, arXiv:2302.00383: for data of size ε and up to times 1/ε², their
# non-resonant scheme cuts the error of the classical one by the factor ε². Here that is μ.
studies:
  long-times:
    kind: mu
    title: "T = 1/μ, τ = {tau}"
    equation: {mu: [1/4, 1/8, 1/16, 1/32, 1/64]}
    t_end: 1/mu
    initial: {kind: rough, theta: 4}
    true_regularity: true
    seed: [0, 1, 2, 3]
    points: 128
    norm: 1
    schemes: [lri, lri-nonresonant]
    tau: 1/100
    slopes: [1]
figures:
  long-times:
    title: Long times
    studies: long-times
    caption: Our experiment on arXiv:2302.00383, for four seeds. The orders are those in μ.
claims:
  nonresonant-gains-mu:
    figure: long-times
    says: At the time 1/μ the error of lri-nonresonant falls at least like μ.
    test: at-least
    studies: long-times
    schemes: lri-nonresonant
  lri-gains-nothing:
    figure: long-times
    says: That of lri does not fall with μ.
    test: no-convergence
    studies: long-times
    schemes: lri
