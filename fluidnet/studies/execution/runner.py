"""Runs cases: skips those that are finished, hands out the rest, and outlives workers."""

import os
import pickle
import secrets
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from typing import Any, NamedTuple, TypedDict

import fluidnet
from fluidnet.caching.pool import cores
from fluidnet.errors import ModelError, listing, suggestion
from fluidnet.fingerprint import fingerprint, release
from fluidnet.modelfile.values import about
from fluidnet.studies.execution import pools, worker
from fluidnet.studies.execution.journal import Journal, cached_journal
from fluidnet.studies.execution.subject import Case, Outcome, Subject, subject_of
from fluidnet.studies.execution.user_code import pack, users_modules
from fluidnet.units import to_si

_MOST_NOTES = 20
_DIED = "its worker process died each time that it ran: it crashed, or ran out of memory."


class Options(TypedDict, total=False):
    """The keywords that every study takes. docs/studies.md explains them."""

    outputs: Mapping[str, Any] | Sequence[str] | None
    until: Any
    workers: int | None
    scheduler: Any
    journal: str | os.PathLike[str] | bool | None
    fresh: bool
    time_limit: Any
    progress: Callable[[int, int | None], Any] | bool | None


class _Task(NamedTuple):
    key: str
    case: Case
    deaths: int = 0
    needs_parcel: bool = False


class Runner:
    """One study's means of running. Workers start when first needed, and end with `with`."""

    def __init__(
        self, model: Any, options: Options, extra: Mapping[str, str] | None = None
    ) -> None:
        for name in options:
            if name not in (known := Options.__annotations__):
                hint = suggestion(name, known) or f" Every study takes {listing(known)}."
                raise ModelError(f"a study has no keyword {name!r}.{hint}")
        self._options, workers = options, options.get("workers")
        if workers is not None and (not isinstance(workers, int) or workers < 1):
            raise ModelError(f"workers must be a whole number from 1 up, not {workers!r}.")
        if workers is not None and options.get("scheduler") is not None:
            raise ModelError("give workers or a scheduler, not both: a cluster has its own.")
        limit = options.get("time_limit")
        with about("time_limit"):
            self._limit = None if limit is None else to_si(limit, "s")
            if self._limit is not None and self._limit <= 0:
                raise ModelError("it must be above zero.")
        self.subject: Subject = subject_of(
            model, options.get("outputs"), options.get("until"), extra
        )
        self.total: int | None = None  # how many cases there will be, if that is known
        self.widest = 1  # the most cases in one call of `run`, if that is more than the first has
        self.done = self.reused = 0
        self.units = self.subject.declared()
        self._notes: dict[str, int] = {}
        self._digest = self._token = ""
        self._journal: Journal | None = None
        self._pool: pools.LocalPool | pools.ClusterPool | None = None

    def __enter__(self) -> "Runner":
        if journal := self._options.get("journal"):
            self._digest = fingerprint((release(), self.subject.content()))
            self._journal = Journal(cached_journal(self._digest) if journal is True else journal)
        return self

    def __exit__(self, *error: object) -> None:
        for each in (self._pool, self._journal):
            if each is not None:
                each.close()
        if self._options.get("progress") is True:
            print(file=sys.stderr)

    def notes(self) -> list[str]:
        """The cases' notes, each once."""
        return [
            note if count == self.done else f"In {count} of {self.done} runs: {note}"
            for note, count in self._notes.items()
        ]

    def all(self, cases: Sequence[Case]) -> list[Outcome]:
        """The outcomes of some cases, in their order."""
        found = dict(self.run(cases))
        return [found[index] for index in range(len(cases))]

    def run(self, cases: Sequence[Case]) -> Iterator[tuple[int, Outcome]]:
        """Each case's index and outcome, once, as it finishes."""
        places: dict[str, list[int]] = {}
        for index, case in enumerate(cases):
            key = fingerprint((self._digest, sorted(case.values.items()), repr(case.probes)))
            places.setdefault(key, []).append(index)
        tasks: deque[_Task] = deque()
        for key, indices in places.items():
            journal = None if self._options.get("fresh") else self._journal
            if journal and (outcome := journal.get(key)):
                self.reused += len(indices)
                yield from self._finished(indices, outcome)
            else:
                tasks.append(_Task(key, cases[indices[0]]))
        self._report()
        for key, outcome in self._solve(tasks):
            if self._journal and outcome.is_repeatable:
                self._journal.add(key, outcome)
            yield from self._finished(places[key], outcome)
            self._report()

    def _finished(self, indices: list[int], outcome: Outcome) -> Iterable[tuple[int, Outcome]]:
        self.done += len(indices)
        for name in outcome.values:
            self.units[name] = outcome.units.get(name) or self.units.get(name, "")
        for note in dict.fromkeys(outcome.notes):
            if note in self._notes or len(self._notes) < _MOST_NOTES:
                self._notes[note] = self._notes.get(note, 0) + len(indices)
        return ((index, outcome) for index in indices)

    def _report(self) -> None:
        progress = self._options.get("progress")
        if callable(progress):
            progress(self.done, self.total)
        elif progress:
            of = f" of {self.total}" if self.total else ""
            print(f"\r{self.done}{of} runs", end="", file=sys.stderr, flush=True)

    def _solve(self, tasks: deque[_Task]) -> Iterator[tuple[str, Outcome]]:
        if tasks and self._pool is None:
            self._start(max(len(tasks), self.widest))
        if self._pool is not None:
            yield from self._share(self._pool, tasks)
        for task in tasks:
            yield task.key, worker.solve(self.subject, task.case, self._limit)

    def _start(self, count: int) -> None:
        scheduler, workers = self._options.get("scheduler"), self._options.get("workers")
        if scheduler is None and (workers == 1 or (workers is None and self.total == 1)):
            return
        self._modules = list(users_modules().values())
        packed = pack(self.subject, self._modules)
        self._parcel = pickle.dumps((fluidnet.__version__, self.subject.sources(), packed))
        self._token, self._sent = secrets.token_hex(16), 0
        if scheduler is None:
            self._pool = pools.LocalPool(min(workers or cores(), count))
        else:
            self._pool = pools.ClusterPool(scheduler)

    def _share(
        self, pool: pools.LocalPool | pools.ClusterPool, tasks: deque[_Task]
    ) -> Iterator[tuple[str, Outcome]]:
        """Keep a short queue in the pool, so that memory does not grow with the study."""
        running: dict[Future[Any], _Task] = {}
        width = pool.width()
        while tasks or running:
            while tasks and len(running) < 2 * width:
                # A case that was there when a worker died runs alone, to see if it is the cause.
                if running and (tasks[0].deaths or any(x.deaths for x in running.values())):
                    break
                task, self._sent = tasks.popleft(), self._sent + 1
                parcel = self._parcel if task.needs_parcel or self._sent <= 2 * width else None
                case = pack(task.case, self._modules)
                running[pool.submit(self._token, parcel, case, self._limit)] = task
            finished = wait(running, 2.0, FIRST_COMPLETED).done
            if not finished or self._sent % 64 == 0:
                width = pool.width()
            for future in finished:
                task = running.pop(future)
                try:
                    outcome = future.result()
                except CancelledError:
                    raise pools.lost_scheduler() from None
                except pool.deaths:
                    task, outcome = task._replace(deaths=task.deaths + 1), None
                    if task.deaths >= pool.most_deaths:
                        outcome = Outcome(error=_DIED, is_repeatable=False)
                if outcome is None:
                    tasks.appendleft(task._replace(needs_parcel=True))
                else:
                    yield task.key, outcome
