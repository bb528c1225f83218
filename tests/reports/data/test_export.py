import csv
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import study
from study.results.exporting import export_folders
from study.results.folders import stored_rivals
from study.suites.selection import select
from study_reports.data.dataset import PROBLEM, ReportError, problem_name
from study_reports.export.formats import export
from study_reports.export.ioh_ids import function_ids
from tests.reports.synthetic import HOSTILE, dataset, run
from tests.reports.tools import module

#: Pinned, because exports of different releases must agree.
HASHED_ID = 6268
ROWS = [
    run(HOSTILE, "../g.dat", ((1, -2.5), (7, 1 / 3), (20, 10.0))),
    run(HOSTILE, "../g.dat", ((5, 1e-7),), seed=1),
    run(HOSTILE, "../g.dat", (), seed=2, status="crashed", evaluations=0, message="-1\rboom"),
    run(HOSTILE, "../g.dat", ((1, -4.0),), seed=3),
    run("../B", "h", ((1, 10.0),), dimension=6),
    run("../B", "../g.dat", (), status="skipped", evaluations=0),
]


def test_csv_has_every_run_and_column_in_full_precision(tmp_path):
    data = dataset([run(trace=((1, -1 / 3),)), run(seed=1, trace=())])
    export(replace(data, runs=data.runs.assign(extra=7)), "csv", tmp_path / "new" / "runs.txt")
    table = pd.read_csv(tmp_path / "new" / "runs.txt")
    assert list(table.columns) == [*data.runs.columns.drop("has_optimum"), "extra"]
    np.testing.assert_allclose(table["best"], [-1 / 3, np.nan], rtol=1e-15)


@pytest.mark.parametrize("label", [HOSTILE, "+1", "-1+2", "@SUM(A1)", "\t=1", "\r=1", "  =1"])
@pytest.mark.parametrize("kind", [str, "category"])
def test_no_text_in_a_csv_file_is_a_formula(tmp_path, label, kind):
    data = dataset([run(label, message=label)])
    export(replace(data, runs=data.runs.astype({"solver": kind})), "csv", tmp_path / "runs.csv")
    with (tmp_path / "runs.csv").open(encoding="utf-8", newline="") as file:
        (row,) = csv.DictReader(file)
    assert row["solver"] == row["message"] == f"'{label}"


def test_parquet_keeps_both_tables_as_they_are(tmp_path):
    data = dataset(ROWS)
    export(data, "parquet", tmp_path / "my.study.parquet")
    runs = data.runs.drop(columns="has_optimum")
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "my.study.parquet"), runs)
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "my.study.traces.parquet"), data.traces)


def test_ioh_export_loads_in_iohinspector_with_the_same_runs_and_values(tmp_path):
    manager = module("iohinspector").DataManager()
    export(dataset(ROWS), "ioh", tmp_path / "ioh")
    manager.add_folder(str(tmp_path / "ioh"))
    overview = manager.overview.sort("algorithm_name", "run_id")
    assert overview.select("algorithm_name", "function_name", "dimension", "evals", "best_y").rows() == [
        ("../B", "h (mis-quadratic)", 6, 1, 10.0),
        (HOSTILE, "../g.dat (mis-quadratic)", 4, 20, 10.0),
        (HOSTILE, "../g.dat (mis-quadratic)", 4, 100, 1e-7),
        (HOSTILE, "../g.dat (mis-quadratic)", 4, 0, None),
        (HOSTILE, "../g.dat (mis-quadratic)", 4, 100, -4.0),
    ]
    points = manager.load(monotonic=False)
    loaded = [points.filter(data_id=key).select("evaluations", "raw_y").rows() for key in overview["data_id"]]
    assert loaded == [
        [(1, 10)],
        [(1, -2.5), (7, 1 / 3), (20, 10)],
        [(1, pytest.approx(-14)), (5, 1e-7), (100, 1e-7)],
        [(1, -14)],
        [(1, -4), (100, -4)],
    ]


