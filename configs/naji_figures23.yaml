title: "Figures 2 and 3: time series for n = 3 and n = 4"
paper: Naji and Majeed
source: >-
  R. K. Naji and A. A. Majeed. The impact of switching on the dynamics of
  prey-predator model for a switching tendency.
model: naji
parameters: {w1: 0.1, w2: 0.1, w3: 0.1, w4: 0.1, w5: 0.2, n: 2}
simulate:
  start: {y1: 1.5, y2: 0.8, y3: 0.9, y4: 0.9}
  until: 1000
note: >-
  The text has no captions for these figures, so nothing is compared. Their panels are
  taken to have the parameters of those of Figure 1.
cases:
  - {name: Figure 2(a), set: {n: 3}}
  - {name: Figure 2(b), set: {n: 3, w1: 0.35}}
  - {name: Figure 2(c), set: {n: 3, w2: 0.30}}
  - {name: Figure 2(d), set: {n: 3, w3: 0.5}}
  - {name: Figure 2(e), set: {n: 3, w4: 0.9}}
  - {name: Figure 2(f), set: {n: 3, w5: 0.99}}
  - {name: Figure 3(a), set: {n: 4}}
  - {name: Figure 3(b), set: {n: 4, w1: 0.35}}
  - {name: Figure 3(c), set: {n: 4, w2: 0.30}}
  - {name: Figure 3(d), set: {n: 4, w3: 0.5}}
  - {name: Figure 3(e), set: {n: 4, w4: 0.9}}
  - {name: Figure 3(f), set: {n: 4, w5: 0.99}}
