# yaml-language-server: $schema=study.schema.json
# A soliton runs into a layer of loss, which takes it out before it can wrap round.
studies:
  absorbing-edge:
    equation: {mu: -1, dispersion: 1/2, potential: -3i * exp(-(abs(x) - 20)^2/9)}
    initial: sech(x) * exp(2i*x)
    points: 256
    length: 40
    t_end: 7
    schemes: [strang, etd4]
    tau: {start: 2^-5, stop: 2^-8}
