"""Layouts after those of operators and common tools, with invented numbers, on days of 23 to 25 hours."""

import random
from datetime import timedelta

import pytest

from tests.files.profiles.days import BERLIN, CLOCK_DAYS, NEW_YORK, lines, periods_of, read, three_days


def us(moment):
    return f"{moment.month}/{moment.day}/{moment.year} {moment.hour % 12 or 12}:{moment:%M:%S %p}"


def shuffled(rows):
    return random.Random(1).sample(rows, len(rows))


class Layout:
    def __init__(self, header, row, zone=BERLIN, step=60, arrange=list, footer="", **options):
        self.header, self.row, self.zone, self.step = header, row, zone, step
        self.arrange, self.footer, self.options = arrange, footer, options


LAYOUTS = {
    "interval in one cell, wider header": Layout(
        '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|XX"',
        lambda p: f'"{p.start:%d.%m.%Y %H:%M} - {p.end:%d.%m.%Y %H:%M}","{p.value}","EUR"',
        key="price",
    ),
    "interval with zone names, stacked sequences": Layout(
        '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Price (EUR/MWh)"',
        lambda p: "\n".join(
            f'"{p.start:%d/%m/%Y %H:%M:%S (%Z)} - {p.end:%d/%m/%Y %H:%M:%S  (%Z)}",'
            f'"BZN|XX","Sequence {n}","{n * p.value}",""'
            for n in (1, 2)
        ),
        step=15,
        key="price",
        where="Sequence=Sequence 1",
        column="Day-ahead",
    ),
    "from and to, thousands marks": Layout(
        "Datum von;Datum bis;Netzlast [MW]",
        lambda p: (
            f"{p.start:%d.%m.%Y %H:%M};{p.end:%d.%m.%Y %H:%M};"
            f"{int(p.value) // 1000}.{int(p.value) % 1000:03d},50"
        ),
        step=15,
    ),
    "month names with AM and PM": Layout(
        "Start date;End date;grid load [MW]",
        lambda p: f"{p.start:%b} {p.start.day}, {p.start:%Y %I:%M %p};{p.end:%b %d, %Y %I:%M %p};{p.value:,}",
    ),
    "UTC beside local, AM and PM, stacked": Layout(
        "datetime_beginning_utc,datetime_beginning_ept,zone,mw,is_verified",
        lambda p: f"{us(p.utc)},{us(p.start)},A,{p.value},True\n{us(p.utc)},{us(p.start)},B,7,True",
        NEW_YORK,
        arrange=shuffled,
        where="zone=a",
    ),
    "time zone column, stacked": Layout(
        '"Time Stamp","Time Zone","Name","PTID","Load"',
        lambda p: f'"{p.start:%m/%d/%Y %H:%M:%S}","{p.start:%Z}","N.Y.C.",61761,{p.value}',
        NEW_YORK,
        5,
        arrange=shuffled,
    ),
    "hour ending with 24:00 and a DST suffix": Layout(
        "Hour Ending,COAST,TOTAL",
        lambda p: f'{p.start:%m/%d/%Y} {p.hour_ending:02d}:00{" DST" * p.repeats},1.5,"{p.value:,.2f}"',
        NEW_YORK,
        column="total",
    ),
    "hour ending apart, with a flag": Layout(
        "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag",
        lambda p: f"{p.start:%m/%d/%Y},{p.hour_ending:02d}:00,HUB, {p.value},{'NY'[p.repeats]}",
        NEW_YORK,
        arrange=shuffled,
        key="price",
    ),
    "hour and interval within it": Layout(
        "DeliveryDate,DeliveryHour,DeliveryInterval,Price,DSTFlag",
        lambda p: (
            f"{p.start:%m/%d/%Y},{p.hour_ending},{p.start.minute // 15 + 1},{p.value},{'NY'[p.repeats]}"
        ),
        NEW_YORK,
        15,
        key="price",
    ),
    "record types, a row of formats, 02X": Layout(
        '"C","Hourly Report"\n"C","Report for: 01/01/2024 - 12/31/2024"\n'
        '"H","Date","Hour Ending","Location ID","Price"\n"H","Date","HE","String","Number"',
        lambda p: f'"D","{p.start:%m/%d/%Y}","{p.hour_ending:02d}{"X" * p.repeats}","4000",{p.value}',
        NEW_YORK,
        footer='"T","72 lines"\n',
        key="price",
    ),
    "unnamed end beside a UTC end": Layout(
        "Interval,GMTIntervalEnd,Settlement Location,LMP",
        lambda p: f"{p.end:%m/%d/%Y %H:%M:%S},{p.utc_end:%m/%d/%Y %H:%M:%S},HUB,{p.value}",
        NEW_YORK,
        key="price",
    ),
    "hour number beside local and UTC ends": Layout(
        "Area,Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour,Demand (MW)",
        lambda p: f'X,{p.start:%m/%d/%Y},{p.number},{us(p.end)},{us(p.utc_end)},"{p.value:,}"',
        NEW_YORK,
    ),
    "a.m. and p.m., hour ending": Layout(
        "Region Code,Timestamp (Hour Ending),Demand (MWh)",
        lambda p: (
            f"X,{p.end:%m/%d/%Y} {p.end.hour % 12 or 12} {'ap'[p.end.hour // 12]}.m. {p.end:%Z},{p.value}"
        ),
        NEW_YORK,
    ),
    "hour in the date cell, newest first": Layout(
        "Pool Price\n\nDate (HE),Price ($),AIL Demand (MW)",
        lambda p: f'"{p.start:%m/%d/%Y} {p.hour_ending:02d}{"*" * p.repeats}","12.50","{p.value}"',
        NEW_YORK,
        arrange=reversed,
    ),
    "UTC stamps beside local date and hour": Layout(
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,MW,GROUP",
        lambda p: (
            f"{p.utc:%FT%T}-00:00,{p.utc_end:%FT%T}-00:00,{p.start:%F},"
            f"{25 if p.repeats else p.hour_ending},0,{p.value},1"
        ),
        NEW_YORK,
        arrange=shuffled,
        column="MW",
        key="price",
    ),
    "titles with padding, hour numbers": Layout(
        "\\\\Hourly Demand Report,,\n\\\\Created at 2025-01-31 08:00:00,,\nDate,Hour,Demand",
        lambda p: f"{p.start:%F},{p.number},{p.value}",
        NEW_YORK,
    ),
    "half-hour numbers, month names": Layout(
        "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND",
        lambda p: f"{p.start:%d-%b-%Y},{p.number},{p.value}".upper(),
        step=30,
    ),
    "time of publication beside the period": Layout(
        "PublishTime,StartTime,SettlementDate,SettlementPeriod,Demand",
        lambda p: f"{p.utc_end:%FT%TZ},{p.utc:%FT%TZ},{p.start:%F},{p.number},{p.value}",
        step=30,
        arrange=reversed,
    ),
    "hour ranges, nameless date column": Layout(
        "Prices in EUR/MWh;;\nData was last updated 31-12-2024;;\n;Hours;SYS",
        lambda p: f"{p.start:%d-%m-%Y};{p.start:%H}\u00a0-\u00a0{p.hour_ending % 24:02d};{p.comma}",
        key="price",
    ),
    "year, month, day and hour, no header": Layout(
        "MARGINAL;",
        lambda p: f"{p.start:%Y;%m;%d};{p.number};1.25;{p.value};",
        footer="*\n",
        column=6,
        key="price",
    ),
    "year, month, day, hour and minute by name": Layout(
        "Year,Month,Day,Hour,Minute,Load",
        lambda p: f"{p.start.year},{p.start.month},{p.start.day},{p.start.hour},{p.start.minute},{p.value}",
        step=30,
    ),
    "UTC and local, newest first, decimal comma": Layout(
        "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR",
        lambda p: f"{p.utc:%F %R};{p.start:%F %R};DK1;1,5;{p.comma}",
        arrange=reversed,
        column="EUR",
        key="price",
    ),
    "only UTC, with a zone": Layout(
        '"startTime";"endTime";"Electricity consumption"',
        lambda p: f'"{p.utc:%FT%T}.000Z";"{p.utc_end:%FT%T}.000Z";{p.value}',
        step=15,
        timezone=BERLIN,
    ),
    "UTC by heading, with a zone": Layout(
        "Time (UTC),load", lambda p: f"{p.utc:%F %R},{p.value}", NEW_YORK, timezone=NEW_YORK
    ),
    "Unix time, with a zone": Layout(
        "timestamp,load", lambda p: f"{p.utc.timestamp():.0f},{p.value}", timezone=BERLIN
    ),
    "offsets, unsorted": Layout(
        "Datetime;Resolution code;Total Load",
        lambda p: f"{p.start.isoformat()};PT15M;{p.value}",
        step=15,
        arrange=shuffled,
    ),
    "stamp in the last column": Layout(
        "id;name;geoid;value;datetime",
        lambda p: f"1293;Demanda real;3;{p.value};{p.start.isoformat()}",
        step=10,
    ),
    "compact dates and 2A": Layout(
        "Data;Godz.;Zapotrzebowanie",
        lambda p: f"{p.start:%Y%m%d};{p.hour_ending}{'A' * p.repeats};{p.comma}",
    ),
    "2A:00 and 2B:00": Layout(
        '"Hora","Real"',
        lambda p: (
            f'"{p.start:%F} {p.start.hour}{"AB"[p.repeats] * (p.start.hour == 2 and p.start.month == 10)}'
            f':{p.start:%M}","{p.value}"'
        ),
        step=10,
    ),
    "date and interval apart": Layout(
        "Doba;OREB [od-do];Obciążenie", lambda p: f"{p.start:%F};{p.start:%R} - {p.end:%R};{p.comma}", step=15
    ),
    "tabs, date and time apart, a footer": Layout(
        "Périmètre\tDate\tHeures\tConsommation",
        lambda p: f"France\t{p.start:%F}\t{p.start:%R}\t{p.value}\t",
        step=15,
        footer="Les données sont fournies sans garantie, au 1 janvier 2025.\n",
    ),
    "stamps at the end, unannounced": Layout(
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
        lambda p: f"X1,{p.end:%Y/%m/%d %T},{p.value},57.5,TRADE",
        step=5,
    ),
    "several header rows": Layout(
        "region,,DE,FR\nvariable,,load,load\nutc_timestamp,cet_cest_timestamp,,",
        lambda p: f"{p.utc:%FT%TZ},{p.start:%FT%T%z},{p.value},2.5",
        column="DE load",
    ),
    "a data frame with its index": Layout(
        ",time,load", lambda p: f"{int(p.utc.timestamp()) // 3600 - 473000},{p.start},{p.value}", NEW_YORK
    ),
    "a series without names": Layout(",0", lambda p: f"{p.start},{p.value}", NEW_YORK),
    "a separator line and a row of units": Layout(
        "sep=;\nZeit;Last\n;kW", lambda p: f"{p.start:%d.%m.%y %R};{p.value * 1000:.0f}"
    ),
    "a quoted title of several lines": Layout(
        '"Load of the north,\nas metered in 2024\n(provisional)"\ntime,"load\n[MW]"',
        lambda p: f"{p.start:%F %R},{p.value}",
    ),
    "weekday and long month": Layout("time\tload", lambda p: f"{p.start:%A, %d %B %Y %H:%M}\t{p.value}"),
    "time before date": Layout("time,load", lambda p: f"{p.start:%H:%M %d.%m.%Y},{p.value}"),
    "dots in the time": Layout(
        "aika;MW", lambda p: f"{p.start.day}.{p.start.month}.{p.start:%Y %H.%M};{p.comma}"
    ),
    "compact stamps": Layout("time,load", lambda p: f"{p.start:%Y%m%d%H%M},{p.value}", step=15),
    "hours as HHMM": Layout("date,time,load", lambda p: f"{p.start:%F},{p.start:%H%M},{p.value}", step=30),
    "a spreadsheet's day numbers": Layout(
        "Date,Load",
        lambda p: f"{p.start.toordinal() - 693594 + p.start.hour / 24:.6f},{p.value}",
    ),
    "midnight as the date alone": Layout(
        "time,load", lambda p: f"{p.start:%F %R},{p.value}".replace(" 00:00", "")
    ),
    "a date at midnight beside the hour": Layout(
        "Date,HE,Load", lambda p: f"{p.start:%F} 00:00:00,HE{p.number:02d},{p.value}"
    ),
    "the date only on its first row": Layout(
        "Date;Hour;Load", lambda p: f"{p.start.strftime('%F') * (p.number == 1)};{p.number};{p.comma}"
    ),
    "dates without times": Layout("date,load", lambda p: f"{p.start:%F},{p.value}"),
    "spaces between columns": Layout("date        time   load", lambda p: f"{p.start:%F  %R}  {p.value:9}"),
    "a space inside the stamp and between columns": Layout(
        "time load", lambda p: f"{p.start:%F %R} {p.value}"
    ),
    "no header": Layout("", lambda p: f"{p.start:%F %R};{p.comma}"),
}


