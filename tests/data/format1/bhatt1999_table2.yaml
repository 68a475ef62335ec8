title: "Table II: group defence, for two pairs of barrier strengths"
paper: Bhatt, Khan and Jaju 1999
source: >-
  B. S. Bhatt, Q. J. A. Khan and R. P. Jaju (1999). Switching effect of predation
  on large size prey species exhibiting group defense. Differential Equations and
  Control Processes, no. 3.
model: bhatt1999
parameters:
  mu: 0.01
  alpha1: 0.05
  alpha2: 0.25
  beta1: 0.01
  beta2: 0.02
  p12: 0.5
  p21: 0.2
  delta1: 0.1
  delta2: 0.3
  n: 2
scan: {range: [0, 1]}
errata:
  - reason: >-
      No row reproduces with the stated p12 = 0.5 and p21 = 0.2. These values, which
      the 2008 paper has in its SET(2), give rows 3 and 4 as printed.
    set: {p12: 0.2, p21: 0.7}
  - reason: >-
      Rows 1 and 2 also need the growth rates that the 2008 paper pairs with these
      barrier strengths. As stated, both rows are unstable throughout: their Hopf
      point lies beside a third, positive eigenvalue.
    set: {alpha1: 0.015, alpha2: 0.025}
    cases: [row 1, row 2]
cases:
  - set: {eps1: 0.04, eps2: 0.03, delta1: 0.1}
    scan: {vary: delta2}
    published: {stable: 0.04331 <= delta2 <= 1, bifurcations: [0.04331]}
  - set: {eps1: 0.04, eps2: 0.03, delta2: 0.3}
    scan: {vary: delta1}
    published: {stable: 0 <= delta1 <= 0.69273, bifurcations: [0.69273]}
  - set: {eps1: 0.1, eps2: 0.3, delta1: 0.1}
    scan: {vary: delta2}
    published: {stable: 0 <= delta2 <= 0.00256, bifurcations: [0.00256]}
  - set: {eps1: 0.1, eps2: 0.3, delta2: 0.003}
    scan: {vary: delta1}
    published: {stable: 0.11682 <= delta1 <= 1, bifurcations: [0.11682]}
