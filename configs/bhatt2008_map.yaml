title: "The (c1, c) plane behind rows 4 to 6 of Table 1"
paper: Bhatt, Owen and Jaju 2008
source: >-
  B. S. Bhatt, D. R. Owen and R. P. Jaju (2008). Switching of predation on prey
  species in the presence of predator interference.
model: bhatt2008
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
  c1: 0.03
  c2: 0.03
  n: 2
  c: 0.7296
scan:
  vary: c1
  range: [0, 1]
  second: {vary: c, range: [0, 2]}
note: >-
  The paper has no such map. The Hopf curve rises, turns and comes back, so a row
  of Table 1 crosses it once where c is small, and twice where c is large enough
  for the return to lie below c1 = 1. Above the turn there is no bifurcation.