@pytest.mark.parametrize("hours", [23, 24, 25])
@pytest.mark.parametrize("name", LAYOUTS)
def test_layout_gives_the_local_day(tmp_path, name, hours):
    layout = LAYOUTS[name]
    day = CLOCK_DAYS[layout.zone][hours]
    rows = [layout.row(period) for period in three_days(day, layout.zone, layout.step)]
    text = lines(layout.header, list(layout.arrange(rows))) + layout.footer

    profile = read(tmp_path, text, date=day.isoformat(), **layout.options)

    expected = periods_of(day, layout.zone, layout.step)
    assert list(profile.values) == pytest.approx([period.value for period in expected])
    assert (profile.day.date, profile.day.step_minutes) == (day.isoformat(), layout.step)
    # Period numbers do not show when the clock changes, so only the rest of the day is certain.
    starts = [60 * period.start.hour + period.start.minute for period in expected]
    assert [start for start in profile.day.start_minutes if start >= 180] == [s for s in starts if s >= 180]


def by_day(day, zone=BERLIN):
    return {day + timedelta(shift): periods_of(day + timedelta(shift), zone) for shift in (-1, 0, 1)}


@pytest.mark.parametrize("hours", [23, 24, 25])
@pytest.mark.parametrize("name", ["HE{}", "{}", "Hour {:02d}"])
def test_a_row_a_day_with_hours_across(tmp_path, name, hours):
    day = CLOCK_DAYS[BERLIN][hours]
    header = "Date," + ",".join(name.format(hour) for hour in range(1, 26))
    rows = [f"{each}," + ",".join(str(p.value) for p in periods) for each, periods in by_day(day).items()]
    profile = read(tmp_path, lines(header, rows), date=day.isoformat())
    assert list(profile.values) == [period.value for period in periods_of(day)]


