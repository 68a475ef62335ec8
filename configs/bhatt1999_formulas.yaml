title: Formulas and theorems
paper: Bhatt, Khan and Jaju 1999
source: >-
  B. S. Bhatt, Q. J. A. Khan and R. P. Jaju (1999). Switching effect of predation on
  large size prey species exhibiting group defense. Differential Equations and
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
  beta1: 0.01
  beta2: 0.02
  delta1: 0.5
  delta2: 0.3
  n: 2
note: The formulas are taken from a transcription of the paper, so a slip may be the transcriber's.
formulas:
  hold: [n]
  assume: [p12 <= 1, p21 <= 1]
  define:
    X: x1/x2
    Q: x1^2 + x2^2
    A: alpha1 - eps1 + 2*y*beta1*x1*x2^3/Q^2
    D: alpha2 - eps2 + 2*y*beta2*x1^3*x2/Q^2
    E: 3*delta2*beta2*x1^2*y/Q - 2*delta1*beta1*x1*x2^3*y/Q^2 - 2*delta2*beta2*x1^4*y/Q^2
    F: 3*delta1*beta1*x2^2*y/Q - 2*delta1*beta1*x2^4*y/Q^2 - 2*delta2*beta2*x1^3*x2*y/Q^2
    b1: -(A + D)
    b2: F*beta2*x1^3/Q + E*beta1*x2^3/Q
    b3: -(D*F*beta1*x2^4/(x1*Q) + D*E*beta1*x2^3/Q + A*F*beta2*x1^3/Q + A*E*beta2*x1^4/(x2*Q))
    Ep: -2*beta1*x1*x2^3*y/Q^2
    Fp: 3*beta1*x2^2*y/Q - 2*beta1*x2^4*y/Q^2
    shrink: -beta1/(delta1*beta1 + delta2*beta2*X^3)
    b2p: Fp*beta2*x1^3/Q + Ep*beta1*x2^3/Q + shrink*b2
    b3p: -(D*Fp*beta1*x2^4/(x1*Q) + D*Ep*beta1*x2^3/Q + A*Fp*beta2*x1^3/Q + A*Ep*beta2*x1^4/(x2*Q)) + shrink*b3
  claims:
    - {label: (3.1) x1, state: {x1: mu*X*(X^2 + 1)/(delta1*beta1 + delta2*beta2*X^3)}}
    - {label: "(3.1) y, first form", state: {y: ((alpha1 - eps1)*X + eps2*p21)*(1 + X^2)/beta1}}
    - {label: "(3.1) y, second form", state: {y: (alpha2 - eps2 + X*eps1*p12)*(1 + X^2)/(X^3*beta2)}}
    - label: (3.2)
      holds: beta2*(alpha1 - eps1)*X^4 + beta2*eps2*p21*X^3 - beta1*eps1*p12*X - beta1*(alpha2 - eps2) = 0
    - {label: (3.6) A, jacobian: {x1/x1: A}}
    - {label: (3.6) D, jacobian: {x2/x2: D}}
    - {label: (3.6) B, jacobian: {x1/x2: eps2*p21 + 2*y*beta1*x2^4/Q^2 - 3*y*beta1*x2^2/Q}}
    - {label: (3.6) E, jacobian: {y/x1: E}}
    - {label: (3.6) F, jacobian: {y/x2: F}}
    - {label: (3.6) b1, polynomial: {1: -(A + D)}}
    - {label: (3.6) b2, polynomial: {2: F*beta2*x1^3/Q + E*beta1*x2^3/Q}}
    - label: (3.6) b3
      polynomial: {3: -(D*F*beta1*x2^4/(x1*Q) + D*E*beta1*x2^3/Q + A*F*beta2*x1^3/Q + A*E*beta2*x1^4/(x2*Q))}
    - label: (3.7)
      stable:
        if:
          - alpha1 + alpha2 + 2*x1*x2^3*y*beta1/Q + 2*x1^3*x2*y*beta2/Q^2 > eps1 + eps2
          - A*F*beta2*x1^3 + D*E*beta1*x2^3 + D*F*beta1*x2^4/x1 + A*E*beta2*x1^4/x2 < 0
          - (A*E*x1 - D*F*x2)*(beta1*x2^4 - beta2*x1^4) < 0
    - label: (3.3)
      exists: {only if: (eps2 - alpha2)/(eps1*p12) < X < eps2*p21/(eps1 - alpha1)}
      given: eps1 > alpha1
      note: The upper bound presumes that its denominator is positive.
    - label: (4.5)
      crossing: {delta1: -2*b2*(b1*b2p - b3p)/(4*b2^2 + 4*b1^2*b2)}
      note: >-
        The paper does not write out the derivatives by delta1, b2p and b3p, so they are worked out from (3.1)
        and (3.6).
    - {label: (4.7), hopf: X = D*F/(A*E), given: X^4 != beta1/beta2}
    - {label: Theorem, hopf: b1*b2 = b3, given: [A < 0, D < 0, E > 0, F > 0]}
