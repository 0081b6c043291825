"""The spanning tree of the network simplex, and its pivot.

The nodes are the m sites, an artificial site, the root, and then the customers. Arcs run from a site
to a customer, or from a site to the root, which takes the spare capacity. Each node holds the arc to
its parent. Along a tree arc, the head's price is the tail's price plus the arc's cost.

Most customers are leaves. A leaf customer is left out of its parent's list of children and its price
is derived when it is wanted, so a pivot's work grows with the sites and not with the customers.

A site with a minimum has two arcs to the root. The first takes no more than `leeway`, the capacity above
the minimum. While that is full the site is `held`, and the second takes what it lacks of its minimum.

The tree is strongly feasible: an arc that points away from the root, which is a customer's, always
carries flow, and no other is full. Taking the last blocking arc from the apex keeps it so, and then the
simplex cannot cycle.
"""

import numpy as np

from cflp_xl.solvers.kernels.jit import Array, Records, inline, kernel

NODE = np.dtype(
    [
        ("cost", np.float64),
        ("flow", np.float64),
        ("price", np.float64),
        ("size", np.float64),  # The sum of |cost| up to the root, which bounds the rounding in `price`.
        ("leeway", np.float64),  # Infinite without a minimum.
        ("held", np.int32),
        ("parent", np.int32),
        ("depth", np.int32),
        ("child", np.int32),
        ("next", np.int32),
        ("previous", np.int32),
    ],
    align=True,
)
NONE = -1


@inline
def _enlist(nodes: Records, node: int) -> None:
    parent = nodes[nodes[node].parent]
    nodes[node].next, nodes[node].previous = parent.child, NONE
    if parent.child != NONE:
        nodes[parent.child].previous = node
    parent.child = node


@inline
def _delist(nodes: Records, node: int) -> None:
    before, after = nodes[node].previous, nodes[node].next
    if before == NONE:
        nodes[nodes[node].parent].child = after
    else:
        nodes[before].next = after
    if after != NONE:
        nodes[after].previous = before


@inline
def _is_leaf_customer(nodes: Records, root: int, node: int) -> bool:
    return node > root and nodes[node].child == NONE


@inline
def attach(nodes: Records, root: int, node: int, parent: int) -> None:
    nodes[node].parent = parent
    if not _is_leaf_customer(nodes, root, node):
        if _is_leaf_customer(nodes, root, parent):
            _enlist(nodes, parent)
        _enlist(nodes, node)


@inline
def _detach(nodes: Records, root: int, node: int) -> None:
    if not _is_leaf_customer(nodes, root, node):
        _delist(nodes, node)
        if _is_leaf_customer(nodes, root, nodes[node].parent):
            _delist(nodes, nodes[node].parent)


@inline
def _derive(nodes: Records, root: int, node: int) -> None:
    this = nodes[node]
    parent = nodes[this.parent]
    this.price = parent.price + this.cost if node > root else parent.price - this.cost
    this.size = parent.size + abs(this.cost)
    this.depth = parent.depth + 1


@kernel
def reprice(nodes: Records, root: int, top: int, floors: Array, offers: Array) -> bool:
    """Derive the prices from `top` down, into the finite `offers` too. True if one is below its floor."""
    node, sunk = top, False
    while True:
        if node != root:
            _derive(nodes, root, node)
            if node < root:
                offers[node] = nodes[node].price if offers[node] < np.inf else np.inf
                sunk |= nodes[node].price < floors[node]
        if nodes[node].child != NONE:
            node = nodes[node].child
            continue
        while node != top and nodes[node].next == NONE:
            node = nodes[node].parent
        if node == top:
            return sunk
        node = nodes[node].next


@inline
def _find_leaving(nodes: Records, root: int, tail: int, head: int) -> tuple[int, int, float, int, float]:
    """The cycle's apex; then on the tail's side and the head's, the blocking node and its room."""
    tail_room, head_room, tail_block, head_block = np.inf, np.inf, NONE, NONE
    while tail != head:
        if nodes[tail].depth >= nodes[head].depth:
            if tail < root and nodes[tail].flow < tail_room:
                tail_room, tail_block = nodes[tail].flow, tail
            tail = nodes[tail].parent
        else:
            if head > root and nodes[head].flow <= head_room:
                head_room, head_block = nodes[head].flow, head
            elif nodes[head].parent == root and not nodes[head].held:
                room = max(nodes[head].leeway - nodes[head].flow, 0.0)
                if room <= head_room:
                    head_room, head_block = room, head
            head = nodes[head].parent
    return tail, tail_block, tail_room, head_block, head_room


@inline
def _push(nodes: Records, root: int, node: int, apex: int, amount: float) -> None:
    """Send `amount` up the tree from `node` to `apex`."""
    while node != apex:
        nodes[node].flow += amount if node < root else -amount
        node = nodes[node].parent


@kernel
def pivot(nodes: Records, root: int, tail: int, head: int, cost: float, floors: Array, offers: Array) -> bool:
    """Bring the arc from `tail` to `head` into the tree. Gives what `reprice` gives.

    From the root to a site that is held means that site's first arc, backwards.
    """
    site = nodes[min(tail, head)]
    limit = site.leeway if tail == root or (head == root and not site.held) else np.inf
    if head > root:
        _derive(nodes, root, head)
    apex, tail_block, tail_room, head_block, head_room = _find_leaving(nodes, root, tail, head)
    flow = min(tail_room, limit, head_room)
    if flow > 0:
        _push(nodes, root, tail, apex, -flow)
        _push(nodes, root, head, apex, flow)
    if limit == flow < head_room:  # The arc blocks itself, so the tree stays as it is.
        site.held = not site.held
        return True
    if tail == root:
        site.held, flow = False, limit - flow
    top, parent, leaving = (tail, head, tail_block) if tail_room < head_room else (head, tail, head_block)
    if top == head and leaving < root:
        nodes[leaving].held = True
    node = top
    while True:  # The path from `top` to the leaving arc turns upside down.
        this = nodes[node]
        old_parent, old_cost, old_flow = this.parent, this.cost, this.flow
        _detach(nodes, root, node)
        attach(nodes, root, node, parent)
        this.cost, this.flow = cost, flow
        if node == leaving:
            break
        node, parent, cost, flow = old_parent, node, old_cost, old_flow
    return reprice(nodes, root, top, floors, offers)
