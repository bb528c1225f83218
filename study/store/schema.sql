-- Store format 3. A change here needs a new format number and a migration from this one.
-- No text in a store names a folder of the user's machine.

-- The plan that was last run in this folder. These four tables are replaced with it.
CREATE TABLE campaign (
    name TEXT NOT NULL,
    text TEXT NOT NULL,
    stop_at_optimum INTEGER NOT NULL,
    time_limit REAL,
    notes TEXT NOT NULL, -- JSON: the warnings given while planning
    selection TEXT NOT NULL, -- JSON: the part of the suite with whose archive it is reported, or null
    race TEXT NOT NULL, -- JSON: the rules of the race, or null
    archived INTEGER NOT NULL, -- whether it is a part of an archive, with thinned traces and no times
    rivals TEXT NOT NULL -- JSON: on the user's own functions, the labels of the rivals among the solvers; else null
);
-- The columns from `source` to `reference` are the fields of a problem's description.
CREATE TABLE problems (
    id INTEGER PRIMARY KEY,
    budget INTEGER NOT NULL,
    gradient_cost INTEGER NOT NULL,
    source TEXT NOT NULL,
    arguments TEXT NOT NULL, -- JSON
    attachment TEXT,
    function_id TEXT NOT NULL,
    stream TEXT NOT NULL,
    instance TEXT NOT NULL,
    formulation TEXT NOT NULL,
    variant TEXT NOT NULL,
    draw INTEGER NOT NULL,
    round INTEGER NOT NULL,
    dimension INTEGER NOT NULL,
    block TEXT NOT NULL,
    optimum REAL, -- null if unknown
    certified INTEGER NOT NULL,
    keyed_optimum REAL NOT NULL,
    scale REAL NOT NULL,
    tolerance REAL NOT NULL,
    next_best_gap REAL NOT NULL,
    built_in INTEGER NOT NULL,
    reference TEXT NOT NULL
);
-- The columns are the fields of a solver's record.
CREATE TABLE solvers (
    id INTEGER PRIMARY KEY,
    label TEXT NOT NULL,
    solver_id TEXT NOT NULL,
    stream TEXT, -- null if unknown
    description TEXT NOT NULL,
    entry TEXT NOT NULL, -- JSON
    reference TEXT NOT NULL,
    word TEXT NOT NULL,
    built_in TEXT NOT NULL,
    sweep TEXT NOT NULL,
    swept TEXT NOT NULL, -- JSON
    uses_gradient INTEGER NOT NULL,
    restarts INTEGER NOT NULL,
    box TEXT NOT NULL -- JSON
);
CREATE TABLE plan (
    run INTEGER PRIMARY KEY,
    problem INTEGER NOT NULL,
    solver INTEGER NOT NULL,
    seed INTEGER NOT NULL,
    key TEXT NOT NULL
);

-- While a command runs: the log of its runs, and how many bytes of that are in this file already.
CREATE TABLE pending (
    file TEXT NOT NULL,
    taken INTEGER NOT NULL
);

-- The rest only grows.
CREATE TABLE attachments (
    key TEXT PRIMARY KEY,
    labels TEXT NOT NULL, -- JSON: the user's name for each index of a decoded solution
    content BLOB NOT NULL
);
CREATE TABLE environments (
    id INTEGER PRIMARY KEY,
    description TEXT NOT NULL, -- JSON: the machine and the versions of the libraries
    files TEXT NOT NULL, -- JSON: a hash of each file of the user's that the runs depend on
    UNIQUE (description, files)
);
CREATE TABLE results (
    id INTEGER PRIMARY KEY,
    key TEXT NOT NULL,
    solver_id TEXT NOT NULL, -- empty if unknown
    retired INTEGER NOT NULL, -- set by an edit to one of its files, or by --rerun
    status TEXT NOT NULL,
    message TEXT NOT NULL,
    evaluations INTEGER NOT NULL,
    seconds REAL,
    time_limit REAL,
    best REAL,
    improvements INTEGER NOT NULL,
    decoded_value REAL,
    decoded_vertices TEXT NOT NULL, -- JSON: indices
    gradients INTEGER, -- how many were charged; null if unknown
    violation REAL, -- the least of any point; null without binding constraints
    outside INTEGER NOT NULL, -- how many points lay outside the box
    not_numbers INTEGER NOT NULL, -- how many points had a NaN
    symptoms TEXT NOT NULL, -- the names of the symptoms of common mistakes, with spaces between them
    environment INTEGER NOT NULL
);
CREATE INDEX results_by_key ON results (key);
CREATE TABLE details (
    result INTEGER PRIMARY KEY,
    description TEXT NOT NULL, -- JSON: what was run, which explains a result outside the plan
    point BLOB NOT NULL, -- little-endian float64
    trace BLOB NOT NULL -- zlib; little-endian (int64 evaluations, float64 best) for each improvement
);
CREATE TABLE logs (
    result INTEGER PRIMARY KEY,
    entries TEXT NOT NULL -- JSON: the pairs (evaluations, value) of each name that the solver logged
);

-- A planned run's result is the newest with its key that is not retired.
CREATE VIEW current AS
SELECT plan.run, plan.problem, plan.solver, plan.seed, results.*
FROM plan JOIN results ON results.id = (SELECT max(id) FROM results WHERE key = plan.key AND NOT retired);
