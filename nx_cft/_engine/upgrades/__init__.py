"""Choose the upgrades that save the most harm within a budget.

Read `instance`, then `selection`, which asks `evaluation` what a set of upgrades saves.
That is a demand report, and nothing else here measures harm. `greedy` buys by saving
for cost, among single upgrades and the `bundles` that the search of `labels` finds.
`search` tries every set if there are few, and otherwise improves on the greedy plan by
ruin and recreate.
"""
