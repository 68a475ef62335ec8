title: "Figures 1 and 2: time series with harvesting (System 5)"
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
  delta2: 0.0005
  n: 1
simulate: {start: equilibrium}
note: >-
  The paper starts each run at the equilibrium with a small perturbation, and
  states neither its size nor the end time. Here it is 1 %, and each run goes on until it
  has settled.
cases:
  - name: Figure 1
  - name: Figure 2
    set: {beta1: 0.02, beta2: 0.01, c2: 0.4, n: 2}
