title: "Table 2: predator interference, for three sets of migration and growth rates"
paper: Bhatt, Owen and Jaju 2008
source: >-
  B. S. Bhatt, D. R. Owen and R. P. Jaju (2008). Switching of predation on prey
  species in the presence of predator interference.
model: bhatt2008
parameters:
  mu: 0.01
  beta1: 0.01
  beta2: 0.02
  c1: 0.03
  c2: 0.03
  n: 1
  c: 0.0316
scan: {range: [0, 1]}
note: The paper prints the fifth block without its heading, "SET(2), c2 = .03".
cases:
  - name: SET(1)
    set: &set1 {eps1: 0.04, eps2: 0.03, p12: 0.5, p21: 0.7, alpha1: 0.015, alpha2: 0.025}
    scan: {vary: c2}
    cases:
      - set: {n: 1, c: .0316}
        published: {stable: .011926 <= c2 <= 1, unstable: c2 < .011926, bifurcations: [.011926]}
      - set: {n: 1, c: .2927}
        published: {stable: .010986 <= c2 <= 1, unstable: c2 < .010986, bifurcations: [.010986]}
      - set: {n: 1, c: .7296}
        published: {stable: .009735 <= c2 <= 1, unstable: c2 < .009735, bifurcations: [.009735]}
      - set: {n: 2, c: .0316}
        published: {stable: .010371 <= c2 <= 1, unstable: c2 < .010371, bifurcations: [.010371]}
      - set: {n: 2, c: .2927}
        published: {stable: .009534 <= c2 <= 1, unstable: c2 < .009534, bifurcations: [.009534]}
      - set: {n: 2, c: .7296}
        published: {stable: .008421 <= c2 <= 1, unstable: c2 < .008421, bifurcations: [.008421]}
  - name: SET(2)
    set: &set2 {eps1: 0.1, eps2: 0.3, p12: 0.2, p21: 0.7, alpha1: 0.05, alpha2: 0.25}
    scan: {vary: c2}
    cases:
      - set: {n: 1, c: .0316}
        published: {stable: 0 <= c2 <= .112872, unstable: c2 > .112872, bifurcations: [.112872]}
        errata:
          - reason: Two digits were probably transposed. Every other value in the table holds.
            figure: {printed: .112872, corrected: .112782}
      - set: {n: 1, c: .2927}
        published: {stable: 0 <= c2 <= 1, unstable: NOWHERE, bifurcations: NONE}
      - set: {n: 1, c: .7296}
        published: {stable: 0 <= c2 <= 1, unstable: NOWHERE, bifurcations: NONE}
      - set: {n: 2, c: .0316}
        published: {stable: 0 <= c2 <= .128027, unstable: c2 > .128027, bifurcations: [.128027]}
      - set: {n: 2, c: .2927}
        published: {stable: 0 <= c2 <= 1, unstable: NOWHERE, bifurcations: NONE}
      - set: {n: 2, c: .7296}
        published: {stable: 0 <= c2 <= 1, unstable: NOWHERE, bifurcations: NONE}
  - name: SET(3)
    set: &set3 {eps1: 0.1, eps2: 0.3, p12: 0.5, p21: 0.3, alpha1: 0.05, alpha2: 0.25}
    scan: {vary: c2}
    cases:
      - set: {n: 1, c: .0316}
        published: {stable: .019223 <= c2 <= 1, unstable: c2 < 0.019223, bifurcations: [.019223]}
      - set: {n: 1, c: .2927}
        published: {stable: .005110 <= c2 <= 1, unstable: c2 < 0.005110, bifurcations: [.005110]}
      - set: {n: 1, c: .7296}
        published: {stable: 0 <= c2 <= 1, unstable: NOWHERE, bifurcations: NONE}
      - set: {n: 2, c: .0316}
        published: {stable: .007677 <= c2 <= 1, unstable: c2 < .007677, bifurcations: [.007677]}
      - set: {n: 2, c: .2927}
        published: {stable: 0 <= c2 <= 1, unstable: NOWHERE, bifurcations: NONE}
      - set: {n: 2, c: .7296}
        published: {stable: 0 <= c2 <= 1, unstable: NOWHERE, bifurcations: NONE}
  - name: SET(1)
    set: *set1
    scan: {vary: c1}
    cases:
      - set: {n: 1, c: .0316}
        published: {stable: 0 <= c1 <= .076694, unstable: c1 > .076694, bifurcations: [.076694]}
      - set: {n: 1, c: .2927}
        published: {stable: 0 <= c1 <= .097849, unstable: c1 > .097849, bifurcations: [.097849]}
      - set: {n: 1, c: .7296}
        published: {stable: [0 <= c1 <= .217864, c1 >= .315679], unstable: .217865 <= c1 <= .315678, bifurcations: [.217864, .315679]}
      - set: {n: 2, c: .0316}
        published: {stable: 0 <= c1 <= .088602, unstable: c1 > .088602, bifurcations: [.088602]}
      - set: {n: 2, c: .2927}
        published: {stable: 0 <= c1 <= .119191, unstable: c1 > .119191, bifurcations: [.119191]}
      - set: {n: 2, c: .7296}
        published: {stable: 0 <= c1 <= 1, unstable: NOWHERE, bifurcations: NONE}
  - name: SET(2)
    set: *set2
    scan: {vary: c1}
    cases:
      - set: {n: 1, c: .0316}
        published: {stable: .009645 <= c1 <= 1, unstable: c1 < .009645, bifurcations: [.009645]}
      - set: {n: 1, c: .2927}
        published: {stable: .005954 <= c1 <= 1, unstable: c1 < .005954, bifurcations: [.005954]}
      - set: {n: 1, c: .7296}
        published: {stable: .003405 <= c1 <= 1, unstable: c1 < .003405, bifurcations: [.003405]}
      - set: {n: 2, c: .0316}
        published: {stable: .007627 <= c1 <= 1, unstable: c1 < .007627, bifurcations: [.007627]}
      - set: {n: 2, c: .2927}
        published: {stable: .006314 <= c1 <= 1, unstable: c1 < .006314, bifurcations: [.006314]}
      - set: {n: 2, c: .7296}
        published: {stable: .004997 <= c1 <= 1, unstable: c1 < .004997, bifurcations: [.004997]}
  - name: SET(3)
    set: *set3
    scan: {vary: c1}
    cases:
      - set: {n: 1, c: .0316}
        published: {stable: [0 <= c1 <= .053325, c1 >= .376864], unstable: .053326 <= c1 <= .376863, bifurcations: [.053325, .376864]}
      - set: {n: 1, c: .2927}
        published: {stable: 0 <= c1 <= 1, unstable: NOWHERE, bifurcations: NONE}
      - set: {n: 1, c: .7296}
        published: {stable: 0 <= c1 <= 1, unstable: NOWHERE, bifurcations: NONE}
      - set: {n: 2, c: .0316}
        published: {stable: 0 <= c1 <= 1, unstable: NOWHERE, bifurcations: NONE}
      - set: {n: 2, c: .2927}
        published: {stable: 0 <= c1 <= 1, unstable: NOWHERE, bifurcations: NONE}
      - set: {n: 2, c: .7296}
        published: {stable: 0 <= c1 <= 1, unstable: NOWHERE, bifurcations: NONE}
