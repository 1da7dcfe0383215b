# yaml-language-server: $schema=study.schema.json
# A condensate in a harmonic trap that is moved to and fro.
studies:
  shaken-trap:
    equation: {mu: 10, dispersion: 1/2, potential: (x - sin(2*t))^2/2}
    initial: pi^(-1/4) * exp(-x^2/2)
    points: 128
    length: 24
    t_end: 2
    schemes: [strang, splitting4]
    tau: {start: 2^-6, stop: 2^-9}
