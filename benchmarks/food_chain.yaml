title: The food chain of Hastings and Powell (Ecology 72, 1991)
model:
  equations:
    x: x*(1 - x) - a1*x*y/(1 + b1*x)
    y: a1*x*y/(1 + b1*x) - a2*y*z/(1 + b2*y) - d1*y
    z: a2*y*z/(1 + b2*y) - d2*z
parameters: {a1: 5, b1: 3, a2: 0.1, b2: 2, d1: 0.4, d2: 0.01}
simulate: {start: {x: 0.8, y: 0.2, z: 8}, until: 5000}
map:
  b1: {from: 2, to: 6.2, count: 100}
  d2: {from: 0.005, to: 0.015, count: 100}
