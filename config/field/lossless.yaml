# Wu and Yao, arXiv:2010.02672: order one in H^γ for data in H^γ, for any γ > 3/2, in 1D.
# Our data have a tenth of a derivative more, or their norm would grow with the grid.
studies:
  lossless-1.6: &lossless
    title: "γ = {norm}"
    initial: {kind: rough, theta: 1.7}
    true_regularity: true
    seed: [0, 1, 2, 3]
    points: 512
    norm: 1.6
    dealias: true
    schemes: [lri-lossless, lri]
    tau: {start: 2^-4, stop: 2^-8}
    reference: lawson4
  lossless-2: {<<: *lossless, initial: {kind: rough, theta: 2.1}, norm: 2}
figures:
  lossless:
    title: Order one without a derivative to spare
    studies: [lossless-1.6, lossless-2]
    caption: Our experiment on arXiv:2010.02672, for four seeds.
claims:
  lossless-order1:
    figure: lossless
    says: lri-lossless has at least order one in H^γ for data in H^γ, at γ = 1.6 and 2.
    test: at-least
    studies: [lossless-1.6, lossless-2]
    schemes: lri-lossless
