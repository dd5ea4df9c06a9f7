"""Logs and counts as people keep them: read rightly, or asked about."""

import io
import zipfile
from pathlib import Path

import pytest

import harvest
from tests.forests import day, need
from tests.mills import offer, yard
from tests.replanning.weeks import planned, replanned, row_of_stands

LOADS = "Date,Stand,Product,Mill"
WAY = "2027-01-06,A,pine,M"
PINE = {"product": "pine", "shelf_life_days": 20}


def forest(settings="tonnes_per_m3 = 0.8", files=None, **tables):
    harvest.export_scenario(row_of_stands(**tables), "forest")
    Path("forest/scenario.toml").write_text(f"{Path('forest/scenario.toml').read_text('utf-8')}\n{settings}\n", "utf-8")
    for name, text in (files or {}).items():
        Path("forest", name).write_text(text, "utf-8")
    return planned("forest")


def review(run, first=4, choices=None, **files):
    for name, text in files.items():
        Path(f"{name}.csv").write_text(text, "utf-8")
    return harvest.review(run, day(first), choices=choices, **{name: f"{name}.csv" for name in files})


def hauled(state):
    return pytest.approx(dict(state.balance.to_numpy())["Hauled"])


def cut(state):
    return dict(state.stands[["stand", "cut_m3"]].to_numpy())


def said(state):
    return "\n".join(map(str, state.warnings))


def loads(headings, *rows):
    return "\n".join([f"{LOADS},{headings}", *(f"{WAY},{row}" for row in rows)])


@pytest.mark.parametrize(
    "text",
    [
        loads("Load #,Tons", "1,32", "2,28"),
        loads("Load No,Net (kg),Freight (R$)", "1,32000,900", "2,28000,800"),
        loads("Quantidade,UM", "32,TO", "28,TO"),
        loads("Gross (t),Tare (t),Net (t)", "48,16,32", "44,16,28"),
        loads("Volume,Distance (km),Moisture (%)", "40,12,45", "35,12,44"),
        loads("Ticket,m3", "1,40", "2,35", "1,40"),
        loads("Ticket,m3", "1,44", "2,35", "1,40"),
        loads("Ticket,m3", "1,44", "2,35", "1,-44", "1,40"),
        loads("Ticket,m3", "1,40", "2,35", "3,20", "4,-20"),
        loads("m3", "40", "20", "35", "-20"),
        loads("Ticket,m3,Status", "1,40,", "2,35,OK", "3,20,Voided", "4,,VOID"),
        loads("Ticket,m3,Situação", "1,40,", "2,35,", "3,20,", "3,-20,Estorno"),
        loads("Ticket,m3,Situação", "1,40,", "2,35,", "3,20,Estornado", "3,-20,Estorno"),
        loads("Ticket,m3,Situação", "1,40,", "2,35,", "3,20,Cancelado", "3,-20,"),
        loads("Ticket,m3,Status", "1,40,", "2,35,", "3,20,", "3,20,Cancelled"),
        loads("Ticket,m3,Status", "1,40,Cancelled", "2,35,", "1,40,"),
        loads("Ticket,m3,Status", "1,40,", "2,35,", "3,40,Estornado", "4,-40,"),
        loads("Ticket,m3,Status", "1,40,OK", "2,75,OK", "3,40,Cancelled", "1,-40,Reversed"),
        loads("Ticket,m3,Predio", "S/N,25,X", "S/N,25,X", "0,25,X"),
        loads("m3,Cancelado", "40,N", "35,N", "20,S"),
        "Ticket;Data/Hora;Placa;Talhão;Produto;Destino;Peso bruto (kg);Tara (kg);Peso líquido (kg)\n"
        "52;06/01/2027 15:15;X0;A;pine;M;76000;16000;60000",
        "date,stand,product,client,m3\n06/01/2027 - 15:15,a,PINE,m,40\n06/01/2027 às 7h,A,Pine,M,35",
        "Data de entrada,Origem,Talhão de corte,Produto,Unidade,Volume\n2027-01-06,Fazenda X,A,pine,M,75",
        "date,stand,client,pine,Total\n2027-01-06,A,M,75,75",
        f"{LOADS},m3\n{WAY},75\n2027-01-06,P,pine,M,30",
        f"{LOADS},m3,Supplier\n{WAY},75,Ourselves\n2027-01-06,,pine,M,30,P",
    ],
)
def test_a_weighbridge_log_is_read_as_its_keeper_meant(text):
    assert hauled(review(forest(purchases=[offer()]), hauled=text)) == 75


