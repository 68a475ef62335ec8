title: "Table I: group defence, for n = 1 and n = 2"
paper: Bhatt, Khan and Jaju 1999
source: >-
  B. S. Bhatt, Q. J. A. Khan and R. P. Jaju (1999). Switching effect of predation
  on large size prey species exhibiting group defense. Differential Equations and
  Control Processes, no. 3.
findings: >-
  Tables I and III hold. Table II does not with its stated parameters, and does with
  values that appear in the 2008 paper. The equilibria, the Jacobian and the analysis of
  the Hopf point are right. The stability conditions (3.7) are not: they hold at
  parameters where the equilibrium is unstable.
model: bhatt1999
parameters:
  mu: 0.01
  alpha1: 0.05
  alpha2: 0.25
  eps1: 0.1
  eps2: 0.3
  p12: 0.5
  p21: 0.2
  beta1: 0.01
  beta2: 0.02
  delta1: 0.5
  delta2: 0.3
  n: 2
scan: {range: [0, 1]}
note: >-
  The last two columns of the printed table name the fixed delta where the varied
  one is meant. Its stable intervals are those for n = 2.
cases:
  - set: {beta1: 0.01, beta2: 0.02}
    scan: {vary: delta1}
    cases:
      - set: {n: 1}
        published: {bifurcations: [0.75123]}
      - set: {n: 2}
        published: {stable: 0.78142 <= delta1 <= 1, bifurcations: [0.78142]}
  - set: {beta1: 0.01, beta2: 0.02}
    scan: {vary: delta2}
    cases:
      - set: {n: 1}
        published: {bifurcations: [0.19968]}
      - set: {n: 2}
        published: {stable: 0 <= delta2 <= 0.19196, bifurcations: [0.19196]}
  - set: {beta1: 0.02, beta2: 0.01}
    scan: {vary: delta1}
    cases:
      - set: {n: 1}
        published: {bifurcations: [0.16448]}
      - set: {n: 2}
        published: {stable: 0 <= delta1 <= 0.16651, bifurcations: [0.16651]}
  - set: {beta1: 0.02, beta2: 0.01}
    scan: {vary: delta2}
    cases:
      - set: {n: 1}
        published: {bifurcations: [0.91196]}
      - set: {n: 2}
        published: {stable: 0.90083 <= delta2 <= 1, bifurcations: [0.90083]}
  - set: {beta1: 0.01, beta2: 0.01}
    scan: {vary: delta2}
    cases:
      - set: {n: 1}
        published: {bifurcations: [0.42507]}
      - set: {n: 2}
        published: {stable: 0 <= delta2 <= 41291, bifurcations: [0.41291]}
        errata:
          - reason: The decimal point is missing; the next columns print the same figure with it.
            figure: {printed: 41291, corrected: 0.41291}
