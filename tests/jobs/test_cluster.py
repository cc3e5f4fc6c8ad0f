from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from qplib2milp.jobs.job import Budget, Place, Watcher
from qplib2milp.jobs.run import run_jobs
from tests.jobs.harness import act, cluster, gone, read_when_there, wait_for
from tests.support import package


@pytest.mark.slow
def test_limits_hold_on_dask_and_a_killed_workers_job_is_redone(tmp_path):
    package("distributed")
    orders = [("hang once", tmp_path / "facts"), ("die",), ("eat",), *[("sleep", 0.1)] * 4]
    with ThreadPoolExecutor(1) as thread, cluster(tmp_path) as (address, workers):
        done = run_jobs(act, orders, Budget(50, 200), Place(scheduler=address), Watcher())
        running = thread.submit(dict, done)
        stuck = psutil.Process(read_when_there(tmp_path / "facts")["worker"])
        (victim,) = [w for w in workers if w.pid in {p.pid for p in stuck.parents()}]
        victim.kill()
        results = running.result(timeout=45)
        reasons = [results[i].failure and results[i].failure.reason for i in range(len(orders))]
        assert reasons == [None, "crash", "memory limit", None, None, None, None]
        assert results[0].values[0] != stuck.pid
        pids = [stuck.pid, *(result.values[0] for result in results.values())]
        wait_for(lambda: all(map(gone, pids)), 10)
