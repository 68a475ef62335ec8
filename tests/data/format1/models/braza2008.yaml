title: Equations (2) and (3), a dominant predator y, a predator z and a prey x
define:
  f: 1 + a_zx*x + a_yz*y + a_zs*s + a_zz*z - c
  g: 1 + a_yx*x + a_yy*y - b
equations:
  x: x*(1 - x) - a_yx*x*y/g - a_zx*x*z/f
  y: -d_y*y + e_yx*a_yx*x*y/g - h*y
  z: -d_z*z + e_zx*a_zx*x*z/f + e_zs*a_zs*s*z/f
