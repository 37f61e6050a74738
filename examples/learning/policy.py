"""A tiny learned solver. A small network picks the next customer of an order, and the toolkit's split does the rest."""

import numpy as np

from solvers import toolkit

supports = toolkit.SUPPORTS
batch_size = 50


def features(points, here, is_left):
    """Describe each node as the next after `here`. The result is by instance, node and feature.

    No feature depends on the scale or on the number of nodes, so that the policy can work on other sizes.
    """
    rows = np.arange(len(points))
    apart = np.linalg.norm(points[:, :, None] - points[:, None], axis=-1)
    unit = apart.mean(axis=(1, 2))[:, None]
    step = apart[rows, here] / unit
    nearest = np.where(is_left, step, np.inf).min(axis=1, keepdims=True)
    others_left = is_left[:, None, :] & ~np.eye(points.shape[1], dtype=bool)
    loneliness = np.minimum(np.where(others_left, apart, np.inf).min(axis=2) / unit, 2)
    offsets = points - points.mean(axis=1, keepdims=True)
    angles = np.arctan2(offsets[..., 1], offsets[..., 0])
    round_the_middle = (angles - angles[:, :1]) % (2 * np.pi) / np.pi
    furthest_behind = np.where(is_left, round_the_middle, np.inf).min(axis=1, keepdims=True)
    turn = angles - angles[rows, here][:, None]
    share_left = np.broadcast_to(is_left.mean(axis=1, keepdims=True), step.shape)
    columns = [np.log((step + 0.05) / (nearest + 0.05)), loneliness, round_the_middle - furthest_behind, np.sin(turn)]
    columns += [apart[:, 0] / unit, np.linalg.norm(offsets, axis=-1) / unit, share_left, np.ones_like(step)]
    return np.stack(columns, axis=-1)


def scores(weights, described, is_left):
    """The network has one hidden layer. Return each node's score, and that layer."""
    hidden = np.tanh(described @ weights["first"])
    return np.where(is_left, hidden @ weights["second"], -np.inf), hidden


def draw_orders(weights, points, random, heat):
    """Draw one order of the customers for each instance, all at once."""
    count, nodes, _ = points.shape
    here = np.zeros(count, int)
    is_left = np.tile(np.arange(nodes) > 0, (count, 1))
    chosen = []
    while is_left.any():
        own, _ = scores(weights, features(points, here, is_left), is_left)
        here = (own + heat * random.gumbel(size=own.shape)).argmax(axis=1)
        is_left[np.arange(count), here] = False
        chosen.append(here)
    return np.stack(chosen, axis=1)


def solve_batch(instances, run, weights="weights.npz", samples=8):
    """The instances of a batch have the same size, so their points stack."""
    network = dict(np.load(weights))
    points = np.stack([instance.points for instance in instances])
    random = np.random.default_rng(run.seed)
    drawn = [draw_orders(network, points, random, heat=0.5 if sample else 0.0) for sample in range(samples)]
    for index, instance in enumerate(instances):
        splitter = toolkit.Splitter(instance)
        best = min((orders[index] for orders in drawn), key=splitter.objective)
        run.submit(index, splitter.plan(best))
