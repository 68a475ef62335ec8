title: Equations (2.1), group defence
equations:
  x1: alpha1*x1 - eps1*x1 + eps2*p21*x2 - beta1*x2*y/(1 + (x1/x2)^n)
  x2: alpha2*x2 - eps2*x2 + eps1*p12*x1 - beta2*x1*y/(1 + (x2/x1)^n)
  y: (-mu + delta1*beta1*x2^(n + 1)/(x1^n + x2^n) + delta2*beta2*x1^(n + 1)/(x1^n + x2^n))*y
