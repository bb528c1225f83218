from study.campaign.file import read_campaign
from study.campaign.planning import make_plan
from study.campaign.schedule import FixedSchedule
from study.execution.jobs import Outcome
from tests.campaign.helpers import campaign


def test_the_time_left_follows_each_solvers_own_pace_and_waits_for_all_of_them():
    plan = make_plan(read_campaign(campaign(solvers=["random-search", "pymoo-ga"], seeds=11)))
    schedule = FixedSchedule(plan)
    schedule.resume(None, set())
    schedule.add(plan.runs[0], Outcome("budget", seconds=1))
    assert schedule.status(workers=2) == "1/22 runs, 0 failed"
    schedule.add(plan.runs[11], Outcome("error", seconds=17))
    assert schedule.status(workers=2) == "2/22 runs, 1 failed, about 0:01:30 remaining"
