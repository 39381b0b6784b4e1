"""What every feature shares.

Read `rows` and `network` (the data), `search`, then `tree` and `repair` (what a fault
does to distances). The repair keeps its result in `runs`, gets its arcs from `offers`
by way of `borders`, and can take `climbs`. `routes` joins two given nodes. The rest are
small containers.
"""
