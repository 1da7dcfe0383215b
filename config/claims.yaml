# Each checkable statement of the paper's numerical section, in our words, with its test.
# docs/reproduction.md defines the tests. A statement about several schemes is split where
# they can fare differently. The explanations were added after the verdicts were known.
# Sections are numbered as in the authors' manuscript, whose introduction has no number.
claims:
  rough-lri-preferable:
    section: Section 4
    figure: figure2
    says: On rough data (ϑ = 3/2 and 2) lri has smaller errors than the classical schemes.
    test: smaller
    value: 1
    studies: [cubic-theta1.5, cubic-theta2, quintic-theta1.5, quintic-theta2]
    schemes: [lri]
    than: [lie, strang, exponential]
    explanation: &no-lead >-
      On the printed data lri has no lead over the splittings. It integrates the oscillation of only
      one part of the nonlinearity exactly, and that part dominates only if the data are close to a
      constant. The printed formula removes the constant.
  rough-classical-reduced:
    section: Section 4
    figure: figure2
    says: On the roughest data (ϑ = 3/2) all three classical schemes lose order.
    test: reduction
    studies: [cubic-theta1.5, quintic-theta1.5]
    schemes: [lie, strang, exponential]
  cubic-strang-order2:
    section: Section 4.1.1
    figure: figure3
    says: Cubic, ϑ = 5. Strang splitting has order two.
    test: order
    studies: [cubic-theta5]
    schemes: [strang]
  cubic-lie-order1:
    section: Section 4.1.1
    figure: figure3
    says: Cubic, ϑ = 3 and 5. Lie splitting has order one.
    test: order
    studies: [cubic-theta3, cubic-theta5]
    schemes: [lie]
  cubic-splitting-zigzag:
    section: Section 4.1.1
    figure: figure2
    says: Cubic, ϑ = 3/2 and 2. The errors of both splittings zig-zag.
    test: zig-zag
    studies: [cubic-theta1.5, cubic-theta2]
    schemes: [lie, strang]
    explanation: &no-zigzag >-
      The curves of the splittings and of the exponential integrator are as irregular as the paper
      says at ϑ = 2, but not at ϑ = 3/2. These tests put numbers on words, and another definition
      could fall the other way.
  cubic-exponential-order1:
    section: Section 4.1.1
    figure: figure3
    says: Cubic, ϑ = 3 and 5. The exponential integrator has order one.
    test: order
    studies: [cubic-theta3, cubic-theta5]
    schemes: [exponential]
    explanation: &rougher >-
      The data are half a derivative rougher than the paper's name for them, "H^ϑ solutions". So
      order one needs a larger ϑ than the paper says, and its theorem does not cover ϑ = 3/2.
  cubic-exponential-irregular:
    section: Section 4.1.1
    figure: figure2
    says: Cubic, ϑ = 3/2 and 2. The exponential integrator converges less regularly than at ϑ = 3.
    test: less-regular
    studies: [cubic-theta1.5, cubic-theta2]
    schemes: [exponential]
    than: [cubic-theta3]
    explanation: *no-zigzag
  cubic-exponential-reduced:
    section: Section 4.1.1
    figure: figure2
    says: Cubic, ϑ = 3/2 and 2. The exponential integrator loses order.
    test: reduction
    studies: [cubic-theta1.5, cubic-theta2]
    schemes: [exponential]
  cubic-lri-order1:
    section: Section 4.1.1
    figure: figure2
    says: Cubic, ϑ = 2, 3 and 5. lri has order one.
    test: order
    studies: [cubic-theta2, cubic-theta3, cubic-theta5]
    schemes: [lri]
  cubic-lri-order1-roughest:
    section: Section 4.1.1
    figure: figure2
    says: Cubic, ϑ = 3/2. lri still has order one.
    test: order
    studies: [cubic-theta1.5]
    schemes: [lri]
    explanation: *rougher
  cubic-lri-small-roughest:
    section: Section 4.1.1
    figure: figure2
    says: Cubic, ϑ = 3/2. The errors of lri are small, read as below those of the other schemes.
    test: smaller
    value: 1
    studies: [cubic-theta1.5]
    schemes: [lri]
    than: [lie, strang, exponential]
    explanation: *no-lead
  quintic-strang-order2:
    section: Section 4.1.2
    figure: figure5
    says: Quintic, ϑ = 5. Strang splitting has order two.
    test: order
    studies: [quintic-theta5]
    schemes: [strang]
  quintic-lie-order1:
    section: Section 4.1.2
    figure: figure5
    says: Quintic, ϑ = 3 and 5. Lie splitting has order one.
    test: order
    studies: [quintic-theta3, quintic-theta5]
    schemes: [lie]
  quintic-splitting-zigzag:
    section: Section 4.1.2
    figure: figure4
    says: Quintic, ϑ = 3/2 and 2. The errors of both splittings zig-zag.
    test: zig-zag
    studies: [quintic-theta1.5, quintic-theta2]
    schemes: [lie, strang]
    explanation: *no-zigzag
  quintic-exponential-order1:
    section: Section 4.1.2
    figure: figure5
    says: Quintic, ϑ = 3 and 5. The exponential integrator has order one.
    test: order
    studies: [quintic-theta3, quintic-theta5]
    schemes: [exponential]
    explanation: *rougher
  quintic-exponential-irregular:
    section: Section 4.1.2
    figure: figure4
    says: Quintic, ϑ = 3/2 and 2. The exponential integrator converges less regularly than at ϑ = 3.
    test: less-regular
    studies: [quintic-theta1.5, quintic-theta2]
    schemes: [exponential]
    than: [quintic-theta3]
    explanation: *no-zigzag
  quintic-exponential-reduced:
    section: Section 4.1.2
    figure: figure4
    says: Quintic, ϑ = 3/2 and 2. The exponential integrator loses order.
    test: reduction
    studies: [quintic-theta1.5, quintic-theta2]
    schemes: [exponential]
  quintic-lri-order1:
    section: Section 4.1.2
    figure: figure4
    says: Quintic, ϑ = 2, 3 and 5. lri has order one.
    test: order
    studies: [quintic-theta2, quintic-theta3, quintic-theta5]
    schemes: [lri]
  quintic-lri-irregular:
    section: Section 4.1.2
    figure: figure4
    says: ϑ = 3/2. lri converges less regularly for the quintic equation than for the cubic one.
    test: less-regular
    studies: [quintic-theta1.5]
    schemes: [lri]
    than: [cubic-theta1.5]
  quintic-lri-much-smaller:
    section: Section 4.1.2
    figure: figure4
    says: Quintic, ϑ = 3/2. The errors of lri are much smaller than those of the other schemes.
    test: smaller
    studies: [quintic-theta1.5]
    schemes: [lri]
    than: [lie, strang, exponential]
    explanation: *no-lead
  square-smooth-orders:
    section: Example 4.1
    figure: figure6
    says: u², smooth data. Every scheme has its classical order.
    test: order
    studies: [square-smooth]
    schemes: [lri, lie, strang, exponential]
  square-rough-exponential-stalls:
    section: Example 4.2
    figure: figure7
    says: u², noise. The exponential integrator does not converge.
    test: no-convergence
    studies: [square-rough]
    schemes: [exponential]
  square-rough-splitting-half:
    section: Example 4.2
    figure: figure7
    says: u², noise. Both splittings fall to order one half.
    test: order
    value: 1/2
    studies: [square-rough]
    schemes: [lie, strang]
  square-rough-lri-best:
    section: Example 4.2
    figure: figure7
    says: u², noise. lri is by far the most accurate scheme.
    test: smaller
    studies: [square-rough]
    schemes: [lri]
    than: [lie, strang, exponential]
  square-rough-lri-order1:
    section: Example 4.2
    figure: figure7
    says: u², noise. lri has order one.
    test: order
    studies: [square-rough]
    schemes: [lri]
  weak-smooth-orders:
    section: Example 4.3
    figure: figure8
    says: Weak u², smooth data. Every scheme has its classical order.
    test: order
    studies: [weak-smooth]
    schemes: [lri, lie, strang, exponential]
  weak-smooth-lri-best:
    section: Example 4.3
    figure: figure8
    says: Weak u², smooth data. lri is by far the most accurate scheme.
    test: smaller
    studies: [weak-smooth]
    schemes: [lri]
    than: [lie, strang, exponential]
  weak-rough-exponential-stalls:
    section: Example 4.3
    figure: figure8
    says: Weak u², noise. The exponential integrator does not converge.
    test: no-convergence
    studies: [weak-rough]
    schemes: [exponential]
  weak-rough-splitting-half:
    section: Example 4.3
    figure: figure8
    says: Weak u², noise. Both splittings fall to order one half.
    test: order
    value: 1/2
    studies: [weak-rough]
    schemes: [lie, strang]
  weak-rough-lri-best:
    section: Example 4.3
    figure: figure8
    says: Weak u², noise. lri is by far the most accurate scheme.
    test: smaller
    studies: [weak-rough]
    schemes: [lri]
    than: [lie, strang, exponential]
  weak-rough-lri-order1:
    section: Example 4.3
    figure: figure8
    says: Weak u², noise. lri has order one.
    test: order
    studies: [weak-rough]
    schemes: [lri]
  sine-p1-orders:
    section: Section 4.3
    figure: figure9
    says: sin x, p = 1. Every scheme has its classical order.
    test: order
    studies: [sine-p1]
    schemes: [lri, lie, strang, exponential]
  sine-strang-deteriorates:
    section: Section 4.3
    figure: figure9
    says: sin x. Strang splitting deteriorates for small p, read as a loss of order at p = 1/4.
    test: reduction
    studies: [sine-p0.25]
    schemes: [strang]
  sine-lie-deteriorates:
    section: Section 4.3
    figure: figure9
    says: sin x. Lie splitting deteriorates for small p, read as a loss of order at p = 1/4.
    test: reduction
    studies: [sine-p0.25]
    schemes: [lie]
    explanation: >-
      Lie splitting becomes irregular for small p, but keeps its order. We read "deteriorates" as a
      loss of order, which the authors may not have meant.
  sine-exponentials-order1:
    section: Section 4.3
    figure: figure9
    says: sin x, p = 3/4, 1/2 and 1/4. lri and the exponential integrator keep order one.
    test: order
    studies: [sine-p0.75, sine-p0.5, sine-p0.25]
    schemes: [lri, exponential]
