"""Who runs the jobs: this machine's worker processes, any executor, or a Dask cluster."""

import contextlib
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import cstrd
import pytest
from batches import COMMAND, QUICK, QUICK_FLAGS, heed_ctrl_c, put_discs, results, summary
from cstrd._batch import cluster, job, local, machine
from cstrd._cli import main

COUNT = 10
LOOPBACK = "127.0.0.1"


@pytest.fixture(scope="module")
def photos(tmp_path_factory):
    return put_discs(tmp_path_factory.mktemp("photos"), COUNT)


@pytest.fixture(scope="module")
def expected(photos, tmp_path_factory):
    """The files that the images give one by one, in this process."""
    output = tmp_path_factory.mktemp("expected")
    for photo in photos:
        cstrd.detect_batch(photo, output, **QUICK)
    return results(output)


def sabotage(monkeypatch, statement):
    """Make each local worker run a statement before each `job`."""
    hook = f"""
import os, pathlib, sys, time
sys.path[:] = sys.argv[1:]
from cstrd._batch import worker
run_job = worker.run_job
def sabotaged(job):
    {statement}
    return run_job(job)
worker.run_job = sabotaged
worker.serve()
"""
    monkeypatch.setattr(local, "_WORKER", hook)


@pytest.mark.parametrize("workers", [1, 3])
def test_any_number_of_workers_gives_the_same_files(photos, expected, tmp_path, workers):
    seen = []
    outcomes = cstrd.detect_batch(
        photos, tmp_path, workers=workers, progress=lambda *call: seen.append(call), **QUICK
    )
    assert results(tmp_path) == expected
    assert [outcome.image for outcome in outcomes] == photos
    assert [call[1:] for call in seen] == [(finished, COUNT) for finished in range(1, COUNT + 1)]


