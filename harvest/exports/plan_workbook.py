"""A plan as one formatted workbook."""

from harvest.exports.spreadsheets import GREEN, Workbook
from harvest.reports import changes, dispatch, fleet, flows, mill_causes, mills, overview, ranking, schedule, why
from harvest.reports.labels import label, labelled
from harvest.reports.report import Report

JOB_SHADES = ("#D5E8DC", "#A9D1B8")


def plan_workbook(report: Report) -> bytes:
    book = Workbook()
    _summary(book, report)
    book.add_table("Schedule", labelled(schedule.jobs(report), report.currency))
    _calendar(book, report)
    if report.window:
        _dispatch(book, report)
    for name, table in (
        ("Deliveries", flows.deliveries(report)),
        ("Service by client", flows.service_by_client(report)),
        ("Shortages", why.shortages(report)),
        ("Waste", why.waste(report)),
        ("Stock", flows.stock_by_age(report)),
        ("Uncut stands", schedule.uncut_stands(report)),
    ):
        book.add_table(name, labelled(table, report.currency))
    for name, table in (
        ("Main causes", ranking.table(report)),
        ("Changes", changes.by_crew(report)),
        ("Cost against the earlier plan", changes.costs(report)),
        ("Plan against actual", changes.reviewed(report, "against_plan")),
        ("Wood so far", changes.reviewed(report, "balance")),
        ("Rates that are off", changes.reviewed(report, "rates")),
        ("Mills", mills.daily(report)),
        ("Low yards", mill_causes.low_yards(report)),
        ("Orders", mills.orders(report)),
        ("Purchases", report.run.plan.purchases),
        ("Transfers", report.run.plan.transfers),
    ):
        if len(table):
            book.add_table(name, labelled(table, report.currency))
    return book.close()


def _dispatch(book: Workbook, report: Report) -> None:
    book.add_table("Loads", labelled(report.derived(dispatch.loads), report.currency))
    for name, table in (
        ("Loaders", dispatch.loaders),
        ("Arrivals", dispatch.arrivals),
        ("Cost of trucks", fleet.extra_cost),
        ("Use of carriers", fleet.by_carrier),
        ("Truck hours", fleet.truck_hours),
        ("Blend by day", fleet.blend_days),
    ):
        if len(rows := report.derived(table)):
            book.add_table(name, labelled(rows, report.currency))


def _summary(book: Workbook, report: Report) -> None:
    sheet, scenario = book.add_sheet("Summary"), report.run.scenario
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 38)
    sheet.set_column(1, 2, 20)
    book.write(sheet, 0, 0, report.title, book.style(bold=True, font_size=16, font_color=GREEN))
    sentences = [f"Scenario {scenario.name}, {scenario.start} to {scenario.end}.", report.run.note]
    sentences += [
        *overview.sentences(report),
        *fleet.what_binds(report),
        overview.margin_sentence(report) or "",
        *overview.remarks(report),
    ]
    row = 1
    for sentence in filter(None, sentences):
        book.write(sheet, row, 0, sentence)
        row += 1
    book.write_header(sheet, row + 1, ["Figure", "Value"])
    figures = overview.figures(report).values()
    for at, figure in enumerate(figures, start=row + 2):
        book.write(sheet, at, 0, figure.heading)
        book.write(sheet, at, 1, figure.value, book.number_style(figure.places))
    row += len(figures) + 3
    book.write_header(sheet, row, ["Cost part", label("cost", report.currency), label("share")])
    for at, cells in enumerate(overview.cost_parts(report).itertuples(index=False), start=row + 1):
        for column, (cell, style) in enumerate(
            zip(cells, (None, book.number_style(0), book.number_style(1)), strict=True)
        ):
            book.write(sheet, at, column, cell, style)


def _calendar(book: Workbook, report: Report) -> None:
    sheet, table, jobs = book.add_sheet("Calendar"), schedule.calendar(report), report.run.plan.jobs
    shades = [book.style(bg_color=colour) for colour in JOB_SHADES]
    style_of = {stand: shades[k % 2] for k, stand in enumerate(jobs["stand"])}
    quiet = book.style(font_color="#808080", italic=True)
    book.write_header(sheet, 0, ["Date", "Day", *table.columns])
    sheet.set_column(0, len(table.columns) + 1, 14)
    sheet.freeze_panes(1, 2)
    sheet.repeat_rows(0)
    for row, (day, *cells) in enumerate(table.itertuples(name=None), start=1):
        book.write(sheet, row, 0, day.date())
        book.write(sheet, row, 1, day.day_name()[:3])
        for column, cell in enumerate(cells, start=2):
            book.write(sheet, row, column, cell or None, style_of.get(cell, quiet))