@pytest.mark.parametrize(
    ("text", "named", "answer"),
    [
        (loads("Tons,Amount", "32,48.0", "28,42.0"), ['"Tons" (32 | 28)', '"Amount" (48.0 | 42.0)'], {"Tons": "m3"}),
        (
            loads("Peso total (t),Tara (t),Peso líquido (t)", "72,12,60"),
            ["total", "líquido"],
            {"Peso líquido (t)": "m3"},
        ),
        (loads("Gross weight,Tare weight,Net weight", "76,16,60"), ['"Net weight" (60)'], {"Net weight": "m3 (t)"}),
        (loads("Weight (t),Tare (t)", "60,16"), ["sum of columns"], {"Weight (t)": "m3"}),
        (loads("Loads,m3 per load", "1,75"), ['"m3 per load" (75)'], {"m3 per load": "m3 (m³)"}),
        (loads("Quantity", "75"), ["names no unit"], {"Quantity": "m3 (m³)"}),
        (loads("Volume (st)", "150"), ["whose size only you know"], {"Volume (st)": "m3 (0.5 m³)"}),
        (loads("Volume,Unit", "40,m3", "35,t"), ['"m3", "t"'], {"Volume": "m3 (m³)"}),
    ],
)
def test_a_guess_is_asked_about_and_the_answer_is_remembered(text, named, answer):
    run = forest()
    with pytest.raises(harvest.InputError) as caught:
        review(run, hauled=text)
    assert all(part in str(caught.value) for part in named), caught.value
    choices = {f"columns.hauled.{heading}": meaning for heading, meaning in answer.items()}
    assert hauled(review(run, choices=choices, hauled=text)) == 75
    assert hauled(review(replanned(run, 1), hauled=text)) == 75


def test_answers_in_the_scenario_hold_for_its_logs():
    run = forest('columns.hauled."Volume (st)" = "m3 (0.5 m³)"\ndecimal_in.hauled = "comma"\nnames.client.Mill-7 = "M"')
    assert hauled(review(run, hauled="date;stand;product;client;Volume (st)\n2027-01-06;A;pine;Mill-7;1.500")) == 750
    assert not harvest.account(run.scenario).unused


@pytest.mark.parametrize("volumes", ["m3", "Volume (t)"])
def test_tonnes_go_by_each_products_density(volumes):
    files = {"products.csv": "product,shelf_life_days,tonnes_per_m3\npine,20,0.5\noak,20,1.0"}
    files["volumes.csv"] = "\n".join(
        [f"stand,product,{volumes}", *(f"{s},{p},250" for s in "ABCDEFG" for p in ("pine", "oak"))]
    )
    harvest.export_scenario(row_of_stands(), "forest")
    for name, text in files.items():
        Path("forest", name).write_text(text, "utf-8")
    run = harvest.evaluate("forest", [])
    assert hauled(review(run, hauled=loads("Net (t)", 20) + "\n2027-01-06,A,oak,M,35")) == 75
    assert not run.scenario._remarks


def test_tonnes_with_no_product_ask_for_it_and_not_for_the_weights_that_are_there():
    run = forest("", {"products.csv": "product,shelf_life_days,tonnes_per_m3\npine,20,0.5\noak,20,1.0"})
    with pytest.raises(harvest.InputError, match="the row names no product to weigh it by"):
        review(run, cutting="date,stand,crew,Volume (t)\n2027-01-05,A,K1,50")


def test_tickets_tell_a_late_load_from_a_corrected_reversed_or_voided_one():
    Path("first.csv").write_text(loads("Ticket,m3", "1,40", "2,40", "3,40", "4,40"), "utf-8")
    run = replanned(planned(), 3, hauled="first.csv")
    for row, m3 in (("5,38,", 198), ("4,38,", 158), ("4,40,", 160), ("4,-40,", 120), ("4,40,void", 120)):
        assert hauled(review(run, hauled=loads("Ticket,m3,Status", row))) == m3, row


def test_numbers_that_start_again_each_day_are_no_repeats():
    rows = "".join(f"\n{number},{day(when)},A,pine,M,25" for when in (1, 2, 3) for number in (1, 2))
    assert hauled(review(planned(), hauled=f"Ticket,{LOADS},m3{rows}")) == 150


def test_a_reversal_of_nothing_is_refused():
    with pytest.raises(harvest.InputError, match="row 3, column m3.*no such load"):
        review(planned(), hauled=loads("m3", 20, -40))


