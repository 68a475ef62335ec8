title: "The rows of Table 1 for all six systems of predation and harvesting"
paper: Bhatt, Owen and Jaju 2011
source: >-
  B. S. Bhatt, D. R. Owen and R. P. Jaju (2011). On the effect of switching,
  predation and harvesting on systems consisting of one predator and two prey
  species which live in different habitats. doi:10.5539/jmr.v3n3p12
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
note: The paper studied all six systems, but printed values for System 5 only.
cases:
  - name: System 1
    model: bhatt2011_system1
    cases: &rows
      - set: {delta2: 0.0005}
        scan: {vary: c1}
        cases: &pairs
          - set: {beta1: 0.01, beta2: 0.02, n: 1}
          - set: {beta1: 0.01, beta2: 0.02, n: 2}
          - set: {beta1: 0.01, beta2: 0.02, n: 3}
          - set: {beta1: 0.02, beta2: 0.01, n: 1}
          - set: {beta1: 0.02, beta2: 0.01, n: 2}
          - set: {beta1: 0.02, beta2: 0.01, n: 3}
      - set: {delta2: 0.0002}
        scan: {vary: c1}
        cases: *pairs
      - set: {delta2: 0.0005}
        scan: {vary: c2}
        cases: *pairs
      - set: {delta2: 0.0002}
        scan: {vary: c2}
        cases: *pairs
  - {name: System 2, model: bhatt2011_system2, cases: *rows}
  - {name: System 3, model: bhatt2011_system3, cases: *rows}
  - {name: System 4, model: bhatt2011_system4, cases: *rows}
  - {name: System 5, model: bhatt2011_system5, cases: *rows}
  - {name: System 6, model: bhatt2011_system6, cases: *rows}
