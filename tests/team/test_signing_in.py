"""The dashboard with signing in on: its pages for each role, and the whole round in a real browser."""

import time
from pathlib import Path

import pytest

import harvest
from dashboards import launcher, sign_in_file
from dashboards.shell import sign_in
from harvest import InputError
from harvest.workspace.workspace import Workspace
from tests.dashboard.browser import click, dashboard, needs_chromium, settled, visit
from tests.dashboard.pages import PAGES, Page
from tests.forests import day
from tests.team import provider
from tests.team.company import OURS, SPARE, address, company

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}


@pytest.fixture
def claims(monkeypatch):
    company()
    said = {"email": address("owner"), "email_verified": True, "exp": time.time() + 3600}
    monkeypatch.setenv(sign_in.SETTINGS_VARIABLE, "on")
    monkeypatch.setattr(sign_in, "claims", lambda: said)
    return said


def is_bare(page):
    return not (page.app.dataframe or page.app.metric or "Serra" in page.notices or "BRL" in page.notices)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"email": address("stranger")}, "stranger@example.com has no role here"),
        ({"email_verified": False}, "is verified"),
        ({"email_verified": None}, "is verified"),
        ({"exp": None}, "is verified"),
        ({"exp": 1}, "has expired"),
    ],
)
def test_an_open_tab_is_shut_to_one_who_cannot_be_trusted(claims, change, words):
    page = Page("overview")
    assert page.metrics
    claims.update(change)
    assert words in page.run().notices and is_bare(page)


def test_a_field_user_gets_today_whatever_the_address(claims):
    claims["email"] = address("leader")
    for name in ("overview", "run", "dispatch", "team", "today"):
        page = Page(name)
        assert [title.value for title in page.app.title] == ["Today"] and is_bare(page)


@pytest.mark.extra
def test_a_reader_is_offered_nothing_that_changes_a_plan_and_no_other_forest(claims):
    claims["email"] = address("reader")
    for name in PAGES:
        page = Page(name)
        assert ("does not allow" in page.notices) == (name in ("scenarios", "run", "replan", "lab", "team")), name
        assert {button.label for button in page.app.main.button if button.proto.type == "primary"} <= {
            "Go to 4 Jan 2027"
        }
    page.app.query_params["run"] = "2"
    assert "There is no run 2" in page.run().notices


def test_one_who_plans_one_forest_and_reads_another_is_offered_only_their_own(claims):
    harvest.set_role(address("planner"), "reader", forest="Secret valley")
    claims["email"] = address("planner")
    page = Page("run")
    assert page.widget("selectbox", "Forest").options == ["Serra"] == page.widget("selectbox", "Its forest").options
    page = Page("replan").set("selectbox", "Run to look at", 2)
    assert "do not plan it" in page.notices and not page.app.main.button


def test_an_admin_gives_a_role_and_a_planner_accepts_a_report(claims):
    page = Page("team").set("text_input", "E-mail", "New@example.com").set("selectbox", "Role", "field")
    page.set("selectbox", "Tied to", ("crew", "K2")).click("Give the role")
    assert harvest.Role("new@example.com", "field", OURS, "Serra", ("crew", "K2")) in harvest.roles()
    assert Page("history").table()["What"].iloc[0] == "Gave new@example.com the role field (crew K2)"
    claims["email"] = address("planner")
    page = Page("replan")
    assert "K1 cut 80.0 m³ in A on 2027-01-04 (planned: 100.0 m³" in page.notices
    assert "1 accepted report from the field is used" in page.click("Accept them all").notices


def test_every_fault_of_the_settings_is_named_and_no_secret_is_shown():
    Path("s.toml").write_text(
        'adress = "x"\nprovider = "http://idp.example"\nclient_id = 5\nclient_secret = "hush"\ncookie_secret = "hush"'
    )
    with pytest.raises(InputError) as raised:
        sign_in_file.read(Path("s.toml"))
    assert [finding.message.split()[0] for finding in raised.value.findings] == [
        "adress",
        "address",
        "provider",
        "client_id",
        "cookie_secret",
    ]
    assert 'did you mean "address"' in str(raised.value) and "hush" not in str(raised.value)


