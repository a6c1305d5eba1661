"""MCML 1, and the GPU codes that write its format."""

import math
from dataclasses import replace

import numpy as np

from adobench.model.case import Case
from adobench.model.cells import Cells
from adobench.model.geometry import Stack
from adobench.readers.mcml import conventions
from adobench.readers.mcml.conventions import ARRAY_ROUNDING, OBSERVABLES, McoGrid
from adobench.readers.mcml.sections import InputLines, McoFile
from adobench.readers.recording import Setup
from adobench.readers.scores import Scores

_ARRAYS = ("Rd_r", "A_rz", "Tt_r", "A_z", "Rd_a", "Tt_a", "Rd_ra", "Tt_ra")  # the most telling first
_LAYER_ROUNDING = 5e-4  # of four digits
_MISSING = 1e-5  # more than printing and roulette take from the sum of RAT


def read_input(file: McoFile) -> tuple[Setup, McoGrid]:
    lines = InputLines(file)
    if (start := lines.words("InParm"))[0] not in ("InParm", "InParam"):
        lines.refuse("InParm", start)
    lines.words("the file's name")
    (photons,) = lines.counts("the number of photons", 1)
    dz, dr = lines.sizes("dz and dr", 2)
    nz, nr, na = lines.counts("the numbers of bins", 3)
    (count,) = lines.counts("the number of layers", 1)
    (n_above,) = lines.sizes("the index above", 1)
    rows = [lines.numbers(f"n, mua, mus, g and d of layer {number + 1}", 5) for number in range(count)]
    (n_below,) = lines.sizes("the index below", 1)
    stack = conventions.stack_of(file, rows, n_above, n_below, transmitted=file.numbers("RAT", 4)[3])
    file.numbers("A_l", count)
    grid = McoGrid({"r": dr, "z": dz, "a": np.pi / 2 / na}, {"r": nr, "z": nz, "a": na})
    return Setup(stack=stack, photons=photons), grid


def read_scores(file: McoFile, grid: McoGrid, case: Case) -> tuple[list[Scores], list[str]]:
    specular, reflected, absorbed, transmitted = rat = file.numbers("RAT", 4)
    totals = {"Rd": reflected, "Tt": transmitted, "A": absorbed}
    scores, notes = [], []
    for keyword in _ARRAYS:
        quantity, _, letters = keyword.partition("_")
        shares = grid.shares(file, keyword, cosine=letters == "ra")
        shares = grid.matched(file, keyword, shares, totals[quantity])
        scores.append(
            Scores(keyword, OBSERVABLES[keyword[0]], grid.cells(letters), shares, None, ARRAY_ROUNDING)
        )
    by_layer = file.numbers("A_l", len(file.blocks["A_l"].split()))
    grid.matched(file, "A_l", by_layer, absorbed)
    scores += [conventions.total_of(label, share) for label, share in totals.items()]

    drops = file.is_from_gpu and absorbed and 1 - rat.sum() > _MISSING
    scores = [
        _on_grid_only(each, grid, case)
        if drops and each.label[0] == "A"
        else conventions.with_overflow(each, case)
        for each in scores
    ]
    if by_layer.size == len(case.stack.layers):
        scores.append(_by_layer(by_layer, grid, case.stack, drops))
    if drops:
        notes.append(
            f"RAT adds up to {rat.sum():.6f}. This GPU code drops absorption beyond its grid, so only that "
            "within the grid was compared."
        )
    if file.is_from_gpu and not absorbed and any(medium.mua for medium in case.stack.media):
        scores = [each for each in scores if each.label[0] != "A"]
        notes.append("The absorption is all 0, as when a GPU code is run with -A, and was not judged.")

    beyond_first_face = specular - conventions.first_face(case.stack)
    if case.stack.media[0].mut == 0 and beyond_first_face > _MISSING * specular:
        scores = [_with_beam(each, beyond_first_face) if each.label[0] == "R" else each for each in scores]
        notes.append(
            f"Under a clear layer MCML's specular part includes {beyond_first_face:.4g} from the second "
            "face, which was compared as part of Rd."
        )
    else:
        scores += conventions.specular_of(specular, case)
    return conventions.possible(scores, case), notes


def _with_beam(scores: Scores, share: float) -> Scores:
    shares = scores.shares.copy()
    shares.flat[0] += share
    return replace(scores, shares=shares)


def _on_grid_only(scores: Scores, grid: McoGrid, case: Case) -> Scores:
    """A sum over r or z is then one bin that ends with the grid."""
    radii, depths = grid.edges("r"), grid.edges("z")
    cells = Cells.grid(
        rho=radii if "rho" in scores.cells else radii[[0, -1]],
        z=depths if "z" in scores.cells else depths[[0, -1]],
    )
    within = replace(scores, cells=cells, shares=scores.shares.reshape(cells.shape))
    return within.between("z", 0, min(depths[-1], case.stack.thickness))


def _by_layer(shares: np.ndarray, grid: McoGrid, stack: Stack, drops: bool) -> Scores:
    """MCML gives each bin of depth whole to the layer at its centre, so some layers' sums are not theirs."""
    edges, layers = grid.edges("z"), np.arange(len(stack.layers))
    owners = stack.layer_at((edges[:-1] + edges[1:]) / 2)[:, None] == layers
    tops, bottoms = edges[:-1, None], np.append(edges[1:-1], edges[-1] if drops else math.inf)[:, None]
    faces, sliver = np.array(stack.faces), 1e-4 * edges[1]
    absorbs = np.array([medium.mua > 0 for medium in stack.media])
    strays = (tops + sliver < faces[1:]) & (bottoms - sliver > faces[:-1]) & absorbs & ~owners
    spoilt = strays.any(axis=0) | owners[strays.any(axis=1)].any(axis=0)
    spoilt |= absorbs & (faces[1:] > bottoms[-1] + sliver)

    cells = Cells.grid(layer=layers, **({"rho": grid.edges("r")[[0, -1]]} if drops else {}))
    scores = Scores("A_l", OBSERVABLES["A"], cells, shares.reshape(cells.shape), None, _LAYER_ROUNDING)
    reason = "MCML sums layers from its bins of depth, and these layers do not begin and end with a bin"
    return scores.leaving_out(reason, spoilt.reshape(cells.shape))