def test_the_account_has_every_row_and_m3():
    text = loads("Ticket,Net (t),Status,Plate", "1,32,,X", "1,32,,X", "2,8,void,X") + "\n2027-03-01,A,pine,M,3,4,,X"
    state = review(forest(), hauled=text)
    assert state.account.totals == {
        "Weighbridge": "40.0 m³ in 1 row, 2027-01-06 to 2027-01-06; left out: 55.0 m³ in 3 rows "
        "(void: 1, too late: 1, repeated: 1)"
    }
    assert ("Net (t)", "m3", "t") in [(c.heading, c.taken_as, c.unit) for c in state.account.tables[0].columns]
    assert "row 3: ticket 1 is also in row 2" in said(state)


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        ({"cutting": "date,stand,crew,m3\n2027-01-04,A,K1,80\n2027-01-07,B,K2,80"}, "20% of the 800 m³ planned"),
        ({"hauled": loads("Ticket,m3", "1,4", "2,5")}, "usual load is 4.5 m³, and a truck holds 25"),
        ({"hauled": loads("Ticket,m3", "1,24", "2,240")}, "row 3: 1 ticket, the first here with 240.0 m³"),
        (
            {"cutting": "Date,Stand,Crew,Work,m3\n2027-01-04,A,K1,Felling,400\n2027-01-04,A,K1,Forwarding,390"},
            "(Felling, Forwarding) add up to 790",
        ),
        (
            {"cutting": "Date,Stand,Crew,m3,Status\n2027-01-04,A,K1,800,Completed"},
            "not taken to mean that the stand is finished",
        ),
        ({"hauled": loads("m3,Factor", "40,0.8")}, 'column "Factor" is not used; it may be a factor'),
        ({"hauled": loads("m3,Status", "40,OK", "9,Pending")}, 'status "Pending" counts like any other'),
        ({"hauled": loads("m3,Remark", "40,", "9,cancelled")}, "whether it says cancelled"),
        ({"hauled": loads("m3,Invoiced on", "40,2027-01-09")}, 'column "Invoiced on" is not used; it holds dates'),
    ],
)
def test_what_looks_wrong_is_warned_of(files, warning):
    assert warning in said(review(planned(), **files))


def cuts(headings, *rows):
    return "\n".join([f"Date,Stand,Crew,{headings}", *(f"{day(k)},A,K1,{row}" for k, row in enumerate(rows))])


@pytest.mark.parametrize(
    "text",
    [
        cuts("m3,remark", "90,", ",rain", "90,") + "\n2027-01-07,,K1,0,repairs",
        cuts("Start,End,m3", "07:00,17:00,90", "07:00,17:00,chuva", "07:00,17:00,90"),
        cuts("Início,Fim,Volume", *["06:00,18:00,90"] * 2),
        cuts("Fim,Volume", "2027-01-04 18:00,90", "2027-01-05 18:00,90"),
        cuts("Planned (m3),Volume", "100,90", "100,90"),
        cuts("Trees,Volume,Cumulative volume", "300,90,90", "300,90,180"),
    ],
)
def test_a_cutting_log_is_read_as_its_keeper_meant(text):
    state = review(planned(), cutting=text)
    assert cut(state) == {"A": 180} and state.stands["standing_m3"].tolist() == [820]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (cuts("Stems,Average volume,Processed volume", "360,0.25,90"), '"Processed volume" (90); "Average volume"'),
        (cuts("Planned (m3),Actual (m3)", "100,90"), '"Actual (m3)" (90); "Planned (m3)" (100)'),
        (cuts("Today (m3),Total volume (m3)", "90,90", "90,180"), '"Today (m3)" (90 | 90); "Total volume (m3)"'),
        (cuts("Total volume (m3)", 90, 180, 270, 360), "as a running total does"),
        ("Shift start,Stand,Crew,m3\n2027-01-04,A,K1,90", 'Which is date? There is "Shift start"'),
    ],
)
def test_a_cutting_log_with_a_doubtful_column_is_asked_about(text, named):
    with pytest.raises(harvest.InputError) as caught:
        review(planned(), cutting=text)
    assert named in str(caught.value)


def test_a_column_for_each_product():
    run = planned(row_of_stands(products=[PINE, PINE | {"product": "oak"}], demand=[need(9, 9)]))
    state = review(run, cutting=cuts("pine,oak,Total (m3)", "20,70,90", "20,,20"))
    assert state.stock.groupby("product")["m3"].sum().to_dict() == {"pine": 40, "oak": 70}


