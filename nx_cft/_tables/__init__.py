"""Read tables, as people keep them. Meaning comes from names, and never from a guess.

`files` finds the rows of a file, and `table` makes named columns of those, or of a
frame. `cells` and `decimals` read a column, `roles` knows what its name says, and
`unread` refuses one that changes what the others mean. The readers are in `api`, over
`links` and `matrix`. `direct` takes what is handed straight to a function.
"""
