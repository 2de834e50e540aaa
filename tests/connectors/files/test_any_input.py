"""Any bytes give either data that the models accept, or one line that says what is wrong."""

import json

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from connectors.files.errors import ReadError

seeded = settings(derandomize=True, deadline=None, max_examples=250, suppress_health_check=list(HealthCheck))

NAMES = [
    *(
        "date",
        "time",
        "day",
        "month",
        "faults",
        "fault",
        "indicator",
        "failure_time",
        "FN",
        "IF",
        "FT",
        "CFC",
    ),
    *("Created", "Issue Type", "Issue key", "Summary", "labels", "pull_request", "effort", "commits", ""),
]
CELLS = [
    *("", "0", "1", "2", "3", "7", "-1", "0.5", "1,234", "1e-320", "1e400", "NaN", "²", "Total", "Bug", '"'),
    *("2026-01-05", "2026-01-12", "1900-01-31", "2299-12-31T23:59-12:00", "01/02/03", "46027", "Week 2"),
]
SAMPLES = [
    b"date,faults,effort\n2026-01-05,3,1.5\n2026-01-06,0,2\n2026-01-09,1,\n",
    b"FN,IF,FT\n1,3,3\n2,30,33\n3,113,146\n",
    b'Issue key;Issue Type;Created;Summary\nA-1;Bug;29/Nov/17 12:14 AM;"a\nb"\nA-2;Task;1/Dec/17 1:00;c\n',
    b'[{"createdAt":"2026-01-05T10:00:00Z","labels":[{"name":"bug"}],"number":1}]',
    "time\tfault\n1\t3\n1\t0\n".encode("utf-16"),
]
options = st.fixed_dictionaries(
    {},
    optional={
        "time_is": st.sampled_from(["end", "width"]),
        "end": st.sampled_from(CELLS),
        "count_column": st.sampled_from(["1", "2", "effort"]),
    },
)


@st.composite
def damaged(draw, samples):
    data = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(st.binary(max_size=3)) + data[at + draw(st.integers(0, 3)) :]
    return data


@st.composite
def tables(draw):
    header = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4))
    # Each column draws from a few cells of its own, so that many tables get past the first checks.
    choices = [
        st.sampled_from(draw(st.lists(st.sampled_from(CELLS), min_size=1, max_size=3))) for _ in header
    ]
    rows = draw(st.lists(st.tuples(*choices), max_size=7))
    return "\n".join(map(draw(st.sampled_from(",;\t")).join, [header, *rows]))


def check(read, content, **options):
    try:
        line = read(content, **options).description
    except ReadError as error:
        line = str(error)
    assert line.isprintable()
    assert len(line) < 2000


@seeded
@given(st.binary() | st.text() | damaged(SAMPLES))
def test_any_bytes(read, content):
    check(read, content)


@seeded
@given(tables(), st.just({}) | options)
def test_any_table(read, text, options):
    check(read, text, **options)


@settings(seeded, max_examples=100)
@given(
    st.recursive(
        st.none() | st.floats() | st.sampled_from(CELLS),
        lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(NAMES), inner),
        max_leaves=8,
    )
)
def test_any_json(read, document):
    check(read, json.dumps(document))


@settings(seeded, max_examples=20)
@given(st.data())
def test_any_workbook(read, workbook, data):
    book = workbook(Data=[["time", "faults"], [1, 3], [2, 0]])
    # Saving stamps the time into a workbook, so the place is drawn as a share of its length.
    at = int(data.draw(st.floats(0, 1)) * len(book))
    check(read, book[:at] + data.draw(st.binary(min_size=4, max_size=4)) + book[at + 4 :])
