# yaml-language-server: $schema=study.schema.json
# A soliton of second order in a fibre with third-order dispersion. Here t is the distance.
studies:
  fibre:
    equation: {mu: -1, dispersion: k^2/2 + 0.02*k^3}
    initial: 2 * sech(x)
    points: 512
    length: 40
    t_end: 1
    schemes: [strang, lawson4]
    tau: {start: 2^-8, stop: 2^-11}
