"""The compiled loops of the spatial scans. `nested` and `flexible`, one folder up, are what call them.

A scan gives every window a score, once for the real data and once for each replicate. Of a replicate only the
best score is wanted, so nearly all the work is showing cheaply that a window cannot beat the best so far.

The files
    scores      A window's log likelihood ratio, from its cases and its measure (births, people or expected
                cases), and cheap bounds on it.
    chains      The locations in the order that they join a growing circle or ellipse. Each prefix of a chain
                is a window.
    candidates  The real data: each centre's best windows, of which the reported clusters are chosen.
    blocks      Cuts chains into runs of windows so alike that one bound serves them all.
    sweep       The replicates: the best score of each, over chains and periods.
    joint       The same for several data sets, or for windows compared within their own period.
    lanes       The vector instructions that `sweep` is made of.
    branching   The flexible scan, for real data and replicates alike: the best connected set of areas.
    compiled    The decorators for kernels that call `scores` or `lanes`.

Lanes
    A window's measure is the same in every replicate; only its cases differ. So `sweep` lays 64 replicates
    side by side, each in a lane, with the lane as the innermost axis. Adding a location to the window is then
    one vector addition for each time bin, and testing all 64 is one comparison, which gives a bit for each
    lane. A last group that is short is filled with copies of its last replicate, whose results are dropped.
    Counts are cumulative over time, so that those of any period are one subtraction.

Why pruning is exact
    A bound only decides whether a window is scored. Every value that is kept comes from `scores.score`.
    - The score of an excess rises with its cases and falls with its measure, and that of a deficit does the
      reverse. So no window of a block can beat the block's most extreme count at its most extreme measure.
    - `sweep` tables the least count that could pass, by band of measure (a level) and of best score so far (a
      grade). Both are rounded to the side that lets more windows through, with a margin for floating point.
    - `joint` adds up a bound for each data set that leans the way looked for, and ignores those that do not.
    - An ellipse's penalty is at most 1, so a bound on the plain score holds for it too.
    - `branching` drops a branch only if its best further areas, connected or not, would still fall short.
    Hence the sizes of blocks, bands and tasks set the speed and never the answer. After any change, run
    tests/stats/spatial/test_against_brute_force.py, which scores every window the plain way.

The cache
    numba keeps machine code on disk, with every kernel that it calls compiled into it, and compiles again
    only when the kernel's own file changes. These kernels call those of `scores` and `lanes`, so `compiled`
    puts a digest of those two files into the name that each is cached under. To share a third file, add it
    to that digest. Nothing watches `montecarlo.TIE` or the order of the fields of `Chains` and `Blocks`:
    after changing one, delete this folder's __pycache__.

Nothing here checks an index, and a `lean_kernel` or a `kernel_part` cannot make an array: its caller hands it
the room it needs. Users wait for the first compiling, and each of `min`, `max` and `fill` is compiled apart,
which is why the kernels of a default round mostly spell them out.
"""
