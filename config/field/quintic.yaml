# lri2 as lownls derives it for any polynomial, on the quintic data of Ostermann and Schratz (2018).
# No paper makes these claims. They are what its need of two derivatives suggests: in H¹ these data
# have ϑ - 3/2 to spare.
studies:
  quintic-typical-1.5: &typical
    title: "typical steps, ϑ = {theta}"
    equation: {p: 2}
    initial: {kind: rough, theta: 1.5}
    points: 2048
    norm: 1
    schemes: [lri2, strang, lri]
    tau: [1/17, 1/31, 1/61, 1/127, 1/251, 1/509, 1/1021, 1/2039]
    reference: {scheme: strang, budget: 262139}
    slopes: [1, 2]
  quintic-typical-2: {<<: *typical, initial: {kind: rough, theta: 2}}
  quintic-typical-3: {<<: *typical, initial: {kind: rough, theta: 3}}
  quintic-typical-5: {<<: *typical, initial: {kind: rough, theta: 5}}
  quintic-resonant-1.5: &resonant
    <<: *typical
    title: "resonant steps, ϑ = {theta}"
    tau: {resonant: [7, 10, 14, 20, 28, 40, 57, 80]}
  quintic-resonant-2: {<<: *resonant, initial: {kind: rough, theta: 2}}
  quintic-resonant-3: {<<: *resonant, initial: {kind: rough, theta: 3}}
  quintic-resonant-5: {<<: *resonant, initial: {kind: rough, theta: 5}}
figures:
  quintic:
    title: The derived lri2 on the paper's quintic data
    studies: [quintic-typical-1.5, quintic-resonant-1.5, quintic-typical-2, quintic-resonant-2,
              quintic-typical-3, quintic-resonant-3, quintic-typical-5, quintic-resonant-5]
    caption: Typical steps are 1/n for a prime n, and resonant steps are π/m².
claims:
  quintic-lri2-order2:
    figure: quintic
    says: For ϑ = 5, lri2 has order two at typical and at resonant steps.
    test: at-least
    studies: [quintic-typical-5, quintic-resonant-5]
    schemes: lri2
  quintic-lri2-order1.5:
    figure: quintic
    says: For ϑ = 3 it has at least order 3/2 at both.
    test: at-least
    value: 3/2
    studies: [quintic-typical-3, quintic-resonant-3]
    schemes: lri2
  quintic-strang-reduced:
    figure: quintic
    says: At resonant steps Strang splitting loses its order, for ϑ up to 3.
    test: reduction
    studies: [quintic-resonant-1.5, quintic-resonant-2, quintic-resonant-3]
    schemes: strang
  quintic-lri2-resonant:
    figure: quintic
    says: There lri2 is at least three times as accurate as Strang splitting.
    test: smaller
    studies: [quintic-resonant-1.5, quintic-resonant-2, quintic-resonant-3]
    schemes: lri2
    than: strang
  quintic-lri2-typical:
    figure: quintic
    says: At typical steps lri2 is at least as accurate as Strang splitting, for ϑ up to 3.
    test: smaller
    value: 1
    studies: [quintic-typical-1.5, quintic-typical-2, quintic-typical-3]
    schemes: lri2
    than: strang
