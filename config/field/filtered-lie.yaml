# Ji, Ostermann, Rousset and Schratz, arXiv:2301.10639: in 2D, filtered Lie splitting has the L²
# error τ^(s/2) for data in H^s, and their examples show this to be sharp. We try 1D too.
studies:
  filtered-1d-s0.5: &line
    title: "1D, s = {theta}"
    initial: {kind: rough, theta: 1/2}
    true_regularity: true
    seed: [0, 1, 2, 3]
    points: 2048
    schemes: [lie-filtered]
    tau: {start: 2^-6, stop: 2^-12}
    reference: strang
    slopes: [1/4]
  filtered-1d-s1: {<<: *line, initial: {kind: rough, theta: 1}, slopes: [1/2]}
  filtered-1d-s2: {<<: *line, initial: {kind: rough, theta: 2}, slopes: [1]}
  filtered-2d-s0.5: &plane
    <<: *line
    title: "2D, s = {theta}"
    points: [128, 128]
    tau: {start: 2^-4, stop: 2^-9}
  filtered-2d-s1: {<<: *plane, initial: {kind: rough, theta: 1}, slopes: [1/2]}
  filtered-2d-s2: {<<: *plane, initial: {kind: rough, theta: 2}, slopes: [1]}
figures:
  filtered-lie:
    title: Filtered Lie splitting against the step
    studies: [filtered-1d-s0.5, filtered-1d-s1, filtered-1d-s2,
              filtered-2d-s0.5, filtered-2d-s1, filtered-2d-s2]
    caption: Our experiment on arXiv:2301.10639, for four seeds. The data lie in H^r for every r < s.
claims:
  filtered-order-s0.5:
    figure: filtered-lie
    says: For data in H^s with s = 1/2, filtered Lie splitting has order 1/4 in L², in 1D and 2D.
    test: order
    value: 1/4
    studies: [filtered-1d-s0.5, filtered-2d-s0.5]
    schemes: lie-filtered
  filtered-order-s1:
    figure: filtered-lie
    says: For data in H^s with s = 1, filtered Lie splitting has order 1/2 in L², in 1D and 2D.
    test: order
    value: 1/2
    studies: [filtered-1d-s1, filtered-2d-s1]
    schemes: lie-filtered
  filtered-order-s2:
    figure: filtered-lie
    says: For data in H^s with s = 2, filtered Lie splitting has order 1 in L², in 1D and 2D.
    test: order
    value: 1
    studies: [filtered-1d-s2, filtered-2d-s2]
    schemes: lie-filtered
