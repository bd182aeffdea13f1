import shutil
from datetime import date

import numpy as np
import pytest

from epicordon.errors import InputError
from epicordon.loaders import catalog
from epicordon.settings import Settings
from support.epidemics import PAPER_STATES

META = "No,State UT,Abbreviation,Population\n1,Goa,GA,1000\n2,Assam,AS,2000\n0,India,TT,3000\n9,State Unassigned,UN,\n"
LONG = (
    "Date,State,Confirmed,Deceased\n2020-04-01,Goa,2,0\n"
    "2020-04-02,Goa,5,1\n2020-04-02,Assam,4,0\n2020-04-02,India,9,1\n"
)
WIDE = (
    "Date_YMD,Status,TT,AS,GA\n2020-04-01,Confirmed,2,0,2\n2020-04-01,Deceased,0,0,0\n"
    "2020-04-02,Confirmed,7,4,3\n2020-04-02,Recovered,1,1,0\n2020-04-02,Deceased,1,0,1\n"
)


def load(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    return catalog.load(Settings(data={"source": "india", "folder": folder}))


@pytest.mark.parametrize("layout", [{"states": LONG}, {"state_wise_daily": WIDE}])
def test_both_layouts_give_the_same_dataset(tmp_path, layout):
    dataset = load(tmp_path, states_meta=META, **layout)
    assert dataset.regions.ids == ("IN-AS", "IN-GA")
    assert dataset.regions.population.tolist() == [2000, 1000]
    assert dataset.reported.start == date(2020, 4, 1)
    assert dataset.series["cases"].values.tolist() == [[0, 4], [2, 5]]
    assert dataset.series["deaths"].values.tolist() == [[0, 0], [0, 1]]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, "has no covid19india states file"),
        ({"states": LONG + "2020-04-02,Bihar,1,0\n"}, "no population for Bihar"),
        ({"states": LONG + "2020-04-02,Goa,6,1\n"}, "appear again"),
        ({"states": LONG, "states_meta": META.replace("1000", "")}, "line 2: Population"),
        ({"state_wise_daily": WIDE.replace("04-02", "04-03")}, "no Confirmed row for 2020-04-02"),
        ({"state_wise_daily": WIDE.replace("7,4,3", "7,,3")}, "line 4: a state's count is blank"),
        ({"state_wise_daily": WIDE + "2020-04-02,Confirmed,7,4,3\n"}, "line 7: the same date"),
    ],
)
def test_faulty_files_are_refused(tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, **{"states_meta": META, **files})


@pytest.mark.parametrize(("name", "tolerance"), [("states.csv.gz", 0), ("state_wise_daily.csv", 52)])
def test_table_1_of_the_paper_is_reproduced(shared, tmp_path, name, tolerance):
    for needed in (name, "states_meta.csv"):
        shutil.copy(shared / "data/india" / needed, tmp_path)
    dataset = load(tmp_path)
    before, after = (dataset.reported.until(day).values[:, -1] for day in (date(2020, 12, 31), date(2021, 6, 25)))
    assert len(dataset.regions) == 36
    cases = (after - before)[dataset.regions.find(PAPER_STATES)]
    assert np.abs(cases - list(PAPER_STATES.values())).max() <= tolerance
