title: "Figures 1 to 6: each species against the harvest h"
paper: Braza 2008
source: P. A. Braza (2008). A dominant predator, a predator, and a prey.
model: braza2008
parameters:
  h: 0.2
  a_yx: 3
  a_yz: 0
  a_zx: 0.2
  a_zs: 1
  a_zz: 1
  a_yy: 0
  b: 0
  c: 0
  d_y: 0.1
  d_z: 0.2
  e_yx: 1
  e_zx: 0.5
  e_zs: 1
  s: 1
scan: {vary: h, range: [0, 0.7]}
cases:
  - name: Figure 1
  - name: Figure 2
    set: {a_yz: 8}
  - name: Figure 3
    scan: {follow: attractors}
  - name: Figure 4
    set: {a_yz: 8}
    scan: {follow: attractors}
  - name: Figure 5
    set: {a_yz: 8}
    scan: {follow: attractors, range: [0.3, 0.45]}
    note: >-
      The paper's blow-up also shows a Hopf point on the three-species branch, and
      unstable cycles from it. They have z < 0, and are not drawn here.
  - name: Figure 6
    set: {a_yx: 1, a_yz: 2}
