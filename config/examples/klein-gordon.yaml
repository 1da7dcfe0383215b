# yaml-language-server: $schema=study.schema.json
# The cubic Klein-Gordon equation z_tt - z_xx + z + z³ = 0. klein_gordon.py turns it into an equation
# of first order for u, whose real part is z. Running this study runs the code in that file.
equation: {kind: semilinear, f: klein_gordon.py, dispersion: sqrt(1 + k^2)}
# z = 1/(2 + cos x) and z_t = sin x. The imaginary part is z_t with mode k divided by √(1 + k²).
initial: 1/(2 + cos(x)) + i*sin(x)/sqrt(2)
points: 64

studies:
  klein-gordon:
    t_end: 2
    schemes: [exponential, lawson-midpoint, etd4]
    tau: {start: 2^-4, stop: 2^-7}
    norm: 1 # that of the energy: z in H¹ and z_t in L²
  klein-gordon-energy:
    kind: observables
    observables: {energy: "klein_gordon.py:energy"}
    t_end: 200
    schemes: [lawson-midpoint, etd4]
    tau: 2^-5
