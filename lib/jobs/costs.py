"""The one table of timing constants: how long each engine's basic operation takes, in seconds of one core.

The estimates made from them choose between methods, decide whether a run is worth spreading over workers
or caching, and go into messages. No result depends on them, so a machine that is several times faster or
slower still gets the right answer.
"""

# ---- Ising density of states ----

# One site of the torus, in one batch of four primes, with its share of rebuilding the integers. To measure
# it, time `lib.ising.density_of_states` with no cache, and divide by the sites and the batches. That gives
# 1.4e-6 at side 64 and 1e-6 at 128, where caching and workers are decided; it falls to 7e-7 at 256.
ISING_SITE = 1.2e-6
# The route "composed_sum" on a small torus of N sites, for each of N². To measure it, time
# `lib.ising.density_of_states(32, method="composed_sum")`.
ISING_PLAIN = 1e-7

# The other lattices, each for one batch of four primes. To measure them, time one call of the `residues` of
# the jobs in `lib.ising.engines.routing`, for the models of benchmarks/ising_lattices.py.
ISING_PRODUCT_COEFFICIENT = 3e-6  # multiplying out a product formula, for each coefficient of the result
ISING_RECTANGLE_STEP = 6e-10  # the open rectangle at one point, for each site times the shorter side
ISING_PFAFFIAN_PRODUCT = 1.6e-9  # one multiplication in the elimination of a Pfaffian, at one point
ISING_PIVOT = 2e-7  # the rest of the work for one pivot


# ---- Ising susceptibility ----

# These are round figures, for one 50-bit transform prime. `python benchmarks/susceptibility_series.py costs`
# measures all three.
SUSCEPTIBILITY_TERM = 3e-8  # one term of one site that enters products, as `Sums.work` counts them
SUSCEPTIBILITY_SEED = 7e-5  # the site of one level that is on or next to the diagonal; mostly Python's share
SUSCEPTIBILITY_INWARD_STEP = 1e-4  # one step along the diagonal for the n-particle terms, for one weight
# The plain route, for each of P² pairs of its P terms. To measure it, time
# `lib.ising.susceptibility_series(50, method="plain")`.
SUSCEPTIBILITY_PLAIN = 1e-4


# ---- Lattice gases ----

# Adding one cell to a strip, for each byte of the vector. To measure it, time a call of
# `lib.lattice_gas.transfer.strip_modulo`, and divide by the number of cells and by `vector_bytes`.
STRIP_BYTE = 5e-11
# The corner transfer matrix, for one batch of four primes. To measure them, time
# `lib.lattice_gas.corner.kappa_modulo` on dimers at a low order and at a high one.
CORNER_ORDER = 3e-3  # Python's share, for each order
CORNER_PRODUCT = 4.2e-8  # for each order, times the cube of the number of states
HONEYCOMB_PRODUCT = 3e-7  # the same for `lib.lattice_gas.honeycomb.kappa_modulo`, on triangular dimers


# ---- Modular relations ----

# The dense solver on n unknowns, modulo one 62-bit prime. To measure them, time the two halves of
# modular.solvers._dense. For n = 200 and 600 they came to about half of these round figures.
RELATION_MATRIX_ENTRY = 1e-6  # times n²: copying the series into a matrix
RELATION_ELIMINATION = 1e-9  # times n³: FLINT's null space


# ---- Graph polynomials ----

# These are round figures. They also decide which order and which method win a race, so they are fixed rather
# than timed during a run. `python benchmarks/graphs_costs.py` sets the estimates beside measured times.
SWEEP_RECORD_MOVE = 4e-8  # finding one move between states, numbering its target and storing it
SWEEP_REPLAY_MOVE = 5e-9  # following one move, for one prime
SWEEP_REPLAY_COEFFICIENT = 3e-10  # adding one coefficient along a move
SWEEP_REPLAY_STEP = 4e-6  # Python's share of one step of a replay
SWEEP_ESTIMATED_STATE = 1e-8  # a sweep, for each state that the order search foresees; very rough
ORDER_VERTEX_OR_EDGE = 8e-9  # estimating the work of one order, for each vertex and each edge
REFINEMENT_ROUND = 2e-5  # numpy's overhead for one round of colour refinement, in the search for symmetries
REFINEMENT_EDGE = 1e-8  # and its work for each edge
SUBSETS_CHROMATIC_SUBSET = 5e-8  # the whole chromatic sum, for each of the 2^n subsets
SUBSETS_CHROMATIC_PRODUCT = 1.5e-10  # its powers for one prime, for each stored coefficient times n²
SUBSETS_TUTTE_STEP = 3.5e-10  # the Tutte sum for four primes, for each of n² 2^n steps and each value of y
SMALL_PAIR = 2e-9  # the sum in machine words, for each of the 3^n pairs of sets
TWINS_CLASS = 1.5e-6  # Python's work on a pair of a set and a piece in a colouring, for each class of twins
TWINS_WORD_ADDED = 5e-9  # adding one word of the polynomial that goes with such a pair
TWINS_PRODUCT = 5e-7  # Python's share of the Tutte sum over twins, for each pair and each vertex
TWINS_WORD_MULTIPLIED = 1e-8  # FLINT's share of it, for each word of the longest polynomial
TREE_RECORD_PAIR = 1.5e-7  # joining two partitions, and numbering the result
TREE_PRODUCT = 1.5e-9  # multiplying their weights, at one point and for four primes
SPIN_VALUES_MOVE = 1.5e-7  # one value of a spin in one state, of the most that there can be
SPIN_VALUES_VERTEX = 3e-4  # Python's share of the sweep over spins, for each vertex
DETERMINANT_FRACTION = 2e-6  # a sparse determinant in fractions, for each of the width² entries of a step
DETERMINANT_STEP = 1e-11  # FLINT's determinant, for each of n³ steps and each bit of the answer


# ---- The sweep over spins ----

# Round figures. They choose between vertex orders, and say how many primes share a call. To measure them,
# profile `python benchmarks/spin_sweep.py`, and divide each kernel's time by the count that is named here.
SPIN_STEP = 6e-5  # Python's share of one step
SPIN_MOVE = 4e-8  # finding one move, numbering its target and grouping it
SPIN_LAYOUT_ROW = 2e-9  # laying out the polynomials, for each move and each power of y
SPIN_ROW = 6e-9  # starting to add one row along one move, for one prime
SPIN_COEFFICIENT = 2e-10  # adding one coefficient


# ---- Guessing ----

# An order basis of R series with N terms takes about R·N² operations. To measure one, time
# lib.guessing.order_basis.order_basis on R random rows of N residues, and divide by R·N².
ORDER_BASIS_OPERATION = 1 / 4.5e10  # modulo a prime below 2^23; below 2^10 it is little over half of this
ORDER_BASIS_LARGE_PRIME_OPERATION = 100 / 3e10  # modulo a larger prime, in FLINT's polynomials
ORDER_BASIS_PLAIN_STEP = 5e-6  # Python's share of that route, for each of R·N; it dominates for small N
ORDER_BASIS_OVERHEAD = 70  # what a sweep spends on a form's pivot rows and monomials, counted as more series

# The exact check of an equation, for each bit of the series over its common denominator. To measure them,
# time lib.guessing.differential.value and vanishes_modulo_primes on (34) of benchmarks/guessing_speed.py.
EXACT_CHECK_PRODUCT = 9e-9  # over Q, for each monomial that is not linear
MULTIMODULAR_PRODUCT = 1.5e-9  # the same modulo primes
MULTIMODULAR_REDUCTION = 3.5e-12  # reducing the series modulo the primes, for each bit of its longest term
