"""The set `gen`: uniform points on a 50 × 50 square under the rules of `poi`."""

import random
import re

from harness.formats.published.agatz import POI_RULES
from harness.model import Instance, Node
from harness.model.instance import check_size

NAME = re.compile(r"gen-([1-9][0-9]{0,8})-([1-9][0-9]{0,8})")
SIZES = (7, 10, 20, 30, 40)
PER_SIZE = 25


def generate(nodes: int, number: int) -> Instance:
    """`gen-{nodes}-{number}`. Python promises that `random()` repeats for a seed in every version."""
    check_size(nodes)
    draw = random.Random(nodes * 10**9 + number).random
    return Instance([Node(50 * draw(), 50 * draw()) for _ in range(nodes)], POI_RULES, name=f"gen-{nodes}-{number}")
