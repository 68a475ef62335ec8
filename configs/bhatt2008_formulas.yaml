title: Formulas and theorems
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
  c1: 0.06
  c2: 0.03
  c: 0.2927
  n: 2
note: The formulas are taken from a transcription of the paper, so a slip may be the transcriber's.
formulas:
  hold: [n]
  assume: [p12 <= 1, p21 <= 1]
  define:
    X: x1/x2
    U: (alpha1 - eps1)*X + eps2*p21
    V: alpha2 - eps2 + eps1*p12*X
    S1: (x2 + c*y)/x1
    S2: (x1 + c*y)/x2
    K1p: -n*S1^(n - 1)*k1^2
    K2p: -n*S2^(n - 1)*k2^2
    A: c1*beta1*(k1 - S1*K1p) + c2*beta2*K2p
    B: c1*beta1*K1p + c2*beta2*(k2 - S2*K2p)
    C0: eps1*p12 - beta2*y*K2p
    Ct: -X*C0 + c*beta2*y^2/x2*K2p
    D: eps2*p21 - beta1*y*K1p
    Dt: -D/X + c*beta1*y^2/x1*K1p
    Et: c*y*(c1*beta1*K1p + c2*beta2*K2p)
    w1: x1*(c*y/x1*K1p + k1)
    w2: x2*(c*y/x2*K2p + k2)
    b1: -(Ct + Dt + Et)
    b2: Dt*Et + Dt*Ct + beta1*A*y*w1 + beta2*B*y*w2 + Ct*Et - C0*D
    b3: -Ct*Dt*Et + beta2*A*D*y*w2 + beta1*B*C0*y*w1 - beta1*A*Ct*y*w1 - beta2*B*Dt*y*w2 + C0*D*Et
  claims:
    - {label: (5), state: {y: (c1*U*x2 + c2*V*x2)/mu}}
    - {label: (6), state: {x2: U/(beta1*X*(c1*U + c2*V)/mu*k1)}}
    - {label: (7), state: {x2: V/(beta2*(c1*U + c2*V)/mu*k2)}}
    - {label: (9), holds: U/V = beta1*X*k1/(beta2*k2)}
    - {label: (14) x1/x1, jacobian: {x1/x1: Dt}}
    - {label: (14) x1/x2, jacobian: {x1/x2: D}}
    - {label: (14) x1/y, jacobian: {x1/y: -beta1*w1}}
    - {label: (14) x2/x1, jacobian: {x2/x1: C0}}
    - {label: (14) x2/x2, jacobian: {x2/x2: Ct}}
    - {label: (14) x2/y, jacobian: {x2/y: -beta2*w2}}
    - {label: (14) y/x1, jacobian: {y/x1: A*y}}
    - {label: (14) y/x2, jacobian: {y/x2: B*y}}
    - {label: (14) y/y, jacobian: {y/y: Et}}
    - {label: (16) b1, polynomial: {1: b1}}
    - {label: (16) b2, polynomial: {2: b2}}
    - {label: (16) b3, polynomial: {3: b3}}
    - {label: (8), state: {x1: U/(beta1*(c1*U + c2*V)/mu*k1)}}
    - {label: (10), exists: {only if: [(alpha1 - eps1)*X + eps2*p21 > 0, alpha2 - eps2 + eps2*p12*X > 0]}}
    - label: (11)
      exists: {only if: (eps2 - alpha2)/(eps1*p12) < X < eps2*p21/(eps1 - alpha1)}
      given: eps1 > alpha1
      note: The upper bound presumes that its denominator is positive.
    - {label: after (16), holds: b1 > 0}
    - label: stability
      stable: {iff: [b2 > 0, b1*b2 - b3 > 0]}
      note: The criterion of Routh and Hurwitz has b3 > 0, where the paper has b2 > 0.
