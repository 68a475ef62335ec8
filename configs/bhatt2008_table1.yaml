title: "Table 1: predator interference, for two pairs of response rates"
paper: Bhatt, Owen and Jaju 2008
source: >-
  B. S. Bhatt, D. R. Owen and R. P. Jaju (2008). Switching of predation on prey
  species in the presence of predator interference.
findings: >-
  Tables 1 and 2 hold within 2.6 units of their last digits, but for one transposition.
  Table 3 and Figures 1 to 4 hold once eps1 and eps2 are swapped. The algebra is right,
  but for one subscript in (10). The stability criterion has b2 > 0 where b3 > 0
  belongs, though no counterexample to it was found.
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
  n: 1
  c: 0.0316
scan: {range: [0, 1]}
cases:
  - set: {beta1: 0.01, beta2: 0.02}
    scan: {vary: c1}
    cases:
      - set: {n: 1, c: 0.0316}
        published: {stable: 0 <= c1 <= 0.060132, unstable: c1 > .060132, bifurcations: [0.060132]}
      - set: {n: 1, c: 0.2927}
        published: {stable: 0 <= c1 <= 0.063438, unstable: c1 > .063438, bifurcations: [0.063438]}
      - set: {n: 1, c: 0.7296}
        published: {stable: 0 <= c1 <= 0.069986, unstable: c1 > .069986, bifurcations: [0.069986]}
      - set: {n: 2, c: 0.0316}
        published: {stable: 0 <= c1 <= 0.059322, unstable: c1 > .059322, bifurcations: [0.059322]}
      - set: {n: 2, c: 0.2927}
        published: {stable: 0 <= c1 <= 0.064483, unstable: c1 > .064483, bifurcations: [0.064483]}
      - set: {n: 2, c: 0.7296}
        published: {stable: [0 <= c1 <= 0.076037, c1 >= 0.749111], unstable: .076038 <= c1 < .749111, bifurcations: [0.076037, 0.749111]}
  - set: {beta1: 0.01, beta2: 0.02}
    scan: {vary: c2}
    cases:
      - set: {n: 1, c: 0.0316}
        published: {stable: c2 >= 0.015015, unstable: 0 <= c2 < .015015, bifurcations: [0.015015]}
      - set: {n: 1, c: 0.2927}
        published: {stable: c2 >= 0.014636, unstable: 0 <= c2 < .014636, bifurcations: [0.014636]}
      - set: {n: 1, c: 0.7296}
        published: {stable: c2 >= 0.014041, unstable: 0 <= c2 < .014041, bifurcations: [0.014041]}
      - set: {n: 2, c: 0.0316}
        published: {stable: c2 >= 0.015243, unstable: 0 <= c2 < .015243, bifurcations: [0.015243]}
      - set: {n: 2, c: 0.2927}
        published: {stable: c2 >= 0.014657, unstable: 0 <= c2 < .014657, bifurcations: [0.014657]}
      - set: {n: 2, c: 0.7296}
        published: {stable: c2 >= 0.013760, unstable: 0 <= c2 < .013760, bifurcations: [0.013760]}
  - set: {beta1: 0.02, beta2: 0.01}
    scan: {vary: c1}
    cases:
      - set: {n: 1, c: 0.0316}
        published: {stable: c1 >= 0.015015, unstable: 0 <= c1 < .015015, bifurcations: [0.015015]}
      - set: {n: 1, c: 0.2927}
        published: {stable: c1 >= 0.014636, unstable: 0 <= c1 < .014636, bifurcations: [0.014636]}
      - set: {n: 1, c: 0.7296}
        published: {stable: c1 >= 0.014041, unstable: 0 <= c1 < .014041, bifurcations: [0.014041]}
      - set: {n: 2, c: 0.0316}
        published: {stable: c1 >= 0.015243, unstable: 0 <= c1 < .015243, bifurcations: [0.015243]}
      - set: {n: 2, c: 0.2927}
        published: {stable: c1 >= 0.014657, unstable: 0 <= c1 < .014657, bifurcations: [0.014657]}
      - set: {n: 2, c: 0.7296}
        published: {stable: c1 >= 0.013760, unstable: 0 <= c1 < .013760, bifurcations: [0.013760]}
  - set: {beta1: 0.02, beta2: 0.01}
    scan: {vary: c2}
    cases:
      - set: {n: 1, c: 0.0316}
        published: {stable: 0 <= c2 <= 0.060132, unstable: c2 > .060132, bifurcations: [0.060132]}
      - set: {n: 1, c: 0.2927}
        published: {stable: 0 <= c2 <= 0.063438, unstable: c2 > .063438, bifurcations: [0.063438]}
      - set: {n: 1, c: 0.7296}
        published: {stable: 0 <= c2 <= 0.069986, unstable: c2 > .069986, bifurcations: [0.069986]}
      - set: {n: 2, c: 0.0316}
        published: {stable: 0 <= c2 <= 0.059322, unstable: c2 > .059322, bifurcations: [0.059322]}
      - set: {n: 2, c: 0.2927}
        published: {stable: 0 <= c2 <= 0.064483, unstable: c2 > .064483, bifurcations: [0.064483]}
      - set: {n: 2, c: 0.7296}
        published: {stable: [0 <= c2 <= 0.076037, c2 >= 0.749111], unstable: .076038 <= c2 < .749111, bifurcations: [0.076037, 0.749111]}
