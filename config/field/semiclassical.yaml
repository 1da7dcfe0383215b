# Biswas and Ketcheson, "Accurate solution of the nonlinear Schrödinger equation via conservative
# multiple-relaxation ImEx methods" (github.com/abhibsws/Multiple_Relaxation_NLS).
studies:
  semiclassical-0.2: &semiclassical
    title: "ε/2 = {equation.dispersion}"
    equation: {dispersion: 0.2/2, mu: -1/0.2}
    initial: exp(-x^2)
    domain: [-8, 8]
    points: 512
    sweep: {t_end: [0.8, 1.2]}
    norm: max
    schemes:
      - {name: strang-nonlinear-first, nonlinear: [1/2, 1/2], linear: [1]}
      - name: ak4
        nonlinear: [0.267171359000977615, -0.0338279096695056672, 0.5333131013370561044,
                    -0.0338279096695056672, 0.267171359000977615]
        linear: [-0.361837907604416033, 0.861837907604416033, 0.861837907604416033,
                 -0.361837907604416033]
    tau: [1/50, 1/100, 1/200]
    reference: {points: 2048, tolerance: 1e-4}
    slopes: [2, 4]
    expected: semiclassical.csv
  semiclassical-0.1:
    <<: *semiclassical
    title: "ε/2 = {equation.dispersion}"
    equation: {dispersion: 0.1/2, mu: -1/0.1}
    points: 1024
    tau: [1/200, 1/400, 1/800]
    reference: {points: 4096, tolerance: 1e-4}
figures:
  semiclassical:
    title: The semiclassical equation
    studies: [semiclassical-0.2, semiclassical-0.1]
    caption: >-
      Our curves, and as squares the errors stored with the code of Biswas and Ketcheson. The
      reference lies on a finer grid, so where a curve levels off it has met the grid's error.
