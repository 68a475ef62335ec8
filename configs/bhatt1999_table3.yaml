title: "Table III: the four cases of Figures 1 to 4"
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
  n: 2
cases:
  - name: (i)
    set: {beta1: 0.01, beta2: 0.02, delta1: 0.5, delta2: 0.15}
    published: {stability: stable}
  - name: (ii)
    set: {beta1: 0.01, beta2: 0.02, delta1: 0.5, delta2: 0.25}
    published: {stability: unstable}
  - name: (iii)
    set: {beta1: 0.02, beta2: 0.01, delta1: 0.5, delta2: 0.95}
    published: {stability: stable}
  - name: (iv)
    set: {beta1: 0.02, beta2: 0.01, delta1: 0.5, delta2: 0.75}
    published: {stability: unstable}