@pytest.mark.parametrize("hours", [23, 24, 25])
def test_hours_across_with_3a_and_3b_and_summaries(tmp_path, hours):
    day = CLOCK_DAYS[BERLIN][hours]
    names = ["1", "2", "3A", "3B", *map(str, range(4, 25))]
    rows = []
    for each, periods in by_day(day).items():
        cells = {f"{p.hour_ending}{'AB'[p.repeats] * (p.hour_ending == 3)}": p.value for p in periods}
        rows.append(f"{each:%d/%m/%Y}," + ",".join(str(cells.get(name, "")) for name in names) + ",1,9")
    header = (
        "# Prices - EUR/MWh\nDelivery day," + ",".join(f"Hour {name}" for name in names) + ",Minimum,Maximum"
    )
    profile = read(tmp_path, lines(header, rows), "price", date=day.isoformat())
    assert list(profile.values) == [period.value for period in periods_of(day)]
    assert profile.currency == "EUR"


def test_nodes_down_and_hours_across(tmp_path):
    header = "Day Ahead LMPs\n05/14/2024\n\n,,,All hours ending are EST\nNode,Type,Value,"
    header += ",".join(f"HE {hour}" for hour in range(1, 25))
    rows = [
        f"{node},Hub,{part}," + ",".join(str(base + extra + hour) for hour in range(24))
        for node, base in (("NORTH", 100), ("SOUTH", 200))
        for part, extra in (("LMP", 0.5), ("MCC", 0.25))
    ]
    profile = read(tmp_path, lines(header, rows), "price", where=["Node=SOUTH", "Value=LMP"])
    assert list(profile.values) == [200.5 + hour for hour in range(24)]


