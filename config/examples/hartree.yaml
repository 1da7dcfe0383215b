# yaml-language-server: $schema=study.schema.json
# A nonlocal attraction, from hartree.py. It only turns the phase, so the splittings apply.
studies:
  hartree:
    equation: {kind: semilinear, f: hartree.py, mu: -3}
    initial: sech(x)
    points: 256
    length: 40
    t_end: 1
    schemes: [lie, strang]
    tau: {start: 2^-5, stop: 2^-9}
