title: "Section 5: the stable attractors as the harvest h rises"
paper: Braza 2008
source: P. A. Braza (2008). A dominant predator, a predator, and a prey.
findings: >-
  All three sequences of attractors hold, and so do the formulas, but for the inequality
  after (6), which is reversed. One Hopf point that the paper describes lies at a
  negative population.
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
scan: {vary: h, range: [0, 1], follow: attractors}
note: >-
  The paper prints no values for the edges. Its inequalities after equation (6) are
  reversed, and in equations (1) the last term's XS is SZ.
cases:
  - name: No interference
    set: {a_yx: 3, a_yz: 0}
    published:
      sequence: [x y z periodic, x y z steady, x z steady]
  - name: High interference
    set: {a_yx: 3, a_yz: 8}
    published:
      sequence: [x y z periodic, x y periodic, x y steady, x y z steady, x z steady]
    note: >-
      The paper describes a Hopf point on the three-species branch. It lies at
      h = 0.41143641, where that branch has z < 0, so it is outside the biological
      domain, as are the unstable cycles born there.
  - name: Moderate interference
    set: {a_yx: 1, a_yz: 2}
    published:
      sequence: [x y z steady, x z steady]
