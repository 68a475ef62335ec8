title: "Figure 1: time series for n = 2"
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
  The printed equilibria were read off simulations, so their last digits need not hold.
  The paper's formula (5a) for the equilibrium is wrong unless w1 = w2.
cases:
  - name: Figure 1(a)
    published:
      behaviour: steady
      equilibrium: {y1: 0.72, y2: 0.72, y3: 0.39, y4: 1.99}
  - name: Figure 1(b)
    set: {w1: 0.35}
    published: {behaviour: periodic}
  - name: Figure 1(b), attractor
    set: {w1: 0.4}
    published: {behaviour: periodic}
  - name: Figure 1(c)
    set: {w2: 0.30}
    published: {behaviour: extinct}
    note: The paper says that the run approaches a stable origin. It booms and crashes; the origin is a saddle.
  - name: Figure 1(d)
    set: {w3: 0.5}
    published:
      behaviour: steady
      equilibrium: {y1: 2.182, y2: 2.181, y3: 0.400009, y4: 1.9997}
  - name: Figure 1(e)
    set: {w4: 0.9}
    published:
      behaviour: steady
      equilibrium: {y1: 0.40036, y2: 0.40037, y3: 0.0404043, y4: 20001}
    errata:
      - reason: The decimal point is missing.
        figure: {printed: 20001, corrected: 2.0001}
  - name: Figure 1(f)
    set: {w5: 0.99}
    published:
      behaviour: steady
      equilibrium: {y1: 3.6, y2: 3.6, y3: 1.98, y4: 2}
