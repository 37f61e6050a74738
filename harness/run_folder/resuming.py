"""Adds a further command to a run folder's manifest, and refuses whatever would mix unlike runs."""

from pathlib import Path

from harness.model import InputError
from harness.run_folder.manifest import FORMAT, Manifest
from harness.run_folder.variants import spelt
from harness.sets.catalogue import FILES


def extended(folder: Path, old: Manifest, new: Manifest) -> Manifest:
    """The folder's manifest with a further command's runs. Anything that would mix unlike runs is refused."""
    found = old.limits.difference(new.limits) or _other_sets(old, new) or difference(old, new)
    if found:
        raise InputError(f"{folder} holds a campaign with {found}; use the same, or give another --out")
    return joined(old, new)


def joined(old: Manifest, new: Manifest) -> Manifest:
    """A manifest that asks for the runs of both. Where a solver's code has changed, the new code counts."""
    known = {case.key for case in old.cases}
    cases = old.cases + [case for case in new.cases if case.key not in known]
    index = {case.key: position for position, case in enumerate(cases)}
    retyped = [label for label in old.claimed if new.code.get(label, old.code[label]).hash != old.code[label].hash]
    blocks = [block for block in old.blocks if block.solvers[0] not in retyped]  # a table may have lost some lines
    for asked in new.blocks:
        block = asked.model_copy(update={"cases": [index[new.cases[each].key] for each in asked.cases]})
        if not any(each.covers(block) for each in blocks):
            blocks.append(block)
    warnings = old.warnings + new.warnings
    code = dict(old.code)
    for solver, now in new.code.items():
        if solver in old.solvers and solver not in old.code:
            code[solver] = now.model_copy(update={"assumed": now.hash})
            warnings.append(f"{solver}: this folder kept no record of its code, so it is taken to be unchanged")
        else:
            code[solver] = code.get(solver, now).followed_by(now)
    changes = {
        "format": FORMAT,
        "identities": old.identities | new.identities,
        "code": code,
        "left_out": sorted({*old.left_out, *new.left_out}),
        "cases": cases,
        "blocks": blocks,
        "rounding": new.rounding if old.rounding is None else old.rounding,
        "warnings": list(dict.fromkeys(warnings)),
        "notes": list(dict.fromkeys(old.notes + new.notes)),
    }
    return old.model_copy(update=changes)


def _other_sets(old: Manifest, new: Manifest) -> str | None:
    """A resume may add sets or leave some out. One that does both is more likely meant for another folder."""
    old_sets, new_sets = ({case.set for case in each.cases} for each in (old, new))
    if not (old_sets <= new_sets or new_sets <= old_sets):
        return f"other data: the set {', '.join(sorted(old_sets))}, not {', '.join(sorted(new_sets))}"
    return None


def difference(old: Manifest, new: Manifest) -> str | None:
    """What the old has and the new has not, in its variants, labels, data or rules. Their runs must not be mixed."""
    if set(old.varied) != set(new.varied):
        was, now = (" and ".join(each.varied) or "no rule" for each in (old, new))
        return f"--vary of {was}, not of {now}"
    for label, asked in new.identities.items():
        held = old.identities.get(label, asked)
        if not held.is_like(asked):
            return f"the label {label} for {held.unlabelled}, not for {asked.unlabelled}"
        if held.start != asked.start:
            if not held.start:
                was = "no --start"
            elif asked.start:
                was = "another --start"
            else:
                was = "a --start"
            return f"{was} for {label} (under another label it may have its own)"
    known = {case.key: case for case in old.cases}
    for case in new.cases:
        before = known.get(case.key)
        if before and before.data_hash != case.data_hash:
            cause = " (the file has changed)" if case.set == FILES else ""
            return f"other data for {case.instance}{cause}"
        if before and before.rules != case.rules:
            return f"other rules for {case.instance}: {rule_difference(before.rules, case.rules)}"
    if all(case.key in known for case in new.cases) and len(known) == len(new.cases):
        return None
    was, now = (_as_parsed(each.rules) for each in (old, new))
    if was != now and any(case.key not in known for case in new.cases):
        return f"other rules: {rule_difference(was, now)}"
    if (
        None not in (old.rounding, new.rounding)
        and old.rounding != new.rounding
        and _has_files(old)
        and _has_files(new)
    ):
        return f"--rounding {old.rounding or 'as each file says'}, not {new.rounding or 'as each file says'}"
    return None


def _as_parsed(typed: dict[str, str]) -> str:
    """Spell rules in one way, however they were typed."""
    return " ".join(f"{name}={spelt(name, value)}" for name, value in sorted(typed.items()))


def _has_files(record: Manifest) -> bool:
    return any(case.set == FILES for case in record.cases)


def rule_difference(was: str, now: str) -> str:
    """Two texts of `key=value` words, compared in words."""
    before, after = (dict(word.split("=", 1) for word in text.split()) for text in (was, now))
    return "; ".join(
        f"{name}={before.get(name, 'default')}, not {after.get(name, 'default')}"
        for name in sorted(before.keys() | after.keys())
        if before.get(name) != after.get(name)
    )
