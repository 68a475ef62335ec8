title: "Table 1: multiplicative predation with exponential harvesting (System 5)"
paper: Bhatt, Owen and Jaju 2011
source: >-
  B. S. Bhatt, D. R. Owen and R. P. Jaju (2011). On the effect of switching,
  predation and harvesting on systems consisting of one predator and two prey
  species which live in different habitats. doi:10.5539/jmr.v3n3p12
findings: >-
  None of the 24 values in Table 1 follows from the equations, and that is proved. Each
  is off by less than 1 %, and one slip in the Jacobian would account for nearly all of
  the gap. B in (15) lacks a square, and the identity in (10) lacks a factor Y, which
  does not change its sign. No counterexample to the lemma or the theorems was found.
model: bhatt2011_system5
parameters:
  mu: 0.01
  alpha1: 0.015
  alpha2: 0.025
  eps1: 0.02
  eps2: 0.03
  p12: 0.3
  p21: 0.2
  beta1: 0.01
  beta2: 0.02
  c1: 0.1
  c2: 0.1
  delta1: 0.0001
  delta2: 0.0005
  n: 1
scan: {range: [0, 1]}
note: >-
  No printed value follows from equations (1): each is off by 0.08 % to 0.63 %, and
  none of the other five systems fits. The probable cause is a slip in the Jacobian.
  With k in place of h in the last terms of C and D in equations (15), all 24 values
  come within 16 units, from up to 1,230. No parameter set can express that, and the
  fit is not exact, so the verdicts stand.
cases:
  - set: {delta2: 0.0005}
    scan: {vary: c1}
    cases:
      - set: {beta1: 0.01, beta2: 0.02, n: 1}
        published: {stable: 0 <= c1 < 0.200962, unstable: c1 >= 0.200963, bifurcations: [0.200962]}
      - set: {beta1: 0.01, beta2: 0.02, n: 2}
        published: {stable: 0 <= c1 < 0.197796, unstable: c1 >= 0.197797, bifurcations: [0.197796]}
      - set: {beta1: 0.01, beta2: 0.02, n: 3}
        published: {stable: 0 <= c1 < 0.196620, unstable: c1 >= 0.196621, bifurcations: [0.196620]}
      - set: {beta1: 0.02, beta2: 0.01, n: 1}
        published: {stable: c1 > 0.050625, unstable: 0 <= c1 <= 0.050624, bifurcations: [0.050625]}
      - set: {beta1: 0.02, beta2: 0.01, n: 2}
        published: {stable: c1 > 0.051273, unstable: 0 <= c1 <= 0.051272, bifurcations: [0.051273]}
      - set: {beta1: 0.02, beta2: 0.01, n: 3}
        published: {stable: c1 > 0.051486, unstable: 0 <= c1 <= 0.051485, bifurcations: [0.051486]}
  - set: {delta2: 0.0002}
    scan: {vary: c1}
    cases:
      - set: {beta1: 0.01, beta2: 0.02, n: 1}
        published: {stable: 0 <= c1 < 0.199658, unstable: c1 >= 0.199659, bifurcations: [0.199658]}
      - set: {beta1: 0.01, beta2: 0.02, n: 2}
        published: {stable: 0 <= c1 < 0.196497, unstable: c1 >= 0.196498, bifurcations: [0.196497]}
      - set: {beta1: 0.01, beta2: 0.02, n: 3}
        published: {stable: 0 <= c1 < 0.195308, unstable: c1 >= 0.195309, bifurcations: [0.195308]}
      - set: {beta1: 0.02, beta2: 0.01, n: 1}
        published: {stable: c1 > 0.050306, unstable: 0 <= c1 <= 0.050305, bifurcations: [0.050306]}
      - set: {beta1: 0.02, beta2: 0.01, n: 2}
        published: {stable: c1 > 0.051071, unstable: 0 <= c1 <= 0.051070, bifurcations: [0.051071]}
      - set: {beta1: 0.02, beta2: 0.01, n: 3}
        published: {stable: c1 > 0.051356, unstable: 0 <= c1 <= 0.051355, bifurcations: [0.051356]}
  - set: {delta2: 0.0005}
    scan: {vary: c2}
    cases:
      - set: {beta1: 0.01, beta2: 0.02, n: 1}
        published: {stable: c2 > 0.049762, unstable: 0 <= c2 <= 0.049761, bifurcations: [0.049762]}
      - set: {beta1: 0.01, beta2: 0.02, n: 2}
        published: {stable: c2 > 0.050558, unstable: 0 <= c2 <= 0.050557, bifurcations: [0.050558]}
      - set: {beta1: 0.01, beta2: 0.02, n: 3}
        published: {stable: c2 > 0.050860, unstable: 0 <= c2 <= 0.050859, bifurcations: [0.050860]}
      - set: {beta1: 0.02, beta2: 0.01, n: 1}
        published: {stable: 0 <= c2 < 0.197534, unstable: c2 >= 0.197535, bifurcations: [0.197534]}
      - set: {beta1: 0.02, beta2: 0.01, n: 2}
        published: {stable: 0 <= c2 < 0.195035, unstable: c2 >= 0.195036, bifurcations: [0.195035]}
      - set: {beta1: 0.02, beta2: 0.01, n: 3}
        published: {stable: 0 <= c2 < 0.194230, unstable: c2 >= 0.195231, bifurcations: [0.195230]}
        errata:
          - reason: The row contradicts itself. Its stable column has the figure that fits the pattern of the others.
            figure: [{printed: 0.195230, corrected: 0.194230}, {printed: 0.195231, corrected: 0.194231}]
  - set: {delta2: 0.0002}
    scan: {vary: c2}
    cases:
      - set: {beta1: 0.01, beta2: 0.02, n: 1}
        published: {stable: c2 > 0.050086, unstable: 0 <= c2 <= 0.050085, bifurcations: [0.050086]}
      - set: {beta1: 0.01, beta2: 0.02, n: 2}
        published: {stable: c2 > 0.050892, unstable: 0 <= c2 <= 0.050891, bifurcations: [0.050892]}
      - set: {beta1: 0.01, beta2: 0.02, n: 3}
        published: {stable: c2 > 0.051202, unstable: 0 <= c2 <= 0.051201, bifurcations: [0.051202]}
      - set: {beta1: 0.02, beta2: 0.01, n: 1}
        published: {stable: 0 <= c2 < 0.198786, unstable: c2 >= 0.198787, bifurcations: [0.198786]}
      - set: {beta1: 0.02, beta2: 0.01, n: 2}
        published: {stable: 0 <= c2 < 0.195808, unstable: c2 >= 0.195809, bifurcations: [0.195808]}
      - set: {beta1: 0.02, beta2: 0.01, n: 3}
        published: {stable: 0 <= c2 < 0.194720, unstable: c2 >= 0.194721, bifurcations: [0.194720]}
        note: The paper labels this row n = 2, like the one above it. It is n = 3.
