"""Origination systems that keep asking for decisions, and remember every answer."""

from threading import Event, Thread
from uuid import uuid4

import httpx

from tests.support.tools import eventually


class Load:
    def __init__(self, server, scorecard, callers=12, pause=0):
        self.answered, self.refusals, self.unanswered = [], [], 0
        self._stop, self._pause = Event(), pause
        body = {"scorecard": scorecard, "score": 700}
        self._threads = [
            Thread(target=self._ask, args=(server.client(server.key), body, n))
            for n in range(callers)
        ]

    def __enter__(self):
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        for thread in self._threads:
            thread.join()

    def wait_for(self, more):
        target = len(self.answered) + more
        eventually(lambda: len(self.answered) >= target)

    def _ask(self, http, body, number):
        batch = {"scorecard": body["scorecard"], "applications": [{"score": 700}] * 5}
        while not self._stop.is_set():
            headers = {"Idempotency-Key": uuid4().hex} if number % 2 else {}
            path, json = ("/decision", body) if number > 1 else ("/decision/batch", batch)
            try:
                response = http.post(path, json=json, headers=headers)
            except httpx.TransportError:
                self.unanswered += 1
            else:
                if response.is_success:
                    self.answered += response.json().get("items", [response.json()])
                    self._stop.wait(self._pause)
                    continue
                self.refusals.append(response)
            self._stop.wait(0.05)
