# yaml-language-server: $schema=study.schema.json
# The source is what (1 + t²) sin x leaves over in the cubic equation, so that is its solution.
studies:
  manufactured:
    equation:
      source: (2i*t - 1 - t^2) * sin(x) - (1 + t^2)^3 * sin(x)^3
    initial: sin(x)
    points: 32
    t_end: 1
    schemes: [lri, lri2, strang]
    tau: {start: 2^-7, stop: 2^-10}
    reference: {exact: (1 + t^2) * sin(x)}