def test_a_script_needs_no_main_guard(photos, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(f"import cstrd, sys\nprint(len(cstrd.detect_batch(sys.argv[1:], **{QUICK})))")
    done = subprocess.run([sys.executable, script, *photos[:2]], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("2\n", "")


def test_a_worker_that_dies_costs_only_its_own_image(photos, tmp_path, monkeypatch):
    sabotage(
        monkeypatch,
        "print('noise', flush=True); job.image.stem == 'd01' and os.kill(os.getpid(), 9)",
    )
    outcomes = cstrd.detect_batch(photos[:6], tmp_path, workers=2, **QUICK)
    assert [outcome.status for outcome in outcomes] == ["done", "failed"] + ["done"] * 4
    assert "died twice (signal 9)" in outcomes[1].error


def test_an_image_whose_worker_died_once_is_tried_again(photos, tmp_path, monkeypatch):
    mark = tmp_path / "died"
    sabotage(monkeypatch, f"mark = pathlib.Path({str(mark)!r}); mark.exists() or (mark.touch(), os._exit(1))")
    outcomes = cstrd.detect_batch(photos[:3], tmp_path / "out", **QUICK)
    assert mark.exists() and {outcome.status for outcome in outcomes} == {"done"}


def test_images_too_large_to_fit_together_run_one_at_a_time(photos, tmp_path, monkeypatch):
    # A second worker that came in meanwhile would fail to make the folder, and die.
    busy, log = str(tmp_path / "busy"), str(tmp_path / "log")
    sabotage(
        monkeypatch,
        f"print(file=open({log!r}, 'a')); os.mkdir({busy!r}); time.sleep(0.1); os.rmdir({busy!r})",
    )
    monkeypatch.setattr(machine, "memory_budget", lambda: machine.memory_needed(photos[0]) * 3 // 2)
    cstrd.detect_batch(photos[:6], tmp_path / "out", workers=3, **QUICK)
    assert (tmp_path / "log").read_text() == "\n" * 6


def test_memory_is_estimated_from_the_header(photos, tmp_path):
    (tmp_path / "text.jpg").write_text("no picture")
    extra = machine.memory_needed(photos[0]) - machine.memory_needed(tmp_path / "text.jpg")
    assert extra == 330 * 280 * machine._BYTES_PER_PIXEL


def test_a_fault_in_one_image_is_one_failed_row(photos, tmp_path, monkeypatch):
    monkeypatch.setattr(job, "detect", lambda *_, **__: 1 / 0)
    assert "ZeroDivisionError" in cstrd.detect_batch(photos[0], tmp_path)[0].error


def test_a_process_pool_gives_the_same_files_and_stays_open(photos, expected, tmp_path):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        cstrd.detect_batch(photos, tmp_path, executor=executor, **QUICK)
        assert executor.submit(abs, -1).result() == 1
    assert results(tmp_path) == expected


def test_no_more_than_workers_jobs_are_out_at_once(photos, tmp_path):
    out, counts = set(), []

    class Counting(ThreadPoolExecutor):
        def submit(self, function, job):
            out.add(job.image)
            counts.append(len(out))
            return super().submit(function, job)

    with Counting(8) as executor:
        cstrd.detect_batch(
            photos,
            tmp_path,
            executor=executor,
            workers=3,
            progress=lambda one, *_: out.remove(one.image),
            **QUICK,
        )
    assert max(counts) == 3


def test_an_executor_that_fails_cancels_or_refuses_does_not_hang(photos, tmp_path):
    class Failing(Executor):
        def submit(self, function, job):
            future = Future()
            if job.image == photos[0]:
                future.set_exception(OSError("node lost"))
            elif job.image == photos[1]:
                future.cancel()
            else:
                raise RuntimeError("shut down")
            return future

    outcomes = cstrd.detect_batch(photos[:3], tmp_path, executor=Failing())
    for outcome, cause in zip(outcomes, ["node lost", "cancelled", "shut down"], strict=True):
        assert cause in outcome.error


@pytest.fixture
def dask(tmp_path_factory):
    """Start `dask` commands on loopback, and stop them afterwards."""
    pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("dask")
    with contextlib.ExitStack() as stack:

        def start(kind, *arguments):
            process = subprocess.Popen(
                [
                    sys.executable,
                    "-m",
                    "dask",
                    kind,
                    *arguments,
                    "--host",
                    LOOPBACK,
                    "--no-dashboard",
                    "--dashboard-address",
                    f"{LOOPBACK}:0",
                ],
                cwd=folder,
                env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)},
                stderr=subprocess.PIPE,
                text=True,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


def wait_for(process, words):
    """Return the last word of the first line of a process's log that holds these words."""
    return next(line for line in process.stderr if words in line).split()[-1]


def start_cluster(dask, workers):
    scheduler = dask("scheduler", "--port", "0")
    address = wait_for(scheduler, "Scheduler at:")
    started = [dask("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(workers)]
    # A worker logs its registration before the scheduler counts it as fit for jobs, so ask the scheduler.
    code = f"import distributed; distributed.Client({address!r}, timeout=120).wait_for_workers({workers})"
    if workers:
        subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, timeout=240)
    return scheduler, address, started


def start_batch(photos, output, address):
    command = [*COMMAND, "detect", *photos, "-o", output, "--scheduler", address, *QUICK_FLAGS]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c
    )


def run_impatiently(limit, photos, output, address):
    code = (
        f"from cstrd._batch import cluster; cluster.{limit} = 0.5; from cstrd._cli import main; exit(main())"
    )
    command = [sys.executable, "-c", code, "detect", *photos, "-o", output, "--scheduler", address]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def test_dask_with_a_worker_killed_midway_equals_a_local_run(photos, expected, tmp_path, dask):
    _, address, workers = start_cluster(dask, 2)
    # A frozen worker holds on to the jobs that it is given, so the batch cannot end before it is killed.
    workers[0].send_signal(signal.SIGSTOP)
    with start_batch(photos, tmp_path, address) as batch:
        batch.stdout.readline()
        assert batch.poll() is None
        workers[0].kill()
        _, errors = batch.communicate(timeout=120)
    assert batch.returncode == 0, errors
    assert results(tmp_path) == expected
    assert [row["status"] for row in summary(tmp_path)] == ["done"] * COUNT


@pytest.mark.parametrize(("stop", "status"), [("scheduler", 1), ("batch", 130)])
def test_a_lost_scheduler_or_ctrl_c_ends_a_dask_batch_cleanly(photos, tmp_path, dask, stop, status):
    scheduler, address, workers = start_cluster(dask, 2)
    workers[0].send_signal(signal.SIGSTOP)
    with start_batch(photos, tmp_path, address) as batch:
        batch.stdout.readline()
        scheduler.kill() if stop == "scheduler" else batch.send_signal(signal.SIGINT)
        _, errors = batch.communicate(timeout=120)
    assert batch.returncode == status
    (error,) = (line for line in errors.splitlines() if not line.startswith("cstrd: warning"))
    assert "carry on" in error
    assert "done" in [row["status"] for row in summary(tmp_path)]


def test_a_job_that_dask_forgets_with_its_scheduler_does_not_hang(photos, tmp_path, monkeypatch, capsys):
    forgotten = Future()

    def submit(function, job):
        client.status = "connecting"
        return forgotten

    client = SimpleNamespace(
        status="running", get_executor=lambda pure: SimpleNamespace(submit=submit), close=lambda: None
    )
    monkeypatch.setattr(cluster, "_connect", lambda address: client)
    assert main(["detect", str(photos[0]), "-o", str(tmp_path), "--scheduler", "unused"]) == 1
    assert "has gone away" in capsys.readouterr().err


def test_a_cluster_without_workers_does_not_hang(photos, tmp_path, dask):
    _, address, _ = start_cluster(dask, 0)
    done = run_impatiently("NO_WORKER_SECONDS", photos[:2], tmp_path, address)
    assert done.returncode == 1
    assert "no workers" in done.stderr and done.stderr.count("\n") == 1


def test_an_unreachable_scheduler_is_one_line(photos, tmp_path):
    pytest.importorskip("distributed")
    with socket.socket() as closed:
        closed.bind((LOOPBACK, 0))
        address = f"tcp://{LOOPBACK}:{closed.getsockname()[1]}"
        done = run_impatiently("CONNECT_SECONDS", photos[:1], tmp_path, address)
    assert (done.returncode, done.stderr) == (
        1,
        f"cstrd: error: cannot reach a Dask scheduler at {address}\n",
    )


@pytest.mark.parametrize("address", ["", f"tcp://{LOOPBACK}:port"])
def test_a_malformed_address_is_wrong_usage(photos, tmp_path, address):
    pytest.importorskip("distributed")
    done = run_impatiently("CONNECT_SECONDS", photos[:1], tmp_path, address)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


def test_without_dask_the_error_says_what_to_install(photos, tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["detect", str(photos[0]), "-o", str(tmp_path), "--scheduler", "unused"]) == 2
    assert "pip install distributed" in capsys.readouterr().err


def test_the_budget_is_half_the_real_memory_on_any_system(monkeypatch, tmp_path):
    monkeypatch.setattr(machine, "_CGROUP", tmp_path)
    monkeypatch.setattr(machine.psutil, "virtual_memory", lambda: SimpleNamespace(total=6 << 30))
    assert machine.memory_budget() == 3 << 30


def test_a_folder_that_denies_writing_is_tried_once(photos, tmp_path, monkeypatch):
    attempts = []

    def deny(path, *_):
        attempts.append(path)
        raise PermissionError(13, "Access is denied")

    # As on Windows, where `tempfile` would try other names without end.
    monkeypatch.setattr(os, "open", deny)
    monkeypatch.setattr("tempfile._os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    with pytest.raises(cstrd.OutputError, match="Access is denied"):
        cstrd.detect_batch(photos[0], tmp_path)
    assert len(attempts) == 1
