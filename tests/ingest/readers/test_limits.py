import gzip
import io
import random
import struct
import zipfile
from functools import reduce

import numpy as np
import pytest

from daywell.core.errors import UnreadableFileError
from daywell.ingest.readers import limits
from tests.ingest.readers import fuzz, samples
from tests.ingest.readers.samples import Read, signal_csv, zipped

TABLE = signal_csv(1773493200 + np.arange(50) / 50)
LAUGHS = '<!ENTITY a "ha">' + "".join(f'<!ENTITY {"a" * n} "{("&" + "a" * (n - 1) + ";") * 10}">' for n in range(2, 11))


def _claiming(size):
    packed = zipped({"a.csv": TABLE})
    place = packed.index(b"PK\x01\x02") + 24
    return packed[:place] + struct.pack("<I", size) + packed[place + 4 :]


def _workbook_with_a_far_cell():
    import openpyxl

    workbook, content = openpyxl.Workbook(), io.BytesIO()
    workbook.active["A1"] = workbook.active["XFD1048576"] = "time"
    workbook.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: TABLE + "1" * (2 << 20), "length of a line is past the limit of 1 MB"),
        (lambda: "time" + ",a" * 20_000 + "\n", "columns is past the limit of 10,000"),
        (lambda: reduce(lambda inner, _: zipped({"a": inner}), range(5), TABLE), "nesting of archives"),
        (lambda: reduce(lambda inner, _: gzip.compress(inner), range(5), TABLE.encode()), "nesting of archives"),
        (lambda: _claiming(2 << 30), "unpacked size"),
        (_workbook_with_a_far_cell, "30,000,000 cells"),
        (lambda: signal_csv(np.r_[0:25, 10**10 : 10**10 + 25] / 50 + 1573493200), "time span.*5 years"),
        (lambda: "<HealthData>" + "<a>" * 100, "nesting of its XML"),
        (lambda: '[{"dateOfSleep": ' + "[" * 100_000, "nesting of its JSON"),
        (
            lambda: f'<!DOCTYPE HealthData [{LAUGHS}]><HealthData><Record value="&aaaaaaaaaa;"/></HealthData>',
            "entities",
        ),
    ],
)
def test_input_past_a_limit_is_refused_by_its_name(save, make, limit):
    with pytest.raises(UnreadableFileError, match=limit):
        Read(save("a", make()))


def test_a_gzip_is_stopped_as_it_unpacks(save, monkeypatch):
    monkeypatch.setattr(limits, "IN_MEMORY_BYTES", 1 << 20)
    with pytest.raises(UnreadableFileError, match="times the packed size"):
        Read(save("a.gz", gzip.compress(TABLE.encode() + b"\n" * (20 << 20))))


def test_a_members_name_is_never_a_place_on_disk(save, tmp_path):
    assert len(Read(save("in/a.zip", samples.zipped({"../out.csv": TABLE}, zipfile.ZIP_STORED))).rows) == 50
    assert [path.name for path in tmp_path.rglob("*")] == ["in", "a.zip"]


def test_damaged_files_give_a_recording_or_our_own_error(tmp_path):
    seeds, outcomes = fuzz.seeds(), set()
    for number in range(150):
        outcomes.add(fuzz.try_one(random.Random(number), seeds, tmp_path))
    assert outcomes == {"read", "refused"}
