title: "Figures 1 to 4: time series with group defence"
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
  eps1: 0.1
  eps2: 0.3
  p12: 0.5
  p21: 0.2
  delta1: 0.5
  n: 2
simulate: {start: equilibrium}
note: >-
  The paper starts each run at the equilibrium with a small perturbation, and
  states neither its size nor the end time. Here it is 1 %, and each run goes on until it
  has settled.
cases:
  - name: Figure 1
    set: {beta1: 0.01, beta2: 0.02, delta2: 0.15}
    published: {stability: stable}
  - name: Figure 2
    set: {beta1: 0.01, beta2: 0.02, delta2: 0.25}
    published: {stability: unstable}
  - name: Figure 3
    set: {beta1: 0.02, beta2: 0.01, delta2: 0.95}
    published: {stability: stable}
    grid: {n: [1, 2]}
  - name: Figure 4
    set: {beta1: 0.02, beta2: 0.01, delta2: 0.75}
    published: {stability: unstable}
    grid: {n: [1, 2]}
