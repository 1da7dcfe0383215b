# yaml-language-server: $schema=study.schema.json
# The KdV equation u_t + u_xxx = u u_x. It is a formula, and built-in schemes such as etd4 solve it.
# The three schemes here are your own, from kdv.py. Running this study runs the code in that file.
studies:
  kdv:
    equation: {kind: semilinear, f: 0.5i*dx(u^2), dispersion: -k^3}
    initial: cos(x) + sin(2*x)/2
    points: 64
    t_end: 1
    schemes:
      - {name: kdv-first, file: kdv.py, function: kdv_first}
      - {name: kdv-second, file: kdv.py, function: kdv_second}
      - {name: kdv-midpoint, file: kdv.py, function: kdv_midpoint}
    tau: {start: 2^-8, stop: 2^-12}
