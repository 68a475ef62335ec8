title: "Table 3: the four cases of Figures 1 to 4"
paper: Bhatt, Owen and Jaju 2008
source: >-
  B. S. Bhatt, D. R. Owen and R. P. Jaju (2008). Switching of predation on prey
  species in the presence of predator interference.
model: bhatt2008
parameters:
  mu: 0.01
  alpha1: 0.015
  alpha2: 0.025
  eps1: 0.03
  eps2: 0.02
  p12: 0.3
  p21: 0.2
  c: 0.0316
errata:
  - reason: >-
      The text gives eps1 = 0.03 and eps2 = 0.02, and then all four cases are
      stable. With the two swapped, as in Table 1, they behave as printed.
    set: {eps1: 0.02, eps2: 0.03}
note: >-
  The paper prints the Routh-Hurwitz conditions with b2 > 0 where b3 > 0 belongs.
  Stability is decided here from the eigenvalues.
cases:
  - set: {beta1: 0.01, beta2: 0.02, c1: 0.02, c2: 0.03, n: 1}
    published: {stability: Stable}
  - set: {beta1: 0.01, beta2: 0.02, c1: 0.08, c2: 0.03, n: 2}
    published: {stability: Unstable}
  - set: {beta1: 0.02, beta2: 0.01, c1: 0.01, c2: 0.03, n: 1}
    published: {stability: Unstable}
  - set: {beta1: 0.02, beta2: 0.01, c1: 0.02, c2: 0.03, n: 2}
    published: {stability: Stable}
