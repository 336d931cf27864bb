"""Adds faults along the lines until nothing that matters can lie between two neighbours."""

from dataclasses import replace

import numpy as np

from faultdesk.protection.devices.scheme import Scheme
from faultdesk.protection.sequence.history import History, joined_histories
from faultdesk.protection.sweep.arcs import zoned_lines
from faultdesk.protection.sweep.margins import ROUNDING_S, margins_in
from faultdesk.protection.sweep.sweep import Player, Sweep
from faultdesk.protection.sweep.trials import Places, Trials
from faultdesk.solver.batch.faults import ranges
from faultdesk.solver.phasors import Floats, Indices

# The largest change in any current between neighbours, as a logarithm: in general, and where the outcome changes.
_SMOOTH_STEP = 0.04
_EDGE_STEP = 1e-5
# On lines with distance relays, whose many zones each have an edge. No relay measures as finely as this.
_ZONE_EDGE_STEP = 5e-4
_MOST_PIECES_AT_A_ZONE_EDGE = 4
_LEAST_SHARE = 1e-6
_TINY_A = 1e-3
_MOST_PIECES = 12
_MOST_ROUNDS = 8


def refined(sweep: Sweep, scheme: Scheme, trials: Trials) -> tuple[Trials, History]:
    """The trials with more among them, and the selective play of them all."""
    history = Player(sweep, scheme, trials).play(np.arange(len(trials)), selectively=True)
    for _ in range(_MOST_ROUNDS):
        places = _between(trials.places, *_gaps(sweep, scheme, trials, history))
        if not len(places):
            break
        more = sweep.trials(places)
        history = joined_histories(history, Player(sweep, scheme, more).play(np.arange(len(more)), selectively=True))
        trials = trials.joined(more)
    return trials, history


def _gaps(sweep: Sweep, scheme: Scheme, trials: Trials, history: History) -> tuple[Indices, Indices, Indices]:
    """Neighbours on a line, and the number of pieces to cut the gap between them into."""
    faults, exposed = trials.places.faults, history.exposures
    order = np.lexsort((faults.share, faults.line, faults.kind))
    near, far = order[:-1], order[1:]
    apart = faults.share[far] - faults.share[near] > _LEAST_SHARE
    kept = (faults.line[near] >= 0) & (faults.line[near] == faults.line[far]) & apart
    near, far = near[kept], far[kept]

    # Two runs are alike if the same elements were picked up at the same openings.
    opener = np.append(history.openings.element, -1)[exposed.opening]
    marks = np.sin(exposed.element * 12.9898 + opener * 78.233)
    signature, counts = np.bincount(exposed.run, marks, len(trials)), np.bincount(exposed.run, minlength=len(trials))
    alike = (counts[near] == counts[far]) & (np.abs(signature[near] - signature[far]) < 1e-9)
    alike &= history.cleared[near] == history.cleared[far]

    step = np.abs(np.log((history.first_a[near] + _TINY_A) / (history.first_a[far] + _TINY_A)))
    in_order, starts = np.argsort(exposed.run, kind="stable"), counts.cumsum() - counts
    lengths = counts[near] * alike
    here, there = (exposed.amps[in_order[ranges(starts[side], lengths)]] for side in (near, far))
    np.maximum.at(step, np.arange(len(near)).repeat(lengths), np.abs(np.log((here + _TINY_A) / (there + _TINY_A))))
    # Where a line is fed from both ends, the shares of the two change while their sum hardly does.
    both_ends = np.array([line.id in sweep.network.conductors.in_loops for line in scheme.study.lines], bool)[
        faults.line[near]
    ]
    step = np.where(both_ends & ~alike, np.maximum(step, faults.share[far] - faults.share[near]), step)

    pieces = np.ceil(step / np.where(alike, _SMOOTH_STEP, _EDGE_STEP))
    if zoned := zoned_lines(scheme.study):
        on_zoned = np.array([line.id in zoned for line in scheme.study.lines])[faults.line[near]]
        coarser = np.minimum(np.ceil(step / _ZONE_EDGE_STEP), _MOST_PIECES_AT_A_ZONE_EDGE)
        pieces = np.where(on_zoned & ~alike, coarser, pieces)
    slack_s = _least_slack_s(sweep, scheme, trials, history)
    least_s, change_s = np.minimum(slack_s[near], slack_s[far]), np.abs(slack_s[near] - slack_s[far])
    # A curve's corner between two close calls could hide a margin that is just short.
    close = (least_s > -ROUNDING_S) & (least_s < change_s / 2) & (step > 0.1 * _SMOOTH_STEP)
    pieces = np.where(close, np.maximum(pieces, 4), pieces)
    return near, far, np.clip(np.nan_to_num(pieces), 1, _MOST_PIECES).astype(np.intp)


def _least_slack_s(sweep: Sweep, scheme: Scheme, trials: Trials, history: History) -> Floats:
    margins = margins_in(history, scheme, sweep.sections, trials.places.section)
    slack_s = np.full(len(trials), 1.0)
    np.minimum.at(slack_s, margins.run, np.maximum(margins.slack_s, -1.0))
    return slack_s


def _between(places: Places, near: Indices, far: Indices, pieces: Indices) -> Places:
    rows, steps = near.repeat(pieces - 1), ranges(np.ones(len(near), dtype=np.intp), pieces - 1)
    share = places.faults.share
    shares = share[rows] + ((share[far] - share[near]) / pieces).repeat(pieces - 1) * steps
    between = places.take(rows)
    return replace(between, faults=replace(between.faults, share=shares))
