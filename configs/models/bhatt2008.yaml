title: Equations (1) and (2), switching with predator interference
define:
  k1: 1 / (1 + ((x2 + c*y)/x1)^n)
  k2: 1 / (1 + ((x1 + c*y)/x2)^n)
equations:
  x1: (alpha1 - eps1)*x1 + eps2*p21*x2 - beta1*x1*y*k1
  x2: (alpha2 - eps2)*x2 + eps1*p12*x1 - beta2*x2*y*k2
  y: (-mu + c1*beta1*x1*k1 + c2*beta2*x2*k2)*y
