"""The model against P.528-5 done the slow way: one path at a time, every layer traced, every search run out.

Only the atmosphere, the gas lines and the variability tables are shared with the model.
"""

import cmath
import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import brentq

import guardband
from guardband_builtin.propagation._gas_lines import specific_attenuation_db_km
from guardband_builtin.propagation.p528 import P528
from guardband_builtin.propagation.p528.atmosphere import air, exact_refractive_index
from guardband_builtin.propagation.p528.multipath import sight_ratio_db
from guardband_builtin.propagation.p528.variability import LongTerm, variability_gain_db

A0, AE, NS = 6371.0, 9257.0, 341.0
log = math.log10


def trace(start, end, elevation, f):
    """Return a rising ray's length, absorption and ground distance."""
    first, last = (100 * math.log1p(1e4 * math.expm1(0.01) * h) for h in (start, end))
    steps = np.expm1(np.arange(max(math.ceil(last) - math.floor(first), 1) + 1) / 100)
    edges = start + (end - start) * steps / steps[-1]
    middles, r = (edges[1:] + edges[:-1]) / 2, A0 + edges
    n = exact_refractive_index(middles)
    c = n[0] / n * r[0] * math.cos(elevation)
    enter, leave = np.sqrt(np.maximum(r[:-1] ** 2 - c**2, 0)), np.sqrt(r[1:] ** 2 - c**2)
    absorbed = (leave - enter) @ specific_attenuation_db_km(f / 1000, *air(middles))
    return np.sum(leave - enter), absorbed, A0 * np.sum(np.arctan(leave / c) - np.arctan(enter / c))


def optical_radius(h):
    return exact_refractive_index(np.array([h]))[0] * (A0 + h)


def lowest_height(h, elevation):
    invariant, trial = optical_radius(h) * math.cos(elevation), h / 2
    for halving in range(2, 17):
        error = optical_radius(trial) - invariant
        if abs(error) <= 0.001:
            break
        trial -= math.copysign(h / 2**halving, error)
    return trial


