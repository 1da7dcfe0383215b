# doi:10.1186/s13662-022-03695-8: lri2 has order two in H^γ for data in H^(γ+2), for any γ > d/2.
# Our data have a tenth of a derivative more.
studies:
  second-order-1d: &second
    title: "1D, γ = {norm}"
    initial: {kind: rough, theta: 3.1}
    true_regularity: true
    seed: [0, 1, 2, 3]
    points: 1024
    norm: 1
    schemes: [lri2, strang]
    tau: {start: 2^-4, stop: 2^-9}
  second-order-2d:
    <<: *second
    title: "2D, γ = {norm}"
    initial: {kind: rough, theta: 3.6}
    points: [128, 128]
    norm: 3/2
    tau: {start: 2^-4, stop: 2^-7}
figures:
  second-order:
    title: Order two with two derivatives
    studies: [second-order-1d, second-order-2d]
    caption: Our experiment on doi:10.1186/s13662-022-03695-8, for four seeds.
claims:
  lri2-order2:
    figure: second-order
    says: lri2 has at least order two in H^γ for data in H^(γ+2), in 1D and 2D.
    test: at-least
    studies: [second-order-1d, second-order-2d]
    schemes: lri2
