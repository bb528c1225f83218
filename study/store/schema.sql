-- Store format 2. A change here needs a new format number and a migration from this one.

-- The campaign that was last run in this folder. These five tables are replaced with it.
CREATE TABLE campaign (
    name TEXT NOT NULL,
    text TEXT NOT NULL,
    stop_at_optimum INTEGER NOT NULL,
    time_limit REAL,
    notes TEXT NOT NULL, -- JSON: the warnings given while planning
    base TEXT NOT NULL, -- the folder that its paths were relative to
    suite TEXT NOT NULL, -- the suite with whose archive it is reported, or empty
    archived INTEGER NOT NULL -- whether it is that archive, with thinned traces and no times
);
CREATE TABLE instances (
    name TEXT PRIMARY KEY,
    family TEXT NOT NULL,
    graph TEXT NOT NULL,
    labels TEXT NOT NULL, -- JSON: the user's name for each vertex
    block TEXT NOT NULL, -- the same for a graph and all that are derived from it
    vertex_weights BLOB -- little-endian float64; null if all are 1
);
CREATE TABLE problems (
    id INTEGER PRIMARY KEY,
    instance TEXT NOT NULL,
    task TEXT NOT NULL,
    formulation TEXT NOT NULL,
    builtin INTEGER NOT NULL,
    variant TEXT NOT NULL,
    function_id TEXT NOT NULL,
    budget INTEGER NOT NULL,
    gradient_cost INTEGER NOT NULL,
    optimum REAL NOT NULL,
    next_best_gap REAL NOT NULL,
    certified INTEGER NOT NULL,
    known_value REAL NOT NULL, -- of the graph problem
    known_vertices TEXT NOT NULL, -- JSON: indices, or null
    known_source TEXT NOT NULL,
    draw INTEGER NOT NULL,
    graph_key TEXT NOT NULL, -- a hash of all that the task reads of the graph
    source TEXT NOT NULL -- the formulation as the campaign wrote it; empty for an object
);
CREATE TABLE solvers (
    id INTEGER PRIMARY KEY,
    label TEXT NOT NULL,
    solver_id TEXT NOT NULL,
    description TEXT NOT NULL,
    entry TEXT NOT NULL, -- JSON: what names it in a campaign
    swept TEXT NOT NULL, -- JSON: the options that a sweep gave it
    baseline INTEGER NOT NULL,
    uses_gradient INTEGER NOT NULL
);
CREATE TABLE plan (
    run INTEGER PRIMARY KEY,
    problem INTEGER NOT NULL,
    solver INTEGER NOT NULL,
    seed INTEGER NOT NULL,
    key TEXT NOT NULL
);

-- While a campaign runs: the log of its runs, and how many bytes of that are in this file already.
CREATE TABLE pending (
    file TEXT NOT NULL,
    taken INTEGER NOT NULL
);

-- The rest only grows. A planned run's result is the newest row with its key; a result whose
-- environment names a file that has since been edited gets the prefix 'stale ' on its key.
CREATE TABLE graphs (
    fingerprint TEXT PRIMARY KEY,
    dimension INTEGER NOT NULL,
    edges INTEGER NOT NULL,
    pairs BLOB NOT NULL, -- zlib; little-endian int32
    weights BLOB NOT NULL -- zlib; little-endian float64
);
CREATE TABLE environments (
    id INTEGER PRIMARY KEY,
    description TEXT NOT NULL UNIQUE -- JSON: machine, versions, and hashes of files run outside a snapshot
);
CREATE TABLE results (
    id INTEGER PRIMARY KEY,
    key TEXT NOT NULL,
    status TEXT NOT NULL,
    message TEXT NOT NULL,
    evaluations INTEGER NOT NULL,
    seconds REAL,
    best REAL,
    improvements INTEGER NOT NULL,
    decoded_value REAL,
    decoded_vertices TEXT NOT NULL, -- JSON: indices
    environment INTEGER NOT NULL,
    gradients INTEGER, -- how many were charged; null if unknown
    violation REAL -- the least of any point; null without binding constraints
);
CREATE INDEX results_by_key ON results (key);
CREATE TABLE details (
    result INTEGER PRIMARY KEY,
    description TEXT NOT NULL, -- JSON: what was run, which explains a superseded result, and its symptoms
    point BLOB NOT NULL, -- little-endian float64
    trace BLOB NOT NULL -- zlib; little-endian (int64 evaluations, float64 best) for each improvement
);

CREATE VIEW current AS
SELECT plan.run, plan.problem, plan.solver, plan.seed, results.*
FROM plan JOIN results ON results.id = (SELECT max(id) FROM results WHERE key = plan.key);
