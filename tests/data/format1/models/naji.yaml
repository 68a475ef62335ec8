title: System (2), a stage-structured predator that switches between two habitats
define:
  k1: y1^n / (y1^n + y2^n)
  k2: y2^n / (y1^n + y2^n)
equations:
  y1: y1 - k1*y4*y1
  y2: w1*y2 - w2*k2*y4*y2
  y3: -w3*y3 + w2*k1*y4*y1 + w2^2*k2*y4*y2 - w4*y3
  y4: w4/w2*y3 - w5*y4
