title: Formulas and theorems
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
  n: 2
note: The formulas are taken from a transcription of the paper, so a slip may be the transcriber's.
formulas:
  hold: [n]
  assume: [p12 <= 1, p21 <= 1]
  define:
    X: x1/x2
    w1: beta1*x1*k1
    w2: beta2*x2*k2
    A: c1*beta1*k1 + c1*beta1*n*k1^2/X^n - c2*beta2*n*X^(n - 1)*k2^2
    B: c1*beta1*(-n*k1/X^(n - 1)) + c2*beta2*n*X^n*k2^2 + c2*beta2*k2
    C: eps1*p12 + beta2*y*n*X^(n - 1)*k2^2 + delta2*n*X^(n - 1)*h2
    D: eps2*p21 + beta1*y*n*k1^2/X^(n - 1) + delta1*n*h1/X^(n - 1)
    Bg: -c1*beta1*n*k1^2/X^(n - 1) + c2*beta2*n*X^n*k2^2 + c2*beta2*k2
    b1: X*C + D/X
    b2: y*(A*w1 + Bg*w2)
    b3: y/X*(A*X + Bg)*(D*w2 + C*X*w1)
    lower: (eps2 - alpha2 + delta2*h2)/(eps1*p12)
    gap: eps1 - alpha1 + delta1*h1
  claims:
    - {label: (11) X1, state: {x1: mu*X/(c1*beta1*k1*X + c2*beta2*k2)}}
    - {label: (11) X2, state: {x2: mu/(c1*beta1*k1*X + c2*beta2*k2)}}
    - {label: "(11) Y, first form", state: {y: (alpha2 - eps2 + eps1*p12*X - delta2*h2)/(k2*beta2)}}
    - {label: "(11) Y, second form", state: {y: (alpha1 - eps1 + eps2*p21/X - delta1*h1)/(k1*beta1)}}
    - label: (12)
      holds: X*beta1*k1*(alpha2 - eps2 + eps1*p12*X - delta2*h2) = beta2*k2*((alpha1 - eps1 - delta1*h1)*X + eps2*p21)
    - {label: (15) A, jacobian: {y/x1: A*y}}
    - {label: (15) B, jacobian: {y/x2: B*y}}
    - {label: (15) C, jacobian: {x2/x1: C}}
    - {label: (15) D, jacobian: {x1/x2: D}}
    - {label: "(7) 1,1", jacobian: {x1/x1: -D/X}}
    - {label: (9) b1, polynomial: {1: X*C + D/X}}
    - label: Lemma 1, (4)
      exists: {only if: lower < X < eps2*p21/gap}
      given: gap > 0
      note: The upper bound presumes that its denominator is positive.
    - label: (9) b2
      polynomial: {2: b2}
      note: From here on, Bg is B as equations (6) define it, without the slip in (15).
    - {label: (9) b3, polynomial: {3: b3}}
    - {label: before Theorem 1, holds: X*A + Bg = mu/x2}
    - {label: (10) as an identity, holds: b1*b2 - b3 = (beta2*k2 - beta1*k1)*(Bg*C*x1 - A*D*x2)}
    - {label: Theorem 1, stable: {iff: (beta2*k2 - beta1*k1)*(Bg*C*x1 - A*D*x2) > 0}}
    - {label: (14), stable: {iff: (k1*beta1 - k2*beta2)*(A*D - Bg*C*X) > 0}}
    - {label: Theorem 2, hopf: b1*b2 = b3, given: [A > 0, Bg > 0]}
