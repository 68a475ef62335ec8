title: Formulas and theorems
paper: Braza 2008
source: >-
  P. A. Braza (2008). A dominant predator, a predator, and a prey.
model: braza2008
parameters:
  h: 0.2
  a_yx: 3
  a_yz: 2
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
note: The formulas are taken from a transcription of the paper, so a slip may be the transcriber's.
formulas:
  define:
    m: d_y + h
  claims:
    - {label: "3.1, origin", at: [], eigenvalues: [1]}
    - {label: "3.1, second eigenvalue", at: [x], eigenvalues: [e_yx*a_yx/(1 + a_yx) - m]}
    - {label: "3.1, third eigenvalue", at: [x], eigenvalues: [(e_zx*a_zx + e_zs*a_zs*s)/(1 + a_zx + a_zs*s) - d_z]}
    - {label: "3.1, z alone", at: [z], state: {z: ((e_zs - d_z)*a_zs*s - d_z)/(a_zz*d_z)}}
    - {label: (4) x, at: [x, y], state: {x: m/(a_yx*(e_yx - m))}}
    - {label: (4) y, at: [x, y], state: {y: (1 - x)*(1 + a_yx*x)/a_yx}}
    - {label: (4) exists, at: [x, y], exists: {iff: m < a_yx/(1 + a_yx)*e_yx}}
    - {label: A, at: [x, y], jacobian: {x/x: m*((a_yx - 1)*e_yx - m*(a_yx + 1))/(e_yx*a_yx*(e_yx - m))}}
    - {label: (6), at: [x, y], hopf: m = (a_yx - 1)*e_yx/(a_yx + 1)}
    - {label: after (6), at: [x, y], unstable: {if: m > (a_yx - 1)*e_yx/(1 + a_yx)}}
    - {label: (7) x, at: [x, z], state: {x: (d_z*(1 + a_zz*z) - (e_zs - d_z)*a_zs*s)/(a_zx*(e_zx - d_z))}}
    - {label: (7) z, at: [x, z], state: {z: (1 - x)*(1 + a_zs*s + a_zx*x)/(a_zx + a_zz*(x - 1))}}
    - {label: after (7), at: [x, z], eigenvalues: [e_yx*a_yx*x/(1 + a_yx*x) - m]}
    - {label: (8), state: {x: m/(a_yx*(e_yx - m))}}
