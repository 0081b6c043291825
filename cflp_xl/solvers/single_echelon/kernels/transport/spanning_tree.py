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
        ("cost", np.float64),  # Of the arc to the parent, as is `flow`.
        ("flow", np.float64),
        ("price", np.float64),
        ("magnitude", np.float64),  # The sum of |cost| up to the root, which bounds the error in `price`.
        ("leeway", np.float64),  # Infinite without a minimum.
        ("held", np.int32),
        ("parent", np.int32),
        ("depth", np.int32),
        ("child", np.int32),  # The first child. `next` and `previous` link the children of one parent.
        ("next", np.int32),
        ("previous", np.int32),
    ],
    align=True,
)
NONE = -1


@inline
def _link_to_parent(nodes: Records, node: int) -> None:
    """Put the node first in its parent's list of children."""
    parent = nodes[nodes[node].parent]
    nodes[node].next, nodes[node].previous = parent.child, NONE
    if parent.child != NONE:
        nodes[parent.child].previous = node
    parent.child = node


@inline
def _unlink_from_parent(nodes: Records, node: int) -> None:
    """Take the node out of its parent's list of children."""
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
    """Make `parent` the node's parent. A customer that gains a child is no longer a leaf, and gets listed."""
    nodes[node].parent = parent
    if not _is_leaf_customer(nodes, root, node):
        if _is_leaf_customer(nodes, root, parent):
            _link_to_parent(nodes, parent)
        _link_to_parent(nodes, node)


@inline
def _detach(nodes: Records, root: int, node: int) -> None:
    """Take the node from its parent. A customer that loses its last child becomes a leaf, and is unlisted."""
    if not _is_leaf_customer(nodes, root, node):
        _unlink_from_parent(nodes, node)
        if _is_leaf_customer(nodes, root, nodes[node].parent):
            _unlink_from_parent(nodes, nodes[node].parent)


@inline
def _derive_price(nodes: Records, root: int, node: int) -> None:
    """Set the node's price and depth from its parent's."""
    record = nodes[node]
    parent = nodes[record.parent]
    record.price = parent.price + record.cost if node > root else parent.price - record.cost
    record.magnitude = parent.magnitude + abs(record.cost)
    record.depth = parent.depth + 1


@kernel
def reprice(nodes: Records, root: int, top: int, floors: Array, offers: Array) -> bool:
    """Set the prices in the subtree of `top`, and copy those of the open sites into `offers`.

    Returns whether a site's price is below its floor.
    """
    node, below_floor = top, False
    while True:
        if node != root:
            _derive_price(nodes, root, node)
            if node < root:
                if offers[node] < np.inf:
                    offers[node] = nodes[node].price
                below_floor |= nodes[node].price < floors[node]
        if nodes[node].child != NONE:
            node = nodes[node].child
            continue
        while node != top and nodes[node].next == NONE:
            node = nodes[node].parent
        if node == top:
            return below_floor
        node = nodes[node].next


@inline
def _find_leaving(nodes: Records, root: int, tail: int, head: int) -> tuple[int, int, float, int, float]:
    """Walk round the cycle that the entering arc closes: the ratio test.

    Returns the cycle's apex; the blocking node on the tail's side and the flow that it allows; and the same
    for the head's side.
    """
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
    """Bring the arc from `tail` to `head` into the tree. Returns whether a price may now be below its floor.

    An arc from the root to a held site stands for that site's first arc, backwards.
    """
    site = nodes[min(tail, head)]
    limit = site.leeway if tail == root or (head == root and not site.held) else np.inf
    if head > root:
        _derive_price(nodes, root, head)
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
    if tail_room < head_room:
        top, parent, leaving = tail, head, tail_block
    else:
        top, parent, leaving = head, tail, head_block
    if top == head and leaving < root:
        nodes[leaving].held = True
    node = top
    while True:  # The path from `top` to the leaving arc turns upside down.
        record = nodes[node]
        old_parent, old_cost, old_flow = record.parent, record.cost, record.flow
        _detach(nodes, root, node)
        attach(nodes, root, node, parent)
        record.cost, record.flow = cost, flow
        if node == leaving:
            break
        node, parent, cost, flow = old_parent, node, old_cost, old_flow
    return reprice(nodes, root, top, floors, offers)