def test_of_a_yards_counts_the_last_holds():
    text = "Date,Mill,Product,Stock\n2027-01-08,M,pine,80\n2027-01-07,M,pine,110\n2027-01-09,M,pine,5"
    assert review(planned(row_of_stands(yards=[yard()])), yards=text).yards["m3"].tolist() == [80]


def stem(number, when, *logs, kind="Single", place=1):
    volumes = "".join(
        f"<Log><ProductKey>{key}</ProductKey>"
        + "".join(f'<LogVolume logVolumeCategory="{name}">{m3}</LogVolume>' for name, m3 in measures.items())
        + "</Log>"
        for key, measures in logs
    )
    return (
        f"<Stem><StemKey>{number}</StemKey><ObjectKey>{place}</ObjectKey><HarvestDate>{day(when)}T23:30:00-03:00"
        f"</HarvestDate><{kind}TreeProcessedStem>{volumes}</{kind}TreeProcessedStem></Stem>"
    )


def production(*stems, machine="k1"):
    return (
        '<?xml version="1.0" encoding="utf-8"?><HarvestedProduction xmlns="urn:skogforsk:stanford2010" volumeUnit="m3">'
        f"<Machine><MachineKey>7</MachineKey><MachineUserID>{machine}</MachineUserID>"
        "<ProductDefinition><ProductKey>5</ProductKey><ClassifiedProductDefinition><ProductName>Saw 4.1</ProductName>"
        "<ProductGroupName>Pine</ProductGroupName></ClassifiedProductDefinition></ProductDefinition>"
        "<ObjectDefinition><ObjectKey>1</ObjectKey><ObjectUserID>A</ObjectUserID></ObjectDefinition>"
        "<ObjectDefinition><ObjectKey>2</ObjectKey><ObjectUserID>88</ObjectUserID><ObjectName>B</ObjectName>"
        f"</ObjectDefinition>{''.join(stems)}</Machine></HarvestedProduction>"
    )


STEMS = [
    stem(1, 0, (5, {"m3 (price)": 9, "m3sub": 2, "m3sob": 2.5}), (999999, {"m3sub": 0.25, "m3sob": 0.25})),
    stem(2, 3, (5, {"m3subEstimated": 1, "m3sobEstimated": 1.25}), kind="Multi"),
    stem(3, 3, (5, {"m3sub": 4, "m3sob": 5}), place=2),
]


@pytest.mark.parametrize("packing", ["files", "files.zip", "files/b.hpr"])
def test_production_files_are_a_cutting_log(packing):
    Path("files").mkdir()
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in (("a.hpr", production(*STEMS[:1])), ("b.hpr", production(*STEMS))):
            Path("files", name).write_text(text, "utf-8")
            archive.writestr(name, text)
    Path("files.zip").write_bytes(packed.getvalue())
    with pytest.raises(harvest.InputError, match=r'"m3sub" \(2 \| 1 \| 4\); "m3sob"'):
        harvest.review(run := planned(), day(4), cutting=packing)
    state = harvest.review(run, day(4), cutting=packing, choices={"columns.cutting.m3sub": "m3"})
    assert cut(state) == {"A": 3, "B": 4} and "0.2 m³ in unclassified logs" in said(state)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (production(stem(1, 0, (5, {"m3sob": 2})), machine="H 12"), 'names.crew."H 12" = "K1"'),
        (production(*STEMS)[:-40], "cannot be read as a StanForD 2010 file"),
        (production(stem(1, 0, (5, {"m3 (price)": 2}))), "no logs with a solid volume"),
        ("<ForwardedProduction/>", "is not a StanForD 2010 production file"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><HarvestedProduction/>', "cannot be read"),
    ],
)
def test_a_production_file_that_cannot_be_used(text, message):
    Path("machine.hpr").write_text(text, "utf-8")
    with pytest.raises(harvest.InputError) as caught:
        harvest.review(planned(), day(4), cutting="machine.hpr")
    assert message in str(caught.value)


def test_a_drafts_density_is_not_remembered():
    run, text = forest(), loads("Net (t)", 60)
    Path("hauled.csv").write_text(text, "utf-8")
    Path("draft.toml").write_text('extends = "forest"\ntonnes_per_m3 = 0.6', "utf-8")
    assert hauled(harvest.review(run, day(4), hauled="hauled.csv", scenario="draft.toml")) == 100
    assert hauled(review(run, hauled=text)) == 75


def test_a_roadside_counts_date_is_not_taken_for_that_of_the_cut():
    with pytest.raises(harvest.InputError, match="may be the day of the count"):
        review(planned(), stock="Date,Stand,Product,m3\n2027-01-07,A,pine,100")
