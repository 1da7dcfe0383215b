# Your own scheme beside ours. Running this study runs the code in lawson_euler.py.
studies:
  own-scheme:
    equation: {kind: power, mu: 1, p: 1}
    initial: {kind: rough, theta: 3}
    points: 256
    t_end: 1
    schemes: [lri, strang, {name: lawson-euler, file: lawson_euler.py}]
    tau: {start: 2^-4, stop: 2^-9}
    norm: 1
