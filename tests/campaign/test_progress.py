from study.campaign.file import read_campaign
from study.campaign.planning import make_plan
from study.campaign.progress import Tally
from study.execution.jobs import Outcome
from tests.campaign.helpers import campaign


def test_the_time_left_follows_each_solvers_own_pace_and_waits_for_all_of_them():
    runs = make_plan(read_campaign(campaign(solvers=["random-search", "pymoo-ga"], seeds=11))).runs
    tally = Tally(runs)
    tally.note_workers(2)
    tally.add(runs[0], Outcome("budget", seconds=1))
    assert str(tally) == "1/22 runs, 0 failed"
    tally.add(runs[11], Outcome("error", seconds=17))
    assert str(tally) == "2/22 runs, 1 failed, about 0:01:30 remaining"
