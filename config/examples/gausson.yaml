# yaml-language-server: $schema=study.schema.json
# The Gausson, the solitary wave of the logarithmic equation, moving between two boundaries.
studies:
  gausson:
    equation: {kind: density, g: log(rho), mu: -1}
    initial: exp(-x^2/2 + i*x)
    boundary: dirichlet
    points: 257
    domain: [-12, 20]
    schemes: [lie, strang, exponential]
    tau: {start: 2^-5, stop: 2^-9}
