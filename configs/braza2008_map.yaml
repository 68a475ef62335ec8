title: "The (h, a_yz) plane of harvest and interference"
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
scan:
  vary: h
  range: [0, 0.8]
  second: {vary: a_yz, range: [0, 12]}
note: >-
  The paper has no such map. Its Figures 3 and 4 are the lines a_yz = 0 and a_yz = 8.
  Between them the three-species Hopf curve ends on the boundary z = 0.
