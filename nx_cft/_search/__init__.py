"""What every feature shares: CSR arrays, searches, and the repair of a tree.

The repair is a dynamic shortest-path-tree update, which moves whole subtrees at once,
as Narváez, Siu and Tzeng do. Ours is that it never visits their nodes: distances change
by intervals of the preorder.

Read `rows` and `network` (the data), `search` (BFS, Dijkstra and A*), then `tree` and
`repair`. The repair keeps its result in `runs`, and leaves the arcs to `relaxation`,
which finds them by way of `boundaries`. `climbs` speeds it up on rings. `margins` says
when a route is too long, and `headroom` repairs a subgraph's tree beside the true one.
`bidirectional` joins two given nodes, and `chains` contracts paths.

A *fault* is a color that is down, or a set of such, and a *case* a target and a fault.
A subgraph is a mask of *kept* edges. An array "by edge" is indexed by edge.
"""
