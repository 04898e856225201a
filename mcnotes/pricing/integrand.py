"""Writes a pricing problem as an integral over independent normal draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mcnotes.core import checks
from mcnotes.core.integrand import Integrand
from mcnotes.core.types import Array
from mcnotes.methods.path_construction import CONSTRUCTIONS, rotation
from mcnotes.models.model import Model
from mcnotes.options.option import Option
from mcnotes.pricing.controls import ControlChoice, is_named, priced_controls
from mcnotes.pricing.expansion import EXPANSION, expansion_integrand
from mcnotes.pricing.simulation import Simulation, is_settled
from mcnotes.pricing.validation import check_conditional

# A loading this small, or this share of the largest, is a rounded zero.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Formulation:
    """The choices that shape the integrand. A `Plan` holds those about the draws."""

    steps: int | None = None
    construction: str = "standard"
    conditional: bool = False
    controls: tuple[Option, ...] = ()
    control_means: tuple[float, ...] = ()
    #: The expansion, which takes the place of the simulated paths
    expansion: Integrand | None = None

    @property
    def names(self) -> list[str]:
        """The methods in words."""
        names = [self.construction] if self.construction != "standard" else []
        names += ["conditional"] if self.conditional else []
        return [*names, EXPANSION] if self.expansion else names

    def integrand(self, simulation: Simulation) -> Integrand:
        """Put the construction in front of a simulation, and condition it if asked."""
        if self.expansion:
            return self.expansion
        function: Callable[[Array], Array] = simulation
        dim, direction = simulation.dim, None
        if dim > 0 and (self.conditional or self.construction != "standard"):
            across = across_assets(simulation, self.construction, self.conditional)
            matrix = rotation(simulation.clocks, self.construction, across)
            if self.conditional:
                function = partial(simulation.conditional_means, matrix[:, 0])
                matrix, dim = np.ascontiguousarray(matrix[:, 1:]), dim - 1
            function = partial(_rotated, function, matrix)
        elif dim > 0:
            direction = _towards_end_point(simulation)
        model, horizon = simulation.model, simulation.grid.dates.max(initial=0)
        return Integrand(
            function,
            dim,
            normal=True,
            control_means=self.control_means,
            direction=direction,
            targets=len(simulation.options) - len(self.controls),
            check_tails=True,
            jumps=(model.jump_chance(horizon), float(np.max(model.start))),
            stepwise=model.discretised or any(x.stepwise for x in simulation.options),
        )


def formulate(
    options: Sequence[Option],
    model: Model,
    controls: Sequence[ControlChoice],
    construction: str | None,
    conditional: bool,
    steps: int | None,
) -> Formulation:
    """Check these arguments of `price` against the options and the model."""
    usual = "pca" if checks.flag("conditional", conditional) else "standard"
    chosen = usual if construction is None else construction
    construction = checks.choice("construction", chosen, CONSTRUCTIONS)
    controls = checks.listing("controls", controls)
    if any(is_named(control, EXPANSION) for control in controls):
        is_alone = len(options) == len(controls) == 1
        if not (is_alone and conditional and construction == "pca"):
            raise ValueError(
                f'controls=["{EXPANSION}"] needs conditional=True, and takes one '
                "option, no other control and no other construction"
            )
        if not (model.deterministic or is_settled(options[0], model)):
            expansion = expansion_integrand(options[0], model)
            return Formulation(steps, construction, conditional, expansion=expansion)
        controls = []
    priced = priced_controls(controls, options, model)
    simulated, means = tuple(x for x, _ in priced), tuple(mean for _, mean in priced)
    if conditional:
        for option in (*options, *simulated):
            check_conditional(option, model)
    return Formulation(steps, construction, conditional, simulated, means)


def _rotated(function: Callable[[Array], Array], matrix: Array, z: Array) -> Array:
    rotated = matrix @ z.T[: matrix.shape[1]]
    if z.shape[1] > matrix.shape[1]:  # a lookback's further draws stay as they are
        rotated = np.concatenate([rotated, z.T[matrix.shape[1] :]])
    return function(rotated.T)


def _towards_end_point(simulation: Simulation) -> Array:
    """Return the combination of unrotated draws that sets the final price."""
    times = simulation.clocks[0]
    direction = np.sqrt(np.diff(times, prepend=0) / times[-1])
    across = across_assets(simulation, "pca", conditional=False)
    if across is not None:
        direction = np.kron(across[:, 0], direction)
    return np.pad(direction, (0, simulation.dim - len(direction)))


def across_assets(
    simulation: Simulation, construction: str, conditional: bool
) -> Array | None:
    """Rotate several assets' draws to their principal components."""
    factor = simulation.model.asset_factor()
    if factor is None or not (conditional or construction == "pca"):
        return None
    components = np.linalg.eigh(factor.T @ factor)[1][:, ::-1]
    if conditional:
        components = np.column_stack([_rising(simulation, factor), components])
        components = np.linalg.qr(components)[0]
    return components * np.where((factor @ components).sum(axis=0) < 0, -1, 1)


def _rising(simulation: Simulation, factor: Array) -> Array:
    """Find a direction of the draws in which no asset falls, and the basket rises."""
    weights = np.array(simulation.options[0].asset_weights or 1.0)
    steepest = factor.T @ (weights * simulation.model.start)
    all_alike = np.linalg.pinv(factor) @ np.linalg.norm(factor, axis=1)
    for direction in (steepest, all_alike):
        loadings = factor @ direction
        if loadings.max() > _ROUNDING and loadings.min() >= -_ROUNDING * loadings.max():
            return direction
    if not factor.any():
        return np.ones(len(factor))
    raise ValueError(
        "conditional=True needs a factor that moves every asset the same way, and "
        "with this singular correlation matrix there is none"
    )