def test_series_down_and_nameless_hours_across(tmp_path):
    rows = [
        f"{name};" + ";".join(f" {base + hour},25" for hour in range(24)) + ";"
        for name, base in (("ES", 10), ("PT", 50))
    ]
    text = lines("Precio;;14/05/2024;(EUR/MWh)\n\n;" + ";".join(map(str, range(1, 25))) + ";", rows)
    assert list(read(tmp_path, text, "price", where="1=PT").values) == [50.25 + hour for hour in range(24)]


def test_hours_down_and_dates_across(tmp_path):
    rows = [f"{hour:02d}:00,{100 + hour},{200 + hour}" for hour in range(24)]
    profile = read(tmp_path, lines("Time,2024-05-13,2024-05-14", rows), date="2024-05-14")
    assert list(profile.values) == [200 + hour for hour in range(24)]


def test_japanese_code_page_with_yen_per_kwh(tmp_path):
    rows = [f"2024/05/14,{code},{code}.5" for code in range(1, 49)]
    profile = read(
        tmp_path, lines("受渡日,時刻コード,システムプライス(円/kWh)", rows).encode("cp932"), "price"
    )
    assert list(profile.values) == [1000 * code + 500 for code in range(1, 49)]
    assert (profile.day.step_minutes, profile.currency) == (30, "JPY")
