"""Runs a peer's adapter and keeps its answers, for accuracy.py.

As a program, this is a worker that stands in for the adapter, so that studies use the cache too.
"""

import hashlib
import json
import resource
import signal
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bench_timing import SCRIPTS, SERIAL, adapter_command

Message = dict[str, Any]


@dataclass
class Peer:
    adapter: Path
    version: str
    cache: Path
    # Seconds of processor time, so that a busy machine fails no fit.
    limit: int
    worker: subprocess.Popen[str] | None = field(default=None, init=False)

    def command(self) -> list[str]:
        settings = self.adapter, self.version, self.cache, self.limit
        return [sys.executable, str(SCRIPTS / "accuracy_peers.py"), *map(str, settings)]

    def estimate(self, grid: list[float], curves: list[Message]) -> Message:
        request = json.dumps({"protocol": 1, "grid": grid, "curves": curves}, sort_keys=True)
        key = hashlib.sha256(f"{self.version}\n{self.adapter.read_text()}{request}".encode())
        path = self.cache / f"{self.adapter.stem}-{key.hexdigest()[:32]}.json"
        reply: Message = json.loads(path.read_text()) if path.exists() else {"limit": 0}
        if reply.get("limit", self.limit) < self.limit:
            reply = self.ask(request)
            self.cache.mkdir(parents=True, exist_ok=True)
            path.with_suffix(".part").write_text(json.dumps(reply))
            path.with_suffix(".part").replace(path)
        return reply

    def ask(self, request: str) -> Message:
        fresh = self.worker is None
        self.worker = worker = self.worker or subprocess.Popen(
            adapter_command(self.adapter),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=SERIAL,
            preexec_fn=lambda: resource.setrlimit(
                resource.RLIMIT_CPU, (self.limit, self.limit + 9)
            ),
        )
        print(request, file=worker.stdin, flush=True)
        if worker.stdout and (line := worker.stdout.readline()):
            return dict(json.loads(line))
        self.worker = None
        if worker.wait() != -signal.SIGXCPU:
            sys.exit(f"{self.adapter} stopped with status {worker.returncode}")
        # Earlier fits count against a worker's limit, so only a fresh worker's failure stands.
        return (
            {"error": f"over {self.limit} s", "limit": self.limit} if fresh else self.ask(request)
        )


if __name__ == "__main__":
    peer = Peer(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]), int(sys.argv[4]))
    for asked in map(json.loads, sys.stdin):
        answer = peer.estimate(asked["grid"], asked["curves"])
        print(json.dumps(answer | {"dataset": asked["dataset"]}), flush=True)
