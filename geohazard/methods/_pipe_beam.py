"""A pipe in one plane as corotational fibre beams on elastic-plastic springs, in metres and kilonewtons.

Each node moves along, across and round. A state is found by Newton's method on a banded matrix.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpbsv, dpbtrf

from geohazard.common.arrays import Floats
from geohazard.methods._pipe_section import Section

_FIBRES = 16  # on half of the ring, which the other half mirrors
_GAUSS = (1 + np.array([-1, 1]) / sqrt(3)) / 2
# Curvature times length at each Gauss point, from the turns of an element's two ends.
_BENDING = np.array([6 * _GAUSS - 4, 6 * _GAUSS - 2])
_BENDING_SQUARED = np.einsum("ig,jg->gij", _BENDING, _BENDING).reshape(2, 4)
_ROWS, _COLUMNS = np.tril_indices(6)
_MAX_ITERATIONS = 30
_TOLERANCE = 1e-6  # of the force that yields the pipe


class Spring(NamedTuple):
    """For a metre of pipe that moves one way through the soil."""

    force_kn_m: float
    yield_m: float


class State(NamedTuple):
    """In balance. Sections are by element and Gauss point."""

    moves: Floats  # three for each node
    fibre_slip: Floats  # plastic strain, by section and fibre
    has_yielded: np.ndarray
    spring_slip: Floats  # along and across, by element and end
    axial_strain: Floats  # by element
    curvature: Floats
    is_stable: bool


class _Trial(NamedTuple):
    unbalanced: Floats
    length: Floats
    cos: Floats
    sin: Floats
    forces: Floats  # by element: axial force, and the two end moments
    axial_strain: Floats
    curvature: Floats
    plastic: np.ndarray  # the sections whose fibres were worked out
    fibre_slip: Floats  # of those
    is_flowing: np.ndarray  # of those
    spring_slip: Floats
    spring_stiffness: Floats


class Beam:
    def __init__(
        self,
        section: Section,
        hardening_kpa: float,
        nodes_m: Floats,
        ground_m: Floats,
        along: Spring,
        across: tuple[Spring, Spring],
    ) -> None:
        """`ground_m` is along and across, by element and end. `across` is for negative and positive movement."""
        self._lengths = np.diff(nodes_m)
        self._ground = ground_m
        self._modulus, self._hardening = section.modulus_kpa, hardening_kpa
        self._area, self._inertia = section.steel_m2, section.inertia_m4
        # By von Mises, hoop stress narrows the elastic range and centres it on half of itself.
        self._yield_strain = sqrt(section.yield_kpa**2 - 0.75 * section.hoop_kpa**2) / self._modulus
        self._start_strain = (section.axial_kpa - section.hoop_kpa / 2) / self._modulus
        self._start_force = section.effective_force_kn
        self._ring_m = sqrt(2 * self._inertia / self._area)
        self._heights = self._ring_m * np.cos(np.pi * (np.arange(_FIBRES) + 0.5) / _FIBRES)
        self._moments_of_fibres = self._area / _FIBRES * np.vander(-self._heights, 3, increasing=True)
        self._tolerance = _TOLERANCE * section.yield_kpa * self._area
        pairs = np.array([[along, along], across])[:, :, :, None, None]  # direction, sign, force or yield
        halves_m = np.column_stack([self._lengths, self._lengths]) / 2
        self._least_m, self._most_m = -pairs[:, 0, 1], pairs[:, 1, 1]
        self._stiffness = (pairs[:, :, 0] / pairs[:, :, 1] * halves_m).swapaxes(0, 1)
        count = len(self._lengths)
        self._size = 3 * count + 3
        self._places = ((3 * np.arange(count)[:, None] + _COLUMNS) * 6 + _ROWS - _COLUMNS).ravel()

    @property
    def yields_at_rest(self) -> bool:
        return abs(self._start_strain) >= self._yield_strain

    def at_rest(self) -> State:
        count = len(self._lengths)
        sections = np.zeros((count, 2))
        slip = np.zeros((count, 2, _FIBRES))
        return State(
            np.zeros(self._size), slip, sections > 0, 0 * self._ground, sections[:, 0], sections, True
        )

    def balance(self, before: State, share: float, guess: Floats) -> State | None:
        """With this share of the ground's movement. None if Newton's method finds no balance."""
        moves, trial = guess, self._try(before, share, guess)
        for _ in range(_MAX_ITERATIONS):
            band = self._tangent(trial)
            if np.abs(trial.unbalanced).max() < self._tolerance:
                return self._accept(before, moves, trial, is_stable=dpbtrf(band, lower=1)[1] == 0)
            if (step := self._step(band, trial.unbalanced)) is None:
                return None
            moves, trial = self._search(before, share, moves, trial, step)
        return None

    def _step(self, band: Floats, unbalanced: Floats) -> Floats | None:
        """Where the tangent is not positive, stiffer springs across the pipe keep the step going downhill."""
        for damping in (0, 0.01, 0.1, 1, 100):
            damped = band
            if damping:
                damped = band.copy(order="F")
                damped[0, 1::3] += damping * self._at_nodes(self._stiffness[1])[4:-3:3]
            _, step, failed = dpbsv(damped, -unbalanced, lower=1)
            if not failed:
                return np.concatenate([np.zeros(3), step, np.zeros(3)])
        return None

    def _search(
        self, before: State, share: float, moves: Floats, trial: _Trial, step: Floats
    ) -> tuple[Floats, _Trial]:
        """Shorten a step that overshoots the least energy along it."""
        slope_at_start, length = float(step[3:-3] @ trial.unbalanced), 1.0
        for _ in range(8):
            tried = moves + length * step
            trial = self._try(before, share, tried)
            slope = float(step[3:-3] @ trial.unbalanced)
            if slope <= -0.8 * slope_at_start:
                break
            length *= max(0.25, slope_at_start / (slope_at_start - slope))
        return tried, trial

    def _try(self, before: State, share: float, moves: Floats) -> _Trial:
        along, across, turn = moves[0::3], moves[1::3], moves[2::3]
        run, rise = self._lengths + along[1:] - along[:-1], across[1:] - across[:-1]
        length = np.hypot(run, rise)
        cos, sin, chord_turn = run / length, rise / length, np.arctan2(rise, run)
        axial_strain = length / self._lengths - 1
        curvature = (_by_end(turn) - chord_turn[:, None]) @ _BENDING / self._lengths[:, None]

        # Most sections are elastic, and need no fibres.
        strain = axial_strain + self._start_strain
        outermost = np.abs(strain)[:, None] + np.abs(curvature) * self._ring_m
        plastic = before.has_yielded | (outermost > self._yield_strain)
        fibre_strain = strain[plastic.nonzero()[0], None] - curvature[plastic][:, None] * self._heights
        fibre_slip, is_flowing = self._flow(fibre_strain, before.fibre_slip[plastic])
        relief = np.zeros((len(length), 2, 2))
        relief[plastic] = fibre_slip @ self._moments_of_fibres[:, :2]
        forces = np.empty((len(length), 3))
        forces[:, 0] = self._start_force + self._modulus * (
            self._area * axial_strain - (relief[:, 0, 0] + relief[:, 1, 0]) / 2
        )
        forces[:, 1:] = self._modulus / 2 * (self._inertia * curvature - relief[:, :, 1]) @ _BENDING.T

        stretch = _by_end(moves.reshape(-1, 3).T[:2]) - share * self._ground - before.spring_slip
        elastic = np.minimum(np.maximum(stretch, self._least_m), self._most_m)
        stiffness = np.where(elastic > 0, self._stiffness[1], self._stiffness[0])
        on_ends = stiffness * elastic
        shear = (forces[:, 1] + forces[:, 2]) / length
        pull = np.array([forces[:, 0] * cos + shear * sin, forces[:, 0] * sin - shear * cos])
        on_ends[:, :, 0] -= pull
        on_ends[:, :, 1] += pull
        unbalanced = self._at_nodes(on_ends)
        unbalanced[2:-3:3] += forces[:, 1]
        unbalanced[5::3] += forces[:, 2]
        return _Trial(
            unbalanced[3:-3],
            length,
            cos,
            sin,
            forces,
            axial_strain,
            curvature,
            plastic,
            fibre_slip,
            is_flowing,
            before.spring_slip + stretch - elastic,
            stiffness * (elastic == stretch),
        )

    def _flow(self, strain: Floats, slip: Floats) -> tuple[Floats, np.ndarray]:
        """Bilinear steel with kinematic hardening. Returns the plastic strain, and where it is growing."""
        softening = 1 - self._hardening / self._modulus
        from_centre = strain - slip / softening
        excess = from_centre - np.minimum(np.maximum(from_centre, -self._yield_strain), self._yield_strain)
        return slip + softening * excess, excess != 0

    def _at_nodes(self, by_end: Floats) -> Floats:
        """Sums values along and across, by element and end, into three for each node."""
        summed = np.zeros((len(self._lengths) + 1, 3))
        summed[:-1, :2] = by_end[:, :, 0].T
        summed[1:, :2] += by_end[:, :, 1].T
        return summed.ravel()

    def _tangent(self, trial: _Trial) -> Floats:
        """The lower band, without the fixed ends."""
        count = len(self._lengths)
        section = np.empty((count, 2, 3))  # axial, coupled and bending stiffness
        section[:] = self._modulus * self._area, 0, self._modulus * self._inertia
        section[trial.plastic] -= (
            (self._modulus - self._hardening) * trial.is_flowing @ self._moments_of_fibres
        )
        section /= 2 * self._lengths[:, None, None]
        # In terms of stretch, the two ends' turns against the chord, and sway.
        local = np.zeros((count, 4, 4))
        local[:, 0, 0] = section[:, 0, 0] + section[:, 1, 0]
        local[:, 0, 1:3] = local[:, 1:3, 0] = section[:, :, 1] @ _BENDING.T
        local[:, 1:3, 1:3] = (section[:, :, 2] @ _BENDING_SQUARED).reshape(count, 2, 2)
        local[:, 3, 3] = trial.forces[:, 0] * trial.length
        local[:, 0, 3] = local[:, 3, 0] = (trial.forces[:, 1] + trial.forces[:, 2]) / trial.length
        spread = np.zeros((count, 4, 6))
        spread[:, 0, 3], spread[:, 0, 4] = trial.cos, trial.sin
        spread[:, 3, 3], spread[:, 3, 4] = -trial.sin / trial.length, trial.cos / trial.length
        spread[:, :, :2] = -spread[:, :, 3:5]
        spread[:, 1] = spread[:, 2] = -spread[:, 3]
        spread[:, 1, 2] = spread[:, 2, 5] = 1
        element = spread.transpose(0, 2, 1) @ local @ spread
        summed = np.bincount(self._places, element[:, _ROWS, _COLUMNS].ravel(), 6 * self._size)
        band = np.asarray(summed, dtype=np.float64).reshape(-1, 6)
        band[:, 0] += self._at_nodes(trial.spring_stiffness)
        return band[3:-3].T

    def _accept(self, before: State, moves: Floats, trial: _Trial, *, is_stable: bool) -> State:
        fibre_slip = before.fibre_slip.copy()
        fibre_slip[trial.plastic] = trial.fibre_slip
        return State(
            moves,
            fibre_slip,
            trial.plastic,
            trial.spring_slip,
            trial.axial_strain,
            trial.curvature,
            is_stable,
        )


def _by_end(at_nodes: Floats) -> Floats:
    ends = np.empty((*at_nodes.shape[:-1], at_nodes.shape[-1] - 1, 2))
    ends[..., 0], ends[..., 1] = at_nodes[..., :-1], at_nodes[..., 1:]
    return ends
