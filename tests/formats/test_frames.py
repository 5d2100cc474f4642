import re
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest

from interknap import InputError, Instance, read, read_all

LIMITS = {"capacity": 9, "budget": 2}
COLUMNS = {"Item": ["a", "b"], "Value (€)": [0.1, 80], "Weight": [3, 1500], "Cost": [1, 2]}
EXPECTED = Instance([0.1, 80], [3, 1500], [1, 2], names=["a", "b"], **LIMITS)
TABLE = pd.DataFrame(COLUMNS)


@pytest.mark.parametrize(
    "frame",
    [
        TABLE,
        TABLE.set_index("Item"),
        TABLE.set_index("Item", drop=False),
        TABLE.set_index("Item").rename_axis(None),
        TABLE.set_axis([7, 3]),
        TABLE.convert_dtypes(),
        TABLE.astype({"Item": "category", "Value (€)": "float32"}),
        TABLE.astype({"Value (€)": "Float32"}),
        TABLE.astype(str),
        TABLE.reindex([0, 5, 1]),
        TABLE.groupby("Item").agg(["sum"]),
        pd.DataFrame([[None] * 4, list(COLUMNS), *TABLE.to_numpy()]),
        pl.DataFrame(COLUMNS, strict=False),
        pl.DataFrame(COLUMNS, strict=False).cast({"Value (€)": pl.Float32}),
        pl.DataFrame(COLUMNS | {"Value (€)": [Decimal("0.1"), Decimal(80)]}),
    ],
    ids=range(15),
)
def test_a_frame_is_read_like_its_table(frame):
    assert read(frame, **LIMITS) == EXPECTED
    assert read_all(frame, **LIMITS) == [EXPECTED]


@pytest.mark.parametrize("make", [pd.DataFrame, lambda data: pl.DataFrame(data, strict=False)])
def test_the_rules_for_tables_hold(make):
    with pytest.raises(InputError, match=re.escape("row 3 (position 1), column 'Cost' is empty")):
        read(make(COLUMNS | {"Cost": [1, None]}), **LIMITS)
    totalled = make(COLUMNS | {"Item": ["a", "Total"]})
    with pytest.raises(InputError, match="row of totals"):
        read(totalled, **LIMITS)
    assert read(totalled, skip_rows=[3], **LIMITS).names == ("a",)
    marked = make(
        COLUMNS | {"Cost": [float("inf"), 2], "must block": [False, True], "zone": [4, 5]}
    )
    instance = read(marked, capacity="50%", budget="100%")
    assert (instance.never_block, instance.always_block, instance.budget) == ((0,), (1,), 2)
    assert instance._other_columns == (("zone", (4, 5)),)


def test_decimals_in_a_frame_are_exact():
    long = Decimal("0.30000000000000004")
    assert read(TABLE.assign(Weight=[long, Decimal(1)]), **LIMITS).weights == (long, 1)
