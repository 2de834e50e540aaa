"""Whatever a refusal advises works, and the advice that is true of the file gives the right answer."""

import re
from datetime import date, timedelta
from itertools import accumulate, pairwise

from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

from connectors.files.errors import ReadError

seeded = settings(derandomize=True, deadline=None, max_examples=200, phases=[Phase.generate])
COLUMN_FLAGS = ("time_column", "count_column", "cumulative_column", "gap_column", "failure_time_column")
KNOWN_NAMES = dict(zip(COLUMN_FLAGS, ("time", "faults", "CFC", "IF", "FT"), strict=True))
ADVICE = re.compile(r"--([a-z-]+)(?: (\d+|end|width|dmy|mdy|ymd|point|comma|keep|skip)\b)?")


@st.composite
def files(draw):
    """A sound file that may leave things unsaid, the options that are true of it, and what it holds."""
    widths = draw(st.lists(st.integers(1, 900), min_size=3, max_size=9))
    counts = draw(st.lists(st.integers(0, 30), min_size=len(widths), max_size=len(widths)))
    ends, truth = list(accumulate(widths)), {"decimal": "point"}
    layout = draw(st.sampled_from(["end", "width", "date", "total", "gap_column", "failure_time_column"]))
    if layout.endswith("column"):
        columns, counts = {layout: widths if layout == "gap_column" else ends}, [1] * len(widths)
    elif layout == "total":
        columns = {"time_column": ends, "cumulative_column": accumulate(counts)}
    elif layout == "date":
        truth["date_order"], spelling = draw(st.sampled_from([("dmy", "%d/%m/%Y"), ("mdy", "%m/%d/%Y")]))
        first, ends = date(2026, 1, draw(st.integers(1, 20))), list(range(1, len(widths) + 1))
        columns = {
            "time_column": [f"{first + timedelta(at):{spelling}}" for at in ends],
            "count_column": counts,
        }
    else:
        # Widths that happen to run one way, or nearly so, are end times to any reader.
        rises = [later > earlier for earlier, later in pairwise(widths) if later != earlier]
        assume(layout == "end" or min(rises.count(True), rises.count(False)) > 1)
        truth["time_is"] = layout
        columns = {"time_column": ends if layout == "end" else widths, "count_column": counts}
    truth |= {flag: str(at) for at, flag in enumerate(columns, 1)}
    header = draw(st.sampled_from([[], ["Aika", "Viat"], [KNOWN_NAMES[flag] for flag in columns]]))
    separator = draw(st.sampled_from([",", ";", "\t", "  "]))
    rows = [header[: len(columns)], *zip(*columns.values(), strict=True)]
    title = draw(st.sampled_from(["", "Release 4 test log\n", "Failure data\n"]))
    text = title + "".join(separator.join(map(str, row)) + "\n" for row in rows if row)
    return text, truth, ends, counts


@seeded
@given(files())
def test_following_the_advice_gives_the_right_answer(read, file):
    text, truth, ends, counts = file
    options = {}
    while True:
        try:
            table = read(text, **options)
            break
        except ReadError as error:
            advised = [(flag.replace("-", "_"), value) for flag, value in ADVICE.findall(str(error))]
            true = {
                flag: truth[flag]
                for flag, value in advised
                if value in ("", truth.get(flag)) and flag in truth
            }
            assert true.keys() - options.keys(), f"no advice is true of the file: {error}"
            options |= true
    assert (table.faults + table.failure_at_end).tolist() == counts
    assert table.time.tolist() == ends


@seeded
@given(
    st.lists(st.integers(1, 50), min_size=7, max_size=20),
    st.sampled_from(["time,faults", "T,FC", "FT,note", "CFC,note"]),
    st.sampled_from([0, 0.1, 10, None]),
    st.data(),
)
def test_one_slip_in_rising_values_is_not_blamed_on_the_layout(read, steps, header, factor, data):
    values = list(accumulate(steps))
    at = data.draw(st.integers(1, len(values) - 1))
    values[at] = values[at - 1] if factor is None else int(values[at] * factor)
    try:
        line = read(header + "".join(f"\n{value},1" for value in values)).description
    except ReadError as error:
        line = str(error)
    assert not re.search("width|--gap-column|--count-column", line)
