"""What every feature shares. Read `rows` and `network` (the data), `search`, then
`tree` and `repair` (what a fault does to distances). The rest are small containers.
"""
