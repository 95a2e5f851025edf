"""Branch and bound. One loop serves every relaxation, backend, joint, target and objective.

At every moment the nodes together cover the limits, and each has a proven bound. That is all that a claim
rests on. The rules only choose what to try next, so a poor rule can only cost time.
"""

import heapq
import math
from collections.abc import Sequence

from ik7core.errors import OutOfTimeError
from ik7core.interfaces.relaxation import Region
from ik7core.runtime.compiling import clock
from ik7core.runtime.progress import PATIENCE, Progress
from ik7core.search.node import Node
from ik7core.search.outcome import Leaf
from ik7core.search.record import Record
from ik7core.search.rules.expansion import Expansion
from ik7core.search.rules.selection import BestFirst


def branch_and_bound(record: Record) -> list[Leaf]:
    """Boxes that cover the limits, each with a bound that is high enough unless a budget ran out."""
    return side_by_side([record])[0]


def side_by_side(records: Sequence[Record], best: float = math.inf) -> list[list[Leaf]]:
    """Branch and bound for the goals of one choice at once. Returns the leaves of each.

    There is a root for each goal, and the node with the lowest bound of all is next. The `best` cost of any
    goal is the one to beat for all.
    """
    roots = [BestFirst(Node(Region(own.problem.box, own.problem.box.middle), own.floor)) for own in records]
    trees, expansions, record = roots.copy(), list(map(Expansion, records)), records[0]
    waiting, progress = (
        sorted((own.floor, 0, goal) for goal, own in enumerate(records)),
        Progress(record.started),
    )
    try:
        while waiting:
            lowest, turns, goal = heapq.heappop(waiting)
            record, expansion, nodes = records[goal], expansions[goal], trees[goal]
            record.take_turn(best)
            if (node := nodes.first) and node.bound < record.enough and expansion.worth_going_on():
                if progress.due:
                    progress.show(record.standing(lowest))
                node, remedy = expansion.work_on(node)
                # In one step, so that the limits stay covered however the search ends.
                successors = remedy.successors(node) if remedy else []
                trees[goal] = nodes = (
                    roots[goal] if remedy and remedy.restart else nodes.after(node, successors)
                )
                best = min(best, record.incumbent.cost)
                if nodes.first:
                    heapq.heappush(waiting, (nodes.first.bound, turns + 1, goal))
    except OutOfTimeError:
        record.note("The time limit was reached.")
    except KeyboardInterrupt:
        if not record.settings.interruptible or clock() < record.started + PATIENCE:
            raise
        record.interrupted = True
        record.note("The search was interrupted.")
    if record.incumbent.q is None and best == math.inf:
        record.incumbent.explore()
    return [[node.leaf() for node in nodes] for nodes in trees]
