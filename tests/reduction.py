"""The three Bhatt models by the papers' own route: one equation in the ratio X = x1/x2, solved in mpmath.

Nothing here comes from switchsim. The equations are typed from the papers, and differentiated by differences.
"""

from types import SimpleNamespace

from mpmath import exp, findroot, matrix, mp, mpf

mp.dps = 30
SHAPES = {"m": lambda z, n: 1 / (1 + z**n), "e": lambda z, n: exp(-(z**n)), "1": lambda z, n: mpf(1)}
SYSTEMS = ["m1", "e1", "mm", "ee", "me", "em"]  # the shapes of k and h in Systems 1 to 6


class Paper:
    """Both prey lose `eaten` to each predator, and `harvested` to people."""

    def __init__(self, parameters):
        self.p = SimpleNamespace(**{name: mpf(repr(value)) for name, value in parameters.items()})

    def harvested(self, x1, x2):
        return 0, 0

    def conversion(self):
        return self.p.c1, self.p.c2

    def growth(self, x1, x2):
        p, (h1, h2) = self.p, self.harvested(x1, x2)
        return (p.alpha1 - p.eps1) * x1 + p.eps2 * p.p21 * x2 - h1, (p.alpha2 - p.eps2) * x2 + p.eps1 * p.p12 * x1 - h2

    def rates(self, x1, x2, y):
        (u, v), (a, b), (c1, c2) = self.growth(x1, x2), self.eaten(x1, x2, y), self.conversion()
        return matrix([u - a * y, v - b * y, (c1 * a + c2 * b - self.p.mu) * y])

    def _at_ratio(self, ratio):
        """Everything for x2 = 1: growth, y/x2, and what is eaten."""
        (u, v), (c1, c2) = self.growth(ratio, 1), self.conversion()
        w = (c1 * u + c2 * v) / self.p.mu
        return u, v, w, *self.eaten(ratio, mpf(1), w)

    def equilibrium(self):
        def mismatch(ratio):
            u, v, _, a, b = self._at_ratio(ratio)
            return u * b - v * a

        p = self.p
        bounds = (p.eps2 - p.alpha2) / (p.eps1 * p.p12), p.eps2 * p.p21 / (p.eps1 - p.alpha1)
        if bounds[1] < 0:  # both prey grow in isolation, and the papers' bounds do not apply
            bounds = next(
                (x, 2 * x) for x in (mpf(2) ** k for k in range(-20, 20)) if mismatch(x) * mismatch(2 * x) < 0
            )
        ratio = findroot(mismatch, bounds, solver="anderson", tol=1e-50, verify=False)
        _, v, w, _, b = self._at_ratio(ratio)
        x2 = v / (w * b)
        return [ratio * x2, x2, w * x2]

    def jacobian(self):
        state, result = self.equilibrium(), matrix(3, 3)
        assert min(state) > 0 and max(abs(rate) for rate in self.rates(*state)) < 1e-18
        for j in range(3):
            step = state[j] * mpf("1e-10")
            up, down = ([x + side * step * (i == j) for i, x in enumerate(state)] for side in (1, -1))
            result[:, j] = (self.rates(*up) - self.rates(*down)) / (2 * step)
        return result

    def hurwitz(self):
        """b1, b3 and b1 b2 - b3."""
        j = self.jacobian()
        b1 = -(j[0, 0] + j[1, 1] + j[2, 2])
        b2 = sum(j[a, a] * j[b, b] - j[a, b] * j[b, a] for a, b in ((0, 1), (0, 2), (1, 2)))
        b3 = -mp.det(j)
        return b1, b3, b1 * b2 - b3


class Interference(Paper):
    def eaten(self, x1, x2, y):
        p = self.p
        return p.beta1 * x1 / (1 + ((x2 + p.c * y) / x1) ** p.n), p.beta2 * x2 / (1 + ((x1 + p.c * y) / x2) ** p.n)


class GroupDefence(Paper):
    def conversion(self):
        return self.p.delta1, self.p.delta2

    def eaten(self, x1, x2, y):
        p = self.p
        return p.beta1 * x2 / (1 + (x1 / x2) ** p.n), p.beta2 * x1 / (1 + (x2 / x1) ** p.n)


class Harvesting(Paper):
    def __init__(self, parameters, system=5):
        super().__init__(parameters)
        self.k, self.h = (SHAPES[shape] for shape in SYSTEMS[system - 1])

    def eaten(self, x1, x2, y):
        p = self.p
        return p.beta1 * x1 * self.k(x2 / x1, p.n), p.beta2 * x2 * self.k(x1 / x2, p.n)

    def harvested(self, x1, x2):
        p = self.p
        return p.delta1 * x1 * self.h(x2 / x1, p.n), p.delta2 * x2 * self.h(x1 / x2, p.n)

    def hopf_by_equations_15(self, vary, slipped):
        """The root of A D - B C X, which is linear in c1 and c2. `slipped` has k for h at the ends of C and D."""
        p, (x1, x2, y) = self.p, self.equilibrium()
        x, n = x1 / x2, p.n
        k1, k2 = self.k(1 / x, n), self.k(x, n)
        last1, last2 = (k1, k2) if slipped else (self.h(1 / x, n), self.h(x, n))
        c = p.eps1 * p.p12 + p.beta2 * y * n * x ** (n - 1) * k2**2 + p.delta2 * n * x ** (n - 1) * last2
        d = p.eps2 * p.p21 + p.beta1 * y * n * k1**2 / x ** (n - 1) + p.delta1 * n * last1 / x ** (n - 1)
        by_c1 = p.beta1 * ((k1 + n * k1**2 / x**n) * d + n * k1**2 / x ** (n - 1) * c * x)
        by_c2 = -p.beta2 * (n * x ** (n - 1) * k2**2 * d + (n * x**n * k2**2 + k2) * c * x)
        return float(-by_c2 * p.c2 / by_c1 if vary == "c1" else -by_c1 * p.c1 / by_c2)
