import asyncio

from masscal.web import admission


def started_while_all_hang(paths, wait_for):
    started = []

    async def scenario():
        end = asyncio.Event()

        async def app(scope, receive, send):
            started.append(scope["path"])
            await end.wait()

        queue = admission.AdmissionQueue(app)
        tasks = [asyncio.create_task(queue({"type": "http", "path": path}, None, None)) for path in paths]
        while wait_for not in started:
            await asyncio.sleep(0)
        early = [*started]
        end.set()
        await asyncio.gather(*tasks)
        return early

    return asyncio.run(asyncio.wait_for(scenario(), 60)), started


def test_requests_start_in_order_and_the_bench_at_once(monkeypatch):
    monkeypatch.setattr(admission, "LONGEST_TURN", 3600)
    early, every = started_while_all_hang(["/1", "/2", "/3", "/4", "/5", "/bench/press"], "/bench/press")
    assert (early, every[3:]) == (["/1", "/2", "/bench/press"], ["/3", "/4", "/5"])


def test_requests_that_hang_do_not_hold_up_the_rest(monkeypatch):
    monkeypatch.setattr(admission, "LONGEST_TURN", 0)
    paths = ["/1", "/2", "/3", "/4", "/5"]
    assert started_while_all_hang(paths, "/5")[0] == paths
