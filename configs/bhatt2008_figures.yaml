title: "Figures 1 to 7: time series with predator interference"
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
  n: 1
  c: 0.0316
simulate: {start: equilibrium}
note: >-
  The paper starts each run at the equilibrium with a small perturbation, and
  states neither its size nor the end time. Here it is 1 %, and each run goes on until it
  has settled: growth rates as small as 3e-6 look like cycles in any short run.
cases:
  - set: {eps1: 0.03, eps2: 0.02}
    errata:
      - reason: >-
          The text gives eps1 = 0.03 and eps2 = 0.02, and then all four cases are
          stable. With the two swapped, as in Table 1, they behave as printed.
        set: {eps1: 0.02, eps2: 0.03}
    cases:
      - name: Figure 1
        set: {beta1: 0.01, beta2: 0.02, c1: 0.02, n: 1}
        published: {stability: Stable}
      - name: Figure 2
        set: {beta1: 0.01, beta2: 0.02, c1: 0.08, n: 2}
        published: {stability: Unstable}
      - name: Figure 3
        set: {beta1: 0.02, beta2: 0.01, c1: 0.01, n: 1}
        published: {stability: Unstable}
      - name: Figure 4
        set: {beta1: 0.02, beta2: 0.01, c1: 0.02, n: 2}
        published: {stability: Stable}
  - name: Figure 5
    set: {eps1: 0.04, eps2: 0.03, p12: 0.5, p21: 0.7, alpha1: 0.015, alpha2: 0.025, c: 0.7296}
    cases:
      - name: Figure 5a
        set: {c1: 0.1}
        published: {stability: stable}
      - name: Figure 5b
        set: {c1: 0.3}
        published: {stability: unstable}
      - name: Figure 5c
        set: {c1: 0.5}
        published: {stability: stable}
  - name: Figure 6
    set: {eps1: 0.1, eps2: 0.3, p12: 0.5, p21: 0.3, alpha1: 0.05, alpha2: 0.25}
    cases:
      - name: Figure 6a
        set: {c1: 0.02}
        published: {stability: stable}
      - name: Figure 6b
        set: {c1: 0.3}
        published: {stability: unstable}
      - name: Figure 6c
        set: {c1: 0.5}
        published: {stability: stable}
  - name: Figure 7
    set: {c: 0.7296, n: 2}
    note: The text refers Figure 7 to row (ii) of Table 1, but gives the parameters of row (i).
    cases:
      - name: Figure 7a
        set: {c1: 0.02}
        published: {stability: stable}
      - name: Figure 7b
        set: {c1: 0.5}
        published: {stability: unstable}
      - name: Figure 7c
        set: {c1: 0.08}
        published: {stability: stable}
        errata:
          - reason: The third value is said to lie above 0.749111, so 0.08 must be 0.8.
            set: {c1: 0.8}
