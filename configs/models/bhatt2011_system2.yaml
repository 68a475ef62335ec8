# The paper's 1/exp(z)^n is read as exp(-z^n), as in its section 5.
title: Equations (1), System 2, exponential predation and constant harvesting
define:
  k1: exp(-(x2/x1)^n)
  k2: exp(-(x1/x2)^n)
  h1: 1
  h2: 1
equations:
  x1: (alpha1 - eps1)*x1 + eps2*p21*x2 - beta1*x1*y*k1 - x1*delta1*h1
  x2: (alpha2 - eps2)*x2 + eps1*p12*x1 - beta2*x2*y*k2 - x2*delta2*h2
  y: (-mu + c1*beta1*x1*k1 + c2*beta2*x2*k2)*y
