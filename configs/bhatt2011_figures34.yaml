title: "Figures 3 and 4: the Hopf point in c2 against c1 (System 5)"
paper: Bhatt, Owen and Jaju 2011
source: >-
  B. S. Bhatt, D. R. Owen and R. P. Jaju (2011). On the effect of switching,
  predation and harvesting on systems consisting of one predator and two prey
  species which live in different habitats. doi:10.5539/jmr.v3n3p12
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
  delta2: 0.005
  n: 1
scan:
  vary: c1
  range: [0.01, 1]
  second: {vary: c2, range: [0.001, 1]}
note: >-
  The paper gives delta2 = 0.005 for these figures, and 0.0005 elsewhere. It fits
  straight lines to its points. They are exactly straight: multiplying c1 and c2 by
  one factor only rescales the prey.
cases:
  - name: Figure 3
    grid: {alpha2: [0.025, 0.03, 0.035, 0.04]}
  - name: Figure 4
    grid: {beta2: [0.01, 0.015, 0.02, 0.03]}
