"""A folder of Parquet files, each stamped with the key of the inputs that made it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from daywell.storage.files import keep_only, replacing

_KEY = b"daywell.key"


@dataclass(frozen=True)
class Partitions:
    folder: Path
    schema: pa.Schema | None = None
    """Where given, rows are stored with exactly these columns, and a column left out is null."""

    def path(self, name: str) -> Path:
        return self.folder / f"{name}.parquet"

    def key(self, name: str) -> str | None:
        try:
            metadata = pq.read_metadata(self.path(name)).metadata or {}
        except (FileNotFoundError, pa.ArrowInvalid):
            return None
        return metadata[_KEY].decode() if _KEY in metadata else None

    def names(self) -> list[str]:
        return sorted(path.stem for path in self.folder.glob("*.parquet"))

    def keys(self) -> dict[str, str | None]:
        return {name: self.key(name) for name in self.names()}

    def read(self, name: str, columns: list[str] | None = None) -> pd.DataFrame:
        return read_parquet(self.path(name), columns).to_pandas(use_threads=False)

    def read_all(self) -> pd.DataFrame:
        return read_together(map(self.path, self.names()), self.schema)

    def write(self, name: str, key: str, rows: pd.DataFrame) -> None:
        if self.schema is None:
            table = pa.Table.from_pandas(rows, preserve_index=False, nthreads=1)
        else:
            columns = [
                pa.array(rows[field.name], field.type, from_pandas=True)
                if field.name in rows and rows[field.name].notna().any()
                else pa.nulls(len(rows), field.type)
                for field in self.schema
            ]
            table = pa.table(columns, schema=self.schema)
        with replacing(self.path(name)) as draft:
            pq.write_table(table.replace_schema_metadata({_KEY: key}), draft, compression="lz4", use_dictionary=False)

    def sync(self, wanted: Mapping[str, str], build: Callable[[str], pd.DataFrame]) -> int:
        """Make the folder hold just the partitions in ``wanted``, which maps names to keys.

        Only those whose key changed are built. Returns how many were built.
        """
        keep_only(self.folder, {self.path(name).name for name in wanted})
        stale = [name for name, key in wanted.items() if self.key(name) != key]
        for name in stale:
            self.write(name, wanted[name], build(name))
        return len(stale)


def read_parquet(path: Path, columns: list[str] | None = None) -> pa.Table:
    with pq.ParquetFile(path) as file:
        return file.read(columns, use_threads=False)


def read_together(paths: Iterable[Path], schema: pa.Schema | None = None, order: Sequence[str] = ()) -> pd.DataFrame:
    """The rows of several files. A column that a file lacks is null there."""
    tables = [pa.table({}) if schema is None else schema.empty_table(), *map(read_parquet, paths)]
    rows = pa.concat_tables(tables, promote_options="permissive")
    return (rows.sort_by([(column, "ascending") for column in order]) if order else rows).to_pandas(use_threads=False)