def test_the_manuals_settings_are_read():
    manual = Path(harvest.__file__).parents[1].joinpath("docs", "server.md").read_text("utf-8")
    Path("s.toml").write_text(manual.split("```ini")[1].split("```")[0], "utf-8-sig")
    assert sign_in_file.read(Path("s.toml")).for_streamlit()["auth"]["redirect_uri"] in manual


def test_serving_others_without_signing_in_gives_a_loud_warning(monkeypatch):
    assert "Anybody who can reach this port" in launcher._warning(Workspace(), Path("x"), False, "0.0.0.0")
    assert launcher._warning(Workspace(), Path("x"), False, "127.0.0.1") is None
    assert "Signing in" not in Page("overview").notices
    monkeypatch.setenv(sign_in.OPEN_VARIABLE, "yes")
    assert "Signing in is off" in Page("overview").notices


@needs_chromium
@pytest.mark.extra
def test_the_whole_round_in_a_browser():
    company()
    port = provider.spare_port()
    names = ("owner", "planner", "leader", "unverified")
    with provider.provider(f"http://127.0.0.1:{port}", names), dashboard("harvest.db", port) as (nobody, site, _):
        browser = nobody.context.browser
        provider.signed_in(browser, site, "unverified").get_by_text("is verified").wait_for()

        phone = provider.signed_in(browser, site, "leader", **PHONE)
        phone.goto(f"{site}/today?day={day(1)}")
        phone.get_by_role("textbox", name="Cut on this day").fill("93,5")
        click(phone, "Send the report")
        phone.get_by_text("Sent: K1 cut 93.5 m³ in A").wait_for()
        assert phone.evaluate("[...document.querySelectorAll('body *')].every(e => e.scrollWidth <= 360)")
        phone.goto(f"{site}/?run=1")
        phone.get_by_role("heading", name="Today").wait_for()

        owner, planner = (provider.signed_in(browser, site, name) for name in names[:2])
        visit(planner, "Replan")
        planner.get_by_text("K1 cut 93.5 m³ in A").wait_for()
        owner.goto(f"{site}/?run={SPARE}")
        click(owner, "Adopt as the plan in force")
        visit(planner, "Overview")
        planner.get_by_text("Adopted run 3").wait_for()

        with planner.expect_download() as download:
            click(planner, "Plan as a workbook")
        assert Path(download.value.path()).read_bytes().startswith(b"PK")
        assert [page.request.get(download.value.url).status for page in (nobody, phone, planner)] == [403, 403, 200]
        harvest.set_role(address("planner"), None, forest=OURS)
        downloads = []
        planner.on("download", lambda file: downloads.append(file))
        click(planner, "Report to print")
        planner.wait_for_timeout(1500)
        planner.get_by_test_id("stSidebarNav").get_by_role("link", name="Schedule").click()
        planner.get_by_text("has no role here").wait_for()
        assert not downloads

        visit(owner, "Team")
        with owner.expect_download() as download:
            click(owner, "Back up the whole database")
        download.value.save_as("copy.db")
        assert len(harvest.runs(db="copy.db")) == 3
        owner.get_by_role("button", name="Sign out").click()
        owner.wait_for_url(lambda url: not url.startswith(f"{site}/team"))
        owner.goto(site)
        owner.get_by_role("button", name="Sign in").wait_for()


@needs_chromium
@pytest.mark.extra
def test_a_token_that_has_expired_is_refused_though_its_cookie_lives():
    company()
    port = provider.spare_port()
    with (
        provider.provider(f"http://127.0.0.1:{port}", ["reader"], seconds=12),
        dashboard("harvest.db", port) as (page, site, _),
    ):
        page = provider.signed_in(page.context.browser, site, "reader")
        page.get_by_text("Total cost").first.wait_for()
        page.wait_for_timeout(12_000)
        page.reload()
        page.get_by_text("Your sign-in has expired").wait_for()
        settled(page)
        assert not page.get_by_text("Total cost").count()
        provider.sign_in(page, "reader")
