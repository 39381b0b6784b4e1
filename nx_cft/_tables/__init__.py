"""Read tables, as people keep them. Meaning comes from names, and a guess is told.

The readers are `links`, `sites`, `trips` and `matrix`. For them, `rows` finds the cells
of a file or a DataFrame, `columns` picks the named ones, `decimals` decides what a
comma or a point means, and `attributes` makes data of the rest. `axes` finds the labels
of a matrix. `doubts` warns of what may have been meant otherwise.

`pairs` reads what is handed straight to a function, and `demand` numbers it. `roles`
knows what a name says.
"""
