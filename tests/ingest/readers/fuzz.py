"""``make fuzz``: damages small files of every format at random. Each must give a recording or our own error.

``python -m tests.ingest.readers.fuzz SECONDS FIRST`` starts at case ``FIRST``, to run a failure again.
"""

import gzip
import io
import json
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

from daywell.core.errors import UNOPENED, UnreadableFileError
from daywell.core.kinds import KINDS
from daywell.ingest.inspection import inspect_file
from daywell.ingest.readers.request import ReadOptions
from tests.ingest.readers import actigraphs, samples
from tests.ingest.readers.test_apps import EXPORTS

_SLOW_S = 5
_TOKENS = [
    *b'" , ; . : - / T Z e9 1e308 1e-320 -1 0 00 99 nan inf 1970 9999 PM +14:00 [ ] { }'.split(),
    *b"< > &a; null # time x id".split(),
    *(
        b"\n",
        b"\r",
        b"\t",
        b" ",
        b"\0",
        b"\xff",
        b"\xef\xbb\xbf",
        "٣".encode(),
        "²".encode(),
        b"9" * 19,
        b"9" * 400,
        b"",
    ),
]


def seeds():
    """By name. A dictionary is an archive, one of whose members is damaged before it is packed."""
    counts, times = (
        np.rint(samples.wobble(600) * 256).astype(int),
        pd.date_range("2026-10-25 00:59:58", periods=40, freq="100ms"),
    )
    frame, parquet, workbook = (
        pd.DataFrame(samples.wobble(40), times.rename("time"), list("xyz")),
        io.BytesIO(),
        io.BytesIO(),
    )
    frame.to_parquet(parquet)
    frame.to_excel(workbook)
    return {
        "a.cwa": samples.cwa(counts),
        "a.bin": samples.geneactiv_bin(counts),
        "a.gt3x": {"info.txt": samples.GT3X_INFO, "log.bin": samples.gt3x_log(counts[:120])},
        "old.gt3x": {"info.txt": samples.GT3X_INFO, "activity.bin": bytes(range(90))},
        "a.edf": samples.edf(2),
        "a.parquet": parquet.getvalue(),
        "a.xlsx": workbook.getvalue(),
        "e4.zip": samples.EMPATICA,
        "phyphox.zip": samples.PHYPHOX,
        "logger.zip": samples.SENSOR_LOGGER,
        "fitbit.zip": samples.FITBIT,
        "export.xml": samples.APPLE,
        "fitbit.csv": samples.FITBIT_WEBSITE,
        **actigraphs.FILES,
        **{f"app{number}.zip": members for number, (members, _) in enumerate(EXPORTS.values())},
        "gcdc.csv": samples.GCDC,
        "geneactiv.csv": samples.GENEACTIV_CSV,
        "actilife.csv": samples.ACTILIFE_EPOCHS,
        "iso.csv": frame.to_csv(),
        "seconds.csv": samples.signal_csv(1773493200 + np.arange(40) // 10),
        "2026-03-14T08-00-00.csv": samples.signal_csv(np.arange(40) / 10),
        "german.csv": "Titel\n\n" + frame.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y %H:%M:%S,%f"),
        "daily.csv": 'Id,Date,Steps,hr\n1,3/14/2026,"8,833",61.5\n1,3/15/2026,950,\n1,3/16/2026,12,60\n',
        "long.csv": "day,measure,value\n46095,steps,1\n46095,km,2\n46096,steps,3\n",
        "fitabase.csv": "Id,ActivityHour,Steps00,Steps59\n1,3/8/2026 1:00:00 AM,4,5\n1,3/8/2026 2:00:00 AM,4,5\n",
        "labels.csv": "date,start,end,activity\n25 Oct 2026,1:30,1:10,Lying\n25 Oct 2026,2:00 PM,3:00 PM,sync\n",
        "events.csv": "start,end,sensor,room\n2026-03-29T01:30+01:00,,door,hall\n2026-03-29 01:40,2026-03-29,a,b\n",
        "wifi.csv": "time,bssid,rssi\n1773493200000,aa:bb,-60\n1773493200000,aa:cc,-70\n",
    }


def damage(content, rng):
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        first = rng.randrange(min(len(content), rng.choice([300, 10**9])) + 1)
        last, way = first + rng.choice([0, 1, 2, 8, 60]), rng.randrange(7)
        if way == 0:
            content[first:last] = rng.randbytes(len(content[first:last]))
        elif way == 1:
            content[first:last] = rng.choice(_TOKENS)
        elif way == 2:
            content[first:first] = content[first:last] * rng.choice([1, 20])
        elif way == 3:
            del content[first : rng.choice([last, len(content)])]
        elif words := list(re.finditer(rb"\d+" if way == 4 else rb"[\w.]+", bytes(content[:6000]))):
            word = rng.choice(words)
            content[word.start() : word.end()] = rng.choice([*_TOKENS, b"%0*d" % (len(word[0]), rng.randrange(99))])
    if content.startswith(b"MD\xfc\x03") and rng.random() < 0.7:  # Mend the checksums, to get past them.
        words = np.frombuffer(content, "<u2", len(content) // 512 * 256).reshape(-1, 256)
        words[:, -1] -= words.sum(axis=1, dtype=np.uint16)
    return bytes(content)


def try_one(rng, seeds, folder):
    name, seed = rng.choice(list(seeds.items()))
    if isinstance(seed, dict):
        member = rng.choice(list(seed))
        content = samples.zipped(seed | {member: damage(seed[member], rng)})
    else:
        content = damage(seed, rng)
    if rng.random() < 0.1:
        content = damage(rng.choice([gzip.compress(content, mtime=0), samples.zipped({name: content}), content]), rng)
    (path := folder / name).write_bytes(content)
    kind = rng.choice([None] * 30 + list(KINDS))
    options = ReadOptions(kind, rng.choice(["UTC", "Europe/London", "America/Havana"]), utc_is_local=rng.random() < 0.1)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            json.dumps(inspect_file(path, options), allow_nan=False)
    except UnreadableFileError as error:
        assert UNOPENED not in str(error), "damage was taken for a failure of the disk"
        return "refused"
    return "read"


def main(seconds=300, first=0):
    known, outcomes, failures = seeds(), Counter(), set()
    with tempfile.TemporaryDirectory() as scratch:
        for number in count(first):
            if (began := time.process_time()) > seconds:
                break
            try:
                outcomes[try_one(random.Random(number), known, Path(scratch))] += 1
                if time.process_time() - began > _SLOW_S:
                    raise TimeoutError(f"it took over {_SLOW_S} s")
            except (KeyboardInterrupt, SystemExit):
                raise
            except BaseException as error:  # A panic in a Rust library is no Exception.
                outcomes["failed"] += 1
                frames = traceback.extract_tb(error.__traceback__)
                place = next((frame for frame in reversed(frames) if "site-packages" not in frame.filename), frames[0])
                if (place.filename, place.lineno) not in failures:
                    failures.add((place.filename, place.lineno))
                    print(f"case {number}: {Path(place.filename).name}:{place.lineno}: {error!r:.200}", flush=True)
    print(", ".join(f"{total:,} {outcome}" for outcome, total in outcomes.items()))
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
