"""Gives a person another id in a study's own files."""

import json
import re
from collections.abc import Callable
from functools import partial

import pyarrow as pa

from daywell.core.files import read_json, remove, replacing, write_json
from daywell.delivery.audit.erasure import erase_derived
from daywell.delivery.audit.ledger import State, entries, ledger_folder
from daywell.delivery.audit.runs import load_run, new_run_id, run_ids
from daywell.delivery.audit.snapshot import NOT_COMPARABLE, hash_rows, hashed_partitions
from daywell.delivery.notifications.ledger import ledger_folder as notifications_folder
from daywell.params.file import rename_key
from daywell.storage.partitions import read_parquet
from daywell.study import Study


def rename_files(study: Study, old: str, new: str, model_name: Callable[[str], str]) -> None:
    """Each step can be repeated. ``model_name`` gives a family's new name in the registry."""
    _rename_ledger(study, old, new, model_name)
    for record in (load_run(study, run_id) for run_id in run_ids(study)):
        if old in (people := record.params.get("people", {})):
            people[new] = people.pop(old)
        record.failed_people = sorted(new if name == old else name for name in record.failed_people)
        record.save(study)
    rename_key(study.root / "params.yaml", "people", old, new)
    erase_derived(study, old)
    log = study.history / "renames.json"
    write_json(log, [*read_json(log, []), new_run_id(study)])
    for folder in (notifications_folder(study), study.raw):
        if (folder / old).exists():
            (folder / old).rename(folder / new)


def _rename_ledger(study: Study, old: str, new: str, model_name: Callable[[str], str]) -> None:
    if not ledger_folder(study, old).exists():
        return
    in_paths = partial(re.compile(rf"(?:^|(?<=\s)){re.escape(old)}/").sub, lambda _: f"{new}/")
    hashes = {}
    for _, stored, name in hashed_partitions(study, old):
        if stored.header(name):
            rows = read_parquet(stored.path(name))
            hashes[hash_rows(rows)] = hash_rows(_renamed_rows(rows, new, in_paths))

    def renamed(entry: State) -> State:
        for file in filter(None, entry.get("files", {}).values()):
            file.update(file=in_paths(file["file"]), reason=file["reason"] and in_paths(file["reason"]))
        for family, model in entry.get("models", {}).items():
            if model:
                model["name"] = model_name(family)
        # The hashes cover the person's name, and rows that have since been replaced cannot be hashed again.
        for part in filter(None, entry.get("parts", {}).values()):
            part["rows"] = hashes.get(part["rows"], NOT_COMPARABLE)
        if "files" in entry:
            entry["files"] = {in_paths(name): file for name, file in entry["files"].items()}
        return entry

    if not ledger_folder(study, new).exists():
        with replacing(ledger_folder(study, new)) as draft:
            draft.mkdir()
            for run_id, entry in entries(study, old):
                (draft / f"{run_id}.json").write_text(json.dumps(renamed(entry), separators=(",", ":")), "utf-8")
    remove(ledger_folder(study, old))


def _renamed_rows(rows: pa.Table, new: str, in_paths: Callable[[str], str]) -> pa.Table:
    columns = dict(zip(rows.column_names, rows.columns, strict=True)) | {"person": [new] * len(rows)}
    if "file" in columns:
        columns["file"] = list(map(in_paths, rows["file"].to_pylist()))
    return pa.table(columns)
