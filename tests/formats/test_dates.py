import random
from datetime import date, datetime, timedelta, timezone

import pytest

from terramar.core.errors import InputError
from terramar.formats.dates import DateOrder, parse_dates


def read(*values, **options):
    return [text.removesuffix(":00").removesuffix("T00:00") for text in parse_dates(values, **options).astype(str)]


@pytest.mark.parametrize(
    ("expected", "forms"),
    [
        (
            "2022-01-24",
            [date(2022, 1, 24), 20220124, 20220124.0, "2022/1/24", "24.01.2022", "01/24/2022", "２０２２-01-24"],
        ),
        ("2022-01-24", ["24 Jan 2022", "January 24th, 2022", "24 de enero de 2022", "24-ENE-2022", "2022-01-23 24:00"]),
        ("2022-01-24T13:06", ["2022-01-24T13:06:00.000Z", "20220124T130600", 202201241306, "2022-01-24-13-06-00"]),
        ("2022-01-24T13:06", ["1/24/2022 1:06 PM", "24/01/2022 1:06:00 p. m.", "2022-01-24 14:06 CET"]),
        ("2022-01-24T13:06", ["2022-01-24 18:36+0530", "2022/01/24 08:06:00-05", "2022-01-24 23:06 UTC+10"]),
        ("2022-01-24T13:06", [datetime(2022, 1, 24, 14, 6, tzinfo=timezone(timedelta(hours=1)))]),
        ("1855-01-01T00:00:01", ["01/01/1855 12:00:01 AM"]),
        ("1855-07-01", [1855, 1855.0, " 1855 "]),
        ("2019-07-02T12:00", [2019.5, "2019,5"]),
        ("2019-03-15", ["2019-03", "03/2019", "March 2019"]),
        ("NaT", [None, "", "NULL", float("nan")]),
    ],
)
def test_forms(expected, forms):
    assert [read(form)[0] for form in forms] == [expected] * len(forms)


def test_the_whole_column_settles_the_order():
    assert read("01/02/2020", "13/02/2020")[0] == "2020-02-01"
    assert read("01/02/2020", "02/13/2020")[0] == "2020-01-02"
    assert read("01/02/2020", order=DateOrder.MONTH_FIRST) == ["2020-01-02"]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["01/01/2020", "01/02/2020"], "Row 2: '01/02/2020' is ambiguous.*DATE_ORDER"),
        (["13/01/2020", "01/13/2020"], "one order"),
        (["2020-02-30"], "day 30 of month 2"),
        (["2020-02-03 25:00"], "the time"),
        (["1/13/55"], "four digits"),
        ([44565], "spreadsheet"),
        (["spring"], "not a date"),
        (["2020-02-03 10:00 IST"], "time zone 'ist'"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(InputError, match=message):
        parse_dates(values)


def test_summer_time_and_its_repeated_hour():
    local = [f"2021-10-31 0{hour}:30" for hour in (1, 2, 2, 3)]
    assert [time[-5:] for time in read(*local, zone="Europe/Madrid")] == ["23:30", "00:30", "01:30", "02:30"]


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%S", "%d/%m/%Y %H:%M:%S", "%m-%d-%Y %I:%M:%S %p", "%Y%m%d%H%M%S"])
def test_whatever_the_standard_library_writes_comes_back(form):
    rng = random.Random(0)
    moments = [datetime(1800, 1, 1) + timedelta(seconds=rng.randrange(8 * 10**9)) for _ in range(300)]
    assert parse_dates([moment.strftime(form) for moment in moments]).tolist() == moments
