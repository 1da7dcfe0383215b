# Ji, Ostermann, Rousset and Schratz, arXiv:2311.14366: with N modes in 2D, the L² error of filtered
# Lie splitting is τ^(s/2) + N^(-s) for data in H^s. Our step makes both terms fall alike.
studies:
  filtered-grids-1d-s1: &line
    kind: space
    title: "1D, s = {theta}"
    initial: {kind: rough, theta: 1}
    true_regularity: true
    seed: [0, 1, 2, 3]
    grids: [16, 32, 64, 128]
    schemes: [lie-filtered]
    tau: (h/pi)^2
    reference: {scheme: strang, points: 2048}
    slopes: [1]
  filtered-grids-1d-s2: {<<: *line, initial: {kind: rough, theta: 2}, slopes: [2]}
  filtered-grids-2d-s1: &plane
    <<: *line
    title: "2D, s = {theta}"
    grids: [[8, 8], [16, 16], [32, 32]]
    # With so many steps the error of this reference is already that of its grid.
    reference: {scheme: strang, points: [512, 512], budget: 521}
  filtered-grids-2d-s2:
    <<: *plane
    title: "2D, s = {theta}"
    initial: {kind: rough, theta: 2}
    reference: {scheme: strang, points: [128, 128]}
    slopes: [2]
figures:
  filtered-lie-grids:
    title: Filtered Lie splitting against the grid
    studies: [filtered-grids-1d-s1, filtered-grids-1d-s2, filtered-grids-2d-s1, filtered-grids-2d-s2]
    caption: Our experiment on arXiv:2311.14366, for four seeds, with τ = (h/π)².
claims:
  filtered-grids-s1:
    figure: filtered-lie-grids
    says: For data in H^1 the whole error falls at least like h^1, in 1D and 2D.
    test: at-least
    value: 1
    studies: [filtered-grids-1d-s1, filtered-grids-2d-s1]
    schemes: lie-filtered
  filtered-grids-s2:
    figure: filtered-lie-grids
    says: For data in H^2 the whole error falls at least like h^2, in 1D and 2D.
    test: at-least
    value: 2
    studies: [filtered-grids-1d-s2, filtered-grids-2d-s2]
    schemes: lie-filtered
