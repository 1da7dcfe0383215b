# The files in this folder were written by format version 1. They must never be regenerated.
version: 1
seed: 0
studies:
  stored:
    equation: {kind: power, mu: -1, p: 1}
    initial: {kind: rough, theta: 2}
    points: 64
    t_end: 1
    schemes: [lri, strang]
    tau: [0.1, 0.05, 0.025]
    norm: 1
    reference: {scheme: strang}
