title: Formulas and theorems
paper: Naji and Majeed
source: >-
  R. K. Naji and A. A. Majeed. The impact of switching on the dynamics of
  prey-predator model for a switching tendency.
model: naji
parameters:
  w1: 0.1
  w2: 0.1
  w3: 0.1
  w4: 0.1
  w5: 0.2
  n: 2
note: The formulas are taken from a transcription of the paper, so a slip may be the transcriber's.
formulas:
  hold: [n]
  define:
    A: y1^n + y2^n
    a11: 1 - y1^n*y4/A*(1 + n*y2^n/A)
    a12: n*y1^(n + 1)*y2^(n - 1)*y4/A^2
    a14: -y1^(n + 1)/A
    a21: n*w2*y1^(n - 1)*y2^(n + 1)*y4/A^2
    a22: w1 - w2*y2^n*y4/A*(1 + n*y1^n/A)
    a24: -w2*y2^(n + 1)/A
    a31: w2*y4*y1^n/A^2*(A - n*y2^n*(w2*y2/y1 - 1))
    a32: w2^2*y4*y2^n/A^2*(A + n*y1^n*(1 - y1/(w2*y2)))
    a33: -(w3 + w4)
    a34: w2/A*(y1^(n + 1) + w2*y2^(n + 1))
    a43: w4/w2
    a44: -w5
    g1: a11 + a22
    g2: a33 + a44
    g3: a12*a21 - a11*a22
    g4: a33*a44 - a34*a43
    g5: a14*a31 + a24*a32
    g6: a12*a24 - a14*a22
    g7: a14*a21 - a11*a24
    W: w1^n + w2^n
    R1: w1^n*w2^n*y4*W^2*W*(n - 1)
    R2: n*w1^n*w2^n*y4*W*(w2^(n + 1) + w1^n*w2)
  claims:
    - {label: (3a), at: [y1, y3, y4], state: {y1: (w3 + w4)*w5/w4}}
    - {label: (3b), at: [y1, y3, y4], state: {y3: w2*w5/w4}}
    - {label: (3c), at: [y1, y3, y4], state: {y4: 1}}
    - {label: (4a), at: [y2, y3, y4], state: {y2: (w3 + w4)*w5/(w2*w4)}}
    - {label: (4b), at: [y2, y3, y4], state: {y3: w1*w5/w4}}
    - {label: (4c), at: [y2, y3, y4], state: {y4: w1/w2}}
    - {label: (5a), state: {y1: w2*(w3 + w4)*(1 + w2/w1)*w5/(w1*w4*((w2/w1)^((n + 1)/n) + w2))}}
    - {label: (5b), state: {y2: (w3 + w4)*(1 + w2/w1)*w5/(w4*((w2/w1)^((n + 1)/n) + w2))}}
    - {label: (5c), state: {y3: w2*w5/w4*(w1/w2 + 1)}}
    - {label: (5d), state: {y4: w1/w2 + 1}}
    - {label: "J(E1) 1,4", at: [y1, y3, y4], jacobian: {y1/y4: -y1}}
    - {label: "J(E1) 2,2", at: [y1, y3, y4], jacobian: {y2/y2: w1}}
    - {label: "J(E1) 3,1", at: [y1, y3, y4], jacobian: {y3/y1: w2*y1^n}}
    - {label: "J(E1) 3,4", at: [y1, y3, y4], jacobian: {y3/y4: w2*y1}}
    - {label: E1 unstable, at: [y1, y3, y4], unstable: always}
    - {label: "J(E2) 2,2", at: [y2, y3, y4], jacobian: {y2/y2: w1}}
    - {label: "J(E2) 2,4", at: [y2, y3, y4], jacobian: {y2/y4: -w2*y2}}
    - {label: "J(E2) 3,2", at: [y2, y3, y4], jacobian: {y3/y2: w1*w2}}
    - {label: "J(E2) 3,4", at: [y2, y3, y4], jacobian: {y3/y4: w2^2*y2}}
    - {label: E2 unstable, at: [y2, y3, y4], unstable: always}
    - {label: a11, jacobian: {y1/y1: 1 - y1^n*y4/A*(1 + n*y2/A)}}
    - {label: a12, jacobian: {y1/y2: n*y1^(n + 1)*y2^(n - 1)*y4/A^2}}
    - {label: a14, jacobian: {y1/y4: -y1^(n + 1)/A}}
    - {label: a21, jacobian: {y2/y1: n*w2*y1^(n - 1)*y2^(n + 1)*y4/A^2}}
    - {label: a22, jacobian: {y2/y2: w1 - w2*y2^n*y4/A*(1 + n*y1^n/A)}}
    - {label: a24, jacobian: {y2/y4: -w2*y2^(n + 1)/A}}
    - {label: "a31, first form", jacobian: {y3/y1: w2*y4/A^2*(y1^(n - 1)*y2^n*((n + 1)*y1 - w2*n*y2) + y1^(2*n))}}
    - {label: "a31, second form", jacobian: {y3/y1: w2*y4*y1^n/A^2*(A - n*y2^n*(w2*y2/y1 - 1))}}
    - {label: "a32, first form", jacobian: {y3/y2: w2*y4/A^2*(y1^n*y2^(n - 1)*(w2*(n + 1)*y2 - n*y1) + y2^(2*n))}}
    - {label: "a32, second form", jacobian: {y3/y2: w2^2*y4*y2/A^2*(A + n*y1^n*(1 - y1/(w2*y2)))}}
    - {label: a34, jacobian: {y3/y4: w2/A*(y1^(n + 1) + w2*y2^(n + 1))}}
    - label: (6a)
      at: [y1, y3, y4]
      polynomial: {1: (w3 + w4 + w5) - w1}
      note: The polynomial at E1 is (λ - w1) times the printed cubic.
    - {label: (6b), at: [y1, y3, y4], polynomial: {2: 0 - w1*(w3 + w4 + w5)}}
    - label: (6c)
      at: [y1, y3, y4]
      polynomial: {4: -w1*((w3 + w4)*w5)^(n + 1)/w4^n}
      note: It inherits the slip in entry 3,1.
    - label: (7a)
      at: [y2, y3, y4]
      polynomial: {1: (w3 + w4 + w5 - w1) - 1}
      note: The polynomial at E2 is (λ - 1) times the printed cubic, which inherits the slip in entry 2,2.
    - {label: (7b), at: [y2, y3, y4], polynomial: {2: -w1*(w3 + w4 + w5) - (w3 + w4 + w5 - w1)}}
    - {label: (7c), at: [y2, y3, y4], polynomial: {4: -w1*(w3 + w4)}}
    - label: (9a)
      polynomial: {1: -(g1 + g2)}
      note: >-
        From here on, g is the paper's γ, and a11 and a32 are as repaired, so that each line is judged by
        itself.
    - {label: (9b), polynomial: {2: -g3 + g1*g2 + g4}}
    - {label: (9c), polynomial: {3: g2*g3 - g1*g4 - a43*g5}}
    - {label: (9d), polynomial: {4: -g3*g4 - a31*a43*g6 - a32*a43*g7}}
    - label: Theorem 2
      stable:
        if:
          - w2^n*W*y4 + n*w1^n*w2^n*y4 > W^2
          - w1^n*w2^n*W*y4 + n*w1^n*w2^(n + 1)*y4 > w1^n*W^2
          - w2*y2/y1 > 1
          - w1*W*(W + w1^(n - 1)*w2*y4 + w2^n*y4) + R1 > R2
          - w2^n*w5*(w3 + w4)*W > w4*w2^n*y1*(w2^n + w1^(n + 1))
          - (g1 + g2)*g1*g2 > a43*g5
          - (-g1*g3 + g2*g4)*g5/(g1 + g2)^2 > a31*g6 + a32*g7
