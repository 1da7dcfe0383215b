# Bao, Lin, Ma and Wang, arXiv:2310.20177: taking the potential's transform in a wider window keeps
# the rate in space that the solution's regularity allows. A jump leaves it in H^s for s < 5/2.
studies:
  projected: &well
    kind: space
    title: projected potential
    equation: {mu: -1, potential: -4 * (abs(x) < 2.1)}
    initial: x * exp(-x^2/2)
    length: 32
    grids: [64, 128, 256, 512]
    dealias: true
    t_end: 1/4
    schemes: [lawson4]
    reference: {points: 4096}
    slopes: [1, 2.5]
  sampled:
    <<: *well
    title: sampled potential
    dealias: false
    # Its grid sets the error of this reference, so a scheme of higher order would gain nothing.
    reference: {scheme: strang, points: 32768, budget: 10007}
figures:
  projected-potential:
    title: The projected and the sampled potential
    studies: [projected, sampled]
    caption: Our experiment on arXiv:2310.20177, with a square well and negligible steps.
claims:
  projected-optimal:
    figure: projected-potential
    says: With the projected potential the L² error falls like h^(5/2), as the regularity allows.
    test: at-least
    value: 5/2
    studies: projected
    schemes: lawson4
  sampled-reduced:
    figure: projected-potential
    says: With the sampled potential it falls more slowly. (This is our claim.)
    test: reduction
    value: 5/2
    studies: sampled
    schemes: lawson4