def test_draws_are_the_instances_of_one_ioh_function(tmp_path):
    manager = module("iohinspector").DataManager()
    draws = 0, 2, 2**16 - 1  # The last is a fresh draw whose number does not fit 16 bits.
    export(dataset([run(draw=draw, seed=seed) for seed in (0, 1) for draw in draws]), "ioh", tmp_path)
    manager.add_folder(str(tmp_path))
    assert manager.overview["instance"].to_list() == [1, 1, 3, 3, 1001, 1001]
    assert manager.overview["function_id"].n_unique() == 1


def test_iohinspector_computes_running_times_that_count_the_runs_that_never_scored(tmp_path):
    iohinspector = module("iohinspector")
    traces = [((5, -3.0), (40, 10.0)), (), (), ()]
    export(dataset([run(trace=trace, seed=seed) for seed, trace in enumerate(traces)]), "ioh", tmp_path)
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path))
    data = manager.load(monotonic=True, include_meta_data=True)
    assert data.filter(data["raw_y"] > data["unscored_y"])["raw_y"].to_list() == [-3, 10]
    times = iohinspector.metrics.aggregate_running_time(
        data, maximization=True, scale_f_log=False, eval_max=100
    )
    high = times[times["raw_y"].between(0, 9)]
    assert set(zip(high["success_ratio"], high["ERT"], strict=True)) == {(1 / 4, 40 + 3 * 100)}


def exported_ids(folder):
    indexes = [json.loads(path.read_text()) for path in folder.rglob("*.json")]
    return {index["function_name"]: index["function_id"] for index in indexes}


def test_separate_exports_give_a_function_the_same_id_whatever_its_graph_is_called(tmp_path):
    export(dataset([run(instance=name) for name in "abc"]), "ioh", tmp_path / "first")
    rows = [run(instance="z", graph="graph of c", draw=10**9), run(instance="a", graph="another")]
    export(dataset(rows), "ioh", tmp_path / "second")
    first, second = exported_ids(tmp_path / "first"), exported_ids(tmp_path / "second")
    assert first["c (mis-quadratic)"] == second["z (mis-quadratic)"] == HASHED_ID
    assert len({*first.values(), *second.values()}) == 4


def test_functions_with_one_hash_get_different_ids_and_a_warning():
    runs = dataset([run(instance=str(number)) for number in range(1000)]).typed_runs()
    with pytest.warns(UserWarning, match="name them all in one export"):
        ids = function_ids(runs, None)
    assert len(set(ids)) == 1000 and 1000 < min(ids) < max(ids) < 2**16


@pytest.mark.exhaustive
def test_fresh_draws_of_the_quick_part_of_a_suite_have_the_ids_of_the_whole_suite(tmp_path):
    def one_point(objective, rng):
        objective(rng.random(objective.dimension))

    study.compare(one_point, suite="classic", quick=True, fresh=7, out=tmp_path / "quick", jobs=1)
    export_folders([tmp_path / "quick"], "ioh", tmp_path / "ioh")
    runs = stored_rivals(select("classic")).dataset.runs
    problems = sorted(set(runs[PROBLEM].itertuples(index=False, name=None)))
    whole = {problem_name(*problem): number for number, problem in enumerate(problems, 1)}
    quick = exported_ids(tmp_path / "ioh")
    assert (len(quick), len(whole)) == (62, 118)
    assert quick.items() <= whole.items()


def test_ioh_export_stays_in_its_folder_and_replaces_a_former_one(tmp_path):
    export(dataset(ROWS), "ioh", tmp_path / "ioh")
    assert [path.name for path in tmp_path.iterdir()] == ["ioh"]
    export(dataset([run()]), "ioh", tmp_path / "ioh")
    assert [path.parent.name for path in tmp_path.rglob("*.json")] == ["1-A"]
    assert len(list((tmp_path / "ioh").glob("*/"))) == 1


def test_bad_requests_are_refused(tmp_path):
    data = dataset([run()])
    (tmp_path / "file").touch()
    for arguments, reason in [
        ((data, "xlsx", tmp_path / "x"), "no export format 'xlsx'"),
        ((data, "csv", tmp_path), "it is a folder"),
        ((data, "ioh", tmp_path / "file"), "it is a file"),
        ((dataset([]), "ioh", tmp_path / "x"), "no finished run"),
    ]:
        with pytest.raises(ReportError, match=reason):
            export(*arguments)
