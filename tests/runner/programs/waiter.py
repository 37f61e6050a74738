"""A program that serves. It behaves, or misbehaves, as its options say. Each start adds its number to a file."""

import json
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

options = dict(word[2:].partition("=")[::2] for word in sys.argv[1:])
does = options.get("does")
starts = Path(options["starts"])
with starts.open("a") as file:
    file.write(f"{os.getpid()}\n")


def say(**message):
    print(json.dumps(message), flush=True)


def spin():
    while True:
        pass


def later(message):
    time.sleep(0.2)
    say(**message)


if does == "exit-at-once":
    sys.exit("no licence")
if does == "babble-at-once":
    while True:
        print("hello")
if does == "never-ready":
    print("loading", flush=True)
    time.sleep(600)
if does == "spin":
    threading.Thread(target=spin, daemon=True).start()
    sys.setswitchinterval(1e-4)
time.sleep(float(options.get("warm", 0)))
say(ready=True)
for number, line in enumerate(sys.stdin, 1):
    request = json.loads(line)
    nodes = len(json.loads(Path(request["instance"]).read_text())["nodes"])
    poor = {"truck": [0, 2, 1, *range(3, nodes), 0]}
    good = {"truck": [*range(nodes), 0]}
    say(**poor, metrics={"number": number, "cores": len(os.sched_getaffinity(0))}, remark=line[line.index('"time') :])
    trouble = does if request["seed"] == 1 else None
    if trouble == "overrun":
        time.sleep(request["time_limit"] + 0.3)
        say(**good)
    if trouble == "rubbish":
        print("{rubbish", flush=True)
    if trouble == "crash":
        sys.exit("out of ideas")
    if trouble == "thread":
        threading.Thread(target=later, args=(good,)).start()
    if trouble == "process":
        subprocess.Popen(["sh", "-c", f"sleep 0.2; echo '{json.dumps(good)}'"])
    if trouble is None:
        time.sleep(float(options.get("takes", 0)))
    say(done=True)
    if trouble == "afterthought":
        later(good)
    if trouble == "exit":
        sys.exit("goodbye")
