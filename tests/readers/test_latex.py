"""Pasted equations. Each reading is compared with the same algebra in Python."""

import contextlib
import math

import pytest
import yaml
from helpers import imported
from hypothesis import given, settings
from hypothesis import strategies as st

import switchsim


class Values(dict):
    def __missing__(self, name):
        return getattr(math, name) if name in ("exp", "sqrt", "sin", "log") else 0.3 + sum(map(ord, name)) % 17 / 9


def value(text):
    return eval(text.replace("^", "**"), {}, Values(abs=abs))


@pytest.mark.parametrize(
    ("text", "rates"),
    [
        (r"\frac{dx}{dt} = rx\left(1 - \frac{x}{K}\right) \tag{1}", {"x": "r*x*(1 - x/K)"}),
        (r"$$\dot{x}_1 = \alpha_1x_1^2y - p_{21} a_{yx}, \quad (2.1)$$", {"x1": "alpha1*x1^2*y - p21*a_yx"}),
        (r"S'(t) = \Lambda - \beta S(t)I(t)/N \\ I' &= \varepsilon I", {"S": "Lambda - beta*S*I/N", "I": "epsilon*I"}),
        (r"\dot x = a(1 - x) - e x e^{-bx}", {"x": "a*(1 - x) - e*x*exp(-b*x)"}),
        (r"\epsilon\frac{\mathrm{d}v}{\mathrm{d}\tau} = v - \frac13 v^3", {"v": "(v - v^3/3)/epsilon"}),
        (r"dN/dt = \sqrt{N} - |N - 1| + 2\times10^{-3}\sin^2 N", {"N": "sqrt(N) - abs(N - 1) + 0.002*sin(N)^2"}),
        (r"\frac{d[ES]}{dt} = k_{\text{on}}E - k_2[ES]", {"ES": "k_on*E - k2*ES"}),
        (r"\frac{d}{dt}T^* = \bar{\beta} - dT^* - x^n_1", {"T_star": "beta_bar - d*T_star - x1^n"}),
        ("ẋ = α₁x² − x/ab", {"x": "alpha1*x^2 - x/(a*b)"}),
        (
            "The model is\n\\begin{align}\n\\dot u &= a \\nonumber \\\\[2pt]\n &\\quad - bu, \\label{u}\\\\\n"
            "\\dot v &= u - v.\n\\end{align}\nwhere $u$ is prey, and $a > 0$.",
            {"u": "a - b*u", "v": "u - v"},
        ),
        (r"$\left\{\begin{array}{l} x' = y \\ y' = -x \end{array}\right.$", {"x": "y", "y": "-x"}),
        (r"\frac{{d{S}_{h}\left(t\right)}}{{dt}}={\beta _1}{S_h}(t){I}^{2}", {"S_h": "beta1*S_h*I^2"}),
        (r"\dfrac{{\rm d} x}{{\rm d} t} = \frac{{a_1}}{{b_1}}x + \sqrt[3]{c_1}", {"x": "a1/b1*x + c1^(1/3)"}),
        (r"\dot x = ax {\color{red} - bx} \underbrace{-cx}_{\text{loss, or death}}", {"x": "(a - b - c)*x"}),
        (r"\frac{1}{N}\frac{dN}{dt} = k_{-1} - k_{+1}{(1 + N)}^2", {"N": "N*(k_minus1 - k_plus1*(1 + N)^2)"}),
        (r"\dot N_i = r_i + D(N_j - N_i), (i,j=1,2,\ i\neq j)", {"N1": "r1 + D*(N2 - N1)", "N2": "r2 + D*(N1 - N2)"}),
        (
            r"\dot x_i = 1 - x_i\sum_{j=1}^{2} a_{ij}x_j + c, \quad i \in \{1, 2\}",
            {"x1": "1 - x1*(a11*x1 + a12*x2) + c", "x2": "1 - x2*(a21*x1 + a22*x2) + c"},
        ),
        (r"\dot x_i = -x_i,\; i = 1,\dots,3", {"x1": "-x1", "x2": "-x2", "x3": "-x3"}),
        ("dx/dt = x{a - by} + x{-c + y}", {"x": "x*(a - b*y - c + y)"}),
        (r"\dot x = k - lx, where k = 1, l = 2", {"x": "k - l*x"}),
    ],
)
def test_the_reading(text, rates):
    found = yaml.safe_load(imported(text, ".tex"))["model"]["equations"]
    assert {state: value(rate) for state, rate in found.items()} == pytest.approx(
        {k: value(v) for k, v in rates.items()}
    )


def test_definitions_values_and_notes(tmp_path):
    text = r"$$\dot x = a(2 - x) - f(x)$$ where $f(u) = \frac{u}{K}$, $K = 4$ and $x(0) = 1$."
    assert "a:  # fill in" in imported(text, ".md") and "a(...) is read as a product" in imported(text, ".md")
    (tmp_path / "paper.yaml").write_text(imported(text, ".md"))
    assert switchsim.equilibrium(tmp_path / "paper.yaml", set={"a": 0.25}).cases[0]["equilibria"][0]["state"] == {
        "x": 1
    }
    assert "a: 0.25" in imported(text, ".md", a=0.25)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (r"\dot x = x(t - \tau)", "delay"),
        (r"\dot x = \beta(t) x", "explicit time"),
        (r"\dot x = \cos t", "explicit time"),
        (r"x_{n+1} = r x_n", "map"),
        (r"D^{\alpha} x = -x", "fractional"),
        (r"\ddot x = -x", "higher derivative"),
        (r"dx = -x dt + \sigma dW", "noise"),
        (r"\frac{\partial u}{\partial t} = D\nabla^2 u", "partial"),
        (r"\dot x = \int_0^1 x", "integral"),
        (r"\dot x = y, \dot y = -y \text{ for } t > 0", "condition"),
        (r"\dot x_i = -x_i, i = 1, \dots, n", "n, is not given"),
        (r"\dot x_i = x_j, i, j = 1, 2, 3", "j has no one value"),
        (r"\dot x = \sum_j a_j", "over numbers"),
        (r"\dot x = x g(x)", "does not define"),
        (r"\dot x = -x \\ 3y", "not an equation"),
    ],
)
def test_refused(text, message):
    with pytest.raises(switchsim.InputError, match=f"line 1: .*{message}"):
        imported(text, ".tex")


PIECES = r"x a e t d f( ( ) { } [ ] ^ _ ' * / + - = , . | 0 2 $ & \\ |"
PIECES += r" \frac \sqrt \dot \bar \sin \max \pi \left( \right) \quad \underbrace \sum_{i=1}^2 x_i i=1,2"


@settings(max_examples=400)
@given(st.sampled_from([r"\dot x =", r"\dot x = 1 \\", ""]), st.lists(st.sampled_from(PIECES.split()), max_size=9))
def test_any_text_gives_a_config_or_an_input_error(start, pieces):
    with contextlib.suppress(switchsim.InputError):
        assert "equations:" in imported(" ".join([start, *pieces]), ".tex")
