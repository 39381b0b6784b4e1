"""Choose the upgrades that save the most harm within a budget.

An *upgrade* builds some edges, or protects some from their colors. A *scenario* is a
fault set, and the *harm* is the weighted sum of the volume lost in each, or with a
penalty, of the volume times its delay.

This is budgeted network design. The search is the lazy greedy rule of budgeted maximum
coverage, improved by ruin and recreate with record-to-record travel. Savings are not
submodular, as a flooded road helps only when all of it is raised. So ours is that the
rule also buys *bundles*: the upgrades along a cheap route to a harmed demand.

`api` reads the `catalog`, states the `harm` as an `instance`, and returns a `result`.
Of the search, read `selection`, which asks `evaluation` what a set of upgrades saves;
nothing else in it measures harm. `greedy` buys among single upgrades and the `bundles`
that `label_setting` finds to lost demands, and `pricing` to any harmed. `search` tries
every set if there are few, and otherwise improves on the greedy plan.
"""
