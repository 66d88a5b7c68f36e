"""Files by their hash, and listings of them, laid out as DVC's cache and remotes are."""

import hashlib
import json
import os
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from daywell.core.files import file_md5, read_json, remove

Listing = dict[str, str]
"""One version of ``data/raw``: the hash of each file, by its path."""


class _WrongHashError(Exception):
    pass


def _person(name: str) -> str:
    return name.partition("/")[0]


@dataclass(frozen=True)
class Objects:
    folder: Path
    copy: Callable[[Path, Path], object] = shutil.copyfile

    def path(self, md5: str) -> Path:
        return self.folder / md5[:2] / md5[2:]

    def size(self, md5: str) -> int | None:
        try:
            return os.stat(f"{self.folder}/{md5[:2]}/{md5[2:]}").st_size  # noqa: PTH116  pathlib is slower.
        except FileNotFoundError:
            return None

    def hashes(self) -> Iterator[str]:
        return (path.parent.name + path.name for path in sorted(self.folder.glob("??/[!.]*")))

    def add(self, path: Path) -> str:
        """The copy is what is hashed, so a file that changes meanwhile cannot end up under a wrong hash."""
        return self._store(lambda draft: self.copy(path, draft), file_md5)

    def add_listing(self, listing: Mapping[str, str]) -> str:
        content = json.dumps([{"md5": listing[name], "relpath": name} for name in sorted(listing)]).encode()
        md5 = f"{hashlib.md5(content, usedforsecurity=False).hexdigest()}.dir"
        if self.size(md5) == len(content):
            return md5
        return self._store(lambda draft: draft.write_bytes(content), lambda _: md5)

    def listing(self, md5: str) -> Listing:
        """Empty where it is missing or damaged."""
        return {file["relpath"]: file["md5"] for file in read_json(self.path(md5), [])}

    def listings(self) -> Iterator[tuple[str, Listing]]:
        return ((md5, self.listing(md5)) for md5 in list(self.hashes()) if md5.endswith(".dir"))

    def take(self, source: "Objects", md5: str) -> bool:
        """Copy an object from another store, unless it is damaged."""

        def checked(draft: Path) -> str:
            if file_md5(draft) != md5.removesuffix(".dir"):
                raise _WrongHashError
            return md5

        try:
            return bool(self._store(lambda draft: self.copy(source.path(md5), draft), checked))
        except _WrongHashError:
            return False

    def is_whole(self, md5: str) -> bool:
        return self.size(md5) is not None and file_md5(self.path(md5)) == md5.removesuffix(".dir")

    def people(self) -> set[str]:
        return {_person(name) for _, listing in self.listings() for name in listing if "/" in name}

    def erase(self, people: Collection[str], *, also: Collection[str] = ()) -> None:
        """Every version of their files, and those with the hashes in ``also``, unless somebody else has the same.

        Listings stay without them, since they tell whose the other files are. They go last, so this can be repeated.
        """
        theirs = set(also)
        others: set[str] = set()
        for _, listing in self.listings():
            for name, md5 in listing.items():
                (theirs if _person(name) in people else others).add(md5)
        for md5 in filter(None, theirs - others):
            remove(self.path(md5))
        self.remove_drafts()
        self._rewrite(lambda name: None if _person(name) in people else name)

    def rename(self, old: str, new: str) -> None:
        self._rewrite(lambda name: new + name.removeprefix(old) if _person(name) == old else name)

    def _rewrite(self, change: Callable[[str], str | None]) -> None:
        for md5, listing in self.listings():
            changed = {new: file for name, file in listing.items() if (new := change(name))}
            if changed != listing:
                self.add_listing(changed)
                remove(self.path(md5))

    def remove_drafts(self) -> None:
        """What a killed run left."""
        for draft in self.folder.glob(".draft-*"):
            remove(draft)

    def _store(self, write: Callable[[Path], object], hash_of: Callable[[Path], str]) -> str:
        self.folder.mkdir(parents=True, exist_ok=True)
        draft = self.folder / f".draft-{os.getpid()}"
        try:
            write(draft)
            target = self.path(md5 := hash_of(draft))
            target.parent.mkdir(exist_ok=True)
            draft.chmod(0o444)  # DVC trusts an object of this mode without hashing it. The folder keeps others out.
            draft.replace(target)
        finally:
            remove(draft)
        return md5