class PlainPath:
    def __init__(self, f, low_m, high_m, vertical):
        self.f, self.vertical, self.wave = f, vertical, 0.2997925 / f
        self.h = np.array([low_m, high_m]) / 1000
        self.ray, self.absorbed, self.dr = np.array([trace(0, h, 0, f) for h in self.h]).T
        self.he = AE / np.cos(self.dr / AE) - AE
        self.dml = self.dr.sum()
        step = (AE**2 / f) ** (1 / 3)
        near, far = self.diffraction(self.dml + step / 2), self.diffraction(self.dml + 1.5 * step)
        self.slope, self.aml = (far - near) / step, 1.5 * near - far / 2

    def diffraction(self, d):
        x = 90 / self.f
        k = 0.01778 * self.f ** (-1 / 3) * (196 + x * x) ** -0.25 * (math.hypot(15, x) if self.vertical else 1)
        b = (1.607 - k) * self.f ** (1 / 3)

        def g(v):
            return 0.05751 * v - 10 * log(v)

        def gain(v):
            y, w = 40 * log(v) - 117, 0.0134 * v * math.exp(-0.005 * v)
            if v > 200:
                return g(v) if v > 2000 else w * y + (1 - w) * g(v)
            return y if v >= 450 / (-log(k)) ** 3 else 20 * log(k) - 15 + 2.5e-5 * v * v / k

        return g(b * d) - gain(b * self.dr[0]) - gain(b * self.dr[1]) - 20

    def optics(self, psi):
        s, c = math.sin(psi), math.cos(psi)
        a = A0 / (1 + (A0 / AE - 1) * c)
        z = a + self.h - (self.h - self.he) * (a - A0) / (AE - A0)
        angles = np.arccos(a * c / z) - psi
        l1, l2 = z * np.sin(angles) / c
        direct = math.hypot((l2 - l1) * s, (l1 + l2) * c)
        detour = 4 * l1 * l2 * s * s / (direct + l1 + l2)
        permittivity = complex(15, 90 / self.f)
        root, face = cmath.sqrt(permittivity - c * c), s * (permittivity if self.vertical else 1)
        lead = complex(15 * s, 15 * s) if self.vertical else face
        phase = cmath.phase(lead - root) - cmath.phase(face + root)
        spread = 2 * l1 * l2 / ((l1 + l2) * a)
        divergence = (1 + spread * (1 + s * s) / s + spread**2) ** -0.5 if s < 0.1 * c else 1
        field = abs((face - root) / (face + root)) * divergence * direct / (l1 + l2)
        total = abs(1 + cmath.rect(field, 2 * math.pi * detour / self.wave + phase))
        return SimpleNamespace(
            d=a * angles.sum(),
            direct=direct,
            detour=detour,
            field=field,
            loss=-20 * log(min(total, 1)) if detour <= self.wave / 2 else 0,
            elevation=math.atan2((l2 - l1) * s, (l1 + l2) * c) - angles[0],
        )

    def optics_where(self, name, value):
        return self.optics(brentq(lambda psi: getattr(self.optics(psi), name) - value, 1e-10, 1.57079))

    def long_term(self, d, ground, weight):
        return LongTerm.of(SimpleNamespace(sight_km=self.dml, frequency_mhz=self.f), d, ground, weight)

    def within_sight(self, d):
        zero = self.dml - self.aml / self.slope
        d0 = max(zero if self.dr[0] < zero < self.dml else self.dr[0], self.optics_where("detour", self.wave / 6).d)
        here = self.optics_where("d", d)
        ground, elevation = here.loss, here.elevation
        if d > d0:
            ground = np.interp(d, (d0, self.dml), (self.optics_where("d", d0).loss, self.aml))
        if elevation >= 0:
            ray, absorbed, _ = trace(*self.h, elevation, self.f)
            weight = 0.5 - math.atan(20 * log(32 * elevation)) / math.pi if elevation < 1 else 0
        else:
            lowest, weight = lowest_height(self.h[0], elevation), 1
            ray, absorbed, _ = np.sum([trace(lowest, h, 0, self.f) for h in self.h], axis=0)
        long_term = self.long_term(d, ground, weight)
        ratio = sight_ratio_db(
            frequency_mhz=self.f,
            ray_km=ray,
            reflected=here.field,
            detour_waves=here.detour / self.wave,
            excess_db=long_term.excess_db,
        )
        return here.direct, absorbed, ground, long_term, ratio

    def scatter(self, gap):
        def q(z):
            return 1 / A0 - (1 / A0 - 1 / AE) * math.exp(-z * (1 / A0 - 1 / AE) / (1e-6 * NS))

        dz = gap / 2
        qa, qb = q(dz**2 / (8 * AE)), q(dz**2 / (2 * AE))
        qa, qb = q((7 / AE + 6 * qa - qb) * dz**2 / 96), q((1 / AE + 2 * qa) * dz**2 / 6)
        hv, angle = (1 / AE + 2 * qa) * dz**2 / 6, (1 / AE + 4 * qa + qb) * dz / 3
        gamma = 0.1424 * (1 + (5.67e-6 * NS**2 - 0.00232 * NS + 0.031) * math.exp(-((hv / 4) ** 6)))
        se = 83.1 - (0.0002 * NS**2 - 0.06 * NS + 6.6) / (1 + 0.07716 * hv**2)
        se += 20 * log((0.1424 / gamma) ** 2 * math.exp(gamma * hv))
        l1, l2 = AE * np.tan(self.dr / AE) + dz
        s, eta, kappa = (l1 - l2) / (l1 + l2), gamma * angle * (l1 + l2) / 2, self.f / 0.0477
        r1, r2 = 2 * kappa * angle * self.he
        v1, v2 = (1 + s) ** 2 * eta, (1 - s) ** 2 * eta
        q1, q2 = v1**2 + r1**2, v2**2 + r2**2
        b = 6 + 8 * s * s + 8 * (1 - s) * (v1 * r1 / q1) ** 2 + 8 * (1 + s) * (v2 * r2 / q2) ** 2
        b += 2 * (1 - s * s) * (1 + 2 * v1**2 / q1) * (1 + 2 * v2**2 / q2)
        c = 12 * (1 + 2**0.5 / r1) ** 2 * (1 + 2**0.5 / r2) ** 2 * (r1 + r2) / (r1 + r2 + 8**0.5)
        sv = 10 * log(((1 - s * s) ** 2 * eta**2 + b * eta) * q1 * q2 / (r1 * r2) ** 2 + c)
        return se + sv + 10 * log(kappa * angle**3 / (l1 + l2)), hv, angle

    def beyond_sight(self, d):
        gap = d - self.dml
        scattered, hv, angle = self.scatter(gap)
        for join in range(4, 103):
            before, at = self.scatter(join - 1)[0], self.scatter(join)[0]
            if min(before, at) >= 20 and at - before <= self.slope:
                break
        else:
            pytest.fail("Diffraction and scatter never cross.")
        diffracted = self.aml + self.slope * gap
        if before >= self.aml + self.slope * (join - 1):
            ground = diffracted if gap < join else min(scattered, diffracted)
        else:
            ground = self.aml + (before - self.aml) * gap / (join - 1) if gap < join else scattered
        ray, absorbed, _ = trace(0, hv, 0, self.f)
        ratio = np.interp(math.degrees(angle), (0, 1.5), (self.within_sight(self.dml - 1)[-1], 20))
        absorbed = self.absorbed.sum() + 2 * absorbed
        return self.ray.sum() + 2 * ray, absorbed, ground, self.long_term(d, ground, 1), ratio

    def loss(self, d, percent):
        ray, absorbed, ground, long_term, ratio = (self.within_sight if d < self.dml else self.beyond_sight)(d)
        gain = variability_gain_db(long_term, ground, ratio, np.array([percent]))[0]
        return 32.45 + 20 * log(self.f * ray) + absorbed + ground - gain


def random_case(generator, region):
    """Return the model's loss less the plain method's, and the inputs."""
    f = generator.choice([100 * 300 ** generator.random(), generator.normal(22_235, 300)], p=[0.85, 0.15])
    low_m, high_m = np.sort(1.5 * (20_000 / 1.5) ** np.sqrt(generator.random(2)))
    high_m = low_m if generator.random() < 0.1 else high_m
    percent, polarization = generator.uniform(1, 99), str(generator.choice(["horizontal", "vertical"]))
    plain, u = PlainPath(f, low_m, high_m, polarization == "vertical"), generator.uniform(0.001, 0.999)
    d = {
        "short": plain.dml * 1e-4**u,
        "in sight": plain.dml * u,
        "near the horizon": plain.dml * (1 - 0.2 * 1e-2**u),
        "just beyond": plain.dml + 150 * u,
        "far": plain.dml + (1800 - plain.dml) * u,
    }[region]
    loss_db = P528(percent, polarization).median_loss_db(guardband.Paths(f, d, high_m, low_m))
    return loss_db - plain.loss(d, percent), (f, d, low_m, high_m, percent, polarization)


REGIONS = ("short", "in sight", "near the horizon", "just beyond", "far")


@pytest.mark.parametrize("region", REGIONS)
def test_tables_and_fixed_iterations_stay_close_to_the_plain_method(region):
    generator = np.random.default_rng(REGIONS.index(region))
    for _ in range(16):
        error_db, inputs = random_case(generator, region)
        assert abs(error_db) < 0.02, inputs  # Well inside the 0.1 dB to which ITU publishes the losses.
