# yaml-language-server: $schema=study.schema.json
# The KdV equation with three schemes of your own, all from kdv.py. Running this study runs its code.
studies:
  kdv:
    equation: {kind: semilinear, f: kdv.py, dispersion: -k^3}
    initial: cos(x) + sin(2*x)/2
    points: 64
    t_end: 1
    schemes:
      - {name: kdv-first, file: kdv.py, function: kdv_first}
      - {name: kdv-second, file: kdv.py, function: kdv_second}
      - {name: kdv-midpoint, file: kdv.py, function: kdv_midpoint}
    tau: {start: 2^-8, stop: 2^-12}
