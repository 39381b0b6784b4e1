"""What each fault does to given demands, and the detour of each edge.

Read `demands`, which hands each fan to `by_route` or `by_tree`. Both keep their books
in `tally`, with probabilities from `chances`, and on rings in `slopes` too. `losses`
adds up the rows of all fans. `ends` finds whom a repaired tree harms, for `by_tree` and
for the `impact` on all pairs, and `cutoffs` whom that takes too far. `detours` stands
alone.
"""
