"""Sources with a query, against real PostgreSQL, MariaDB and SQLite. The rows are synthetic."""

import hashlib
import json
import socket
import uuid
from datetime import UTC, datetime, timedelta

import pytest
import sqlalchemy as sa

from schemas.errors import UsageError
from schemas.project import Project, parse_settings
from schemas.settings import Limits
from schemas.source_settings import Source
from tasks.fetch import database, remote
from tasks.fetch.pull import QueryPull
from tasks.fetch.query_result import has_same_rows, write_result
from tasks.fetch.remote import PassingFault, UnreachableSource
from tests.support.pipeline import analyse, load, make_project
from tests.support.servers import eventually, free_port, in_process

COLUMNS = "ticket, feeder, started_at, restored_at, customers, load_mw"
ALL = f"select {COLUMNS} from log"
CHANGED = f"{ALL} where modified >= :since"
SECRET = "s3cret@/%word"


class Database:
    def __init__(self, url):
        self.url, self.engine = (
            url,
            sa.create_engine(url, poolclass=sa.NullPool, isolation_level="AUTOCOMMIT"),
        )
        time = "timestamp" if url.startswith("postgres") else "datetime"
        self.do("drop table if exists log")
        self.do(
            f"create table log (ticket integer, feeder varchar(20), started_at {time}, restored_at {time}, "
            f"customers integer, load_mw decimal(9, 3), modified {time})"
        )
        for ticket in range(101, 107):
            self.add(ticket, "2024-04-01 00:00:00")

    def do(self, sql, **values):
        with self.engine.connect() as connection:
            result = connection.execute(sa.text(sql), values)
            return result.all() if result.returns_rows else None

    def add(self, ticket, modified):
        day = f"2024-03-{ticket - 100:02}"
        self.do(
            f"insert into log values ({ticket}, 'A', '{day} 10:00:00', '{day} 11:30:00', 40, 1.234, '{modified}')"
        )


@pytest.fixture
def sqlite(tmp_path):
    return Database(f"sqlite:///{tmp_path}/oms.db")


@pytest.fixture
def postgresql(postgres):
    return Database(postgres.url)


@pytest.fixture(params=["sqlite", "postgres", "mariadb"])
def each_database(request):
    if request.param == "mariadb":
        return Database(request.getfixturevalue("mariadb"))
    return request.getfixturevalue("sqlite" if request.param == "sqlite" else "postgresql")


def source(url, query, more="", name="oms", kind="outages"):
    return f'[[sources]]\nname = "{name}"\nkind = "{kind}"\nurl = "{url}"\nquery = "{query}"\n{more}\n'


def night(tmp_path, *settings, **more):
    return load(make_project(tmp_path / "project", source(*settings, **more), "Africa/Lagos"))


def fetch(tmp_path, url, query, **more):
    path = tmp_path / uuid.uuid4().hex
    write_result(Source(name="oms", url=url, query=query, **more), tmp_path, path, Limits())
    return path


def now():
    return f"{datetime.now(UTC):%F %T}"


def test_typed_values_are_used_as_they_are_and_another_order_is_skipped(tmp_path, each_database):
    # As text, these settings would make 1.234 a thousand times larger, and 03-04 a day in April.
    habits = 'decimal = ","\ndate_order = "dmy"'
    intake, table = night(tmp_path, each_database.url, ALL, habits)
    row = table("outages").filter(outage_id="104").row(0, named=True)
    assert (intake.problems, table("outages").height) == ([], 6)
    assert (row["started_at"], row["duration_minutes"]) == (datetime(2024, 3, 4, 9, tzinfo=UTC), 90)
    assert (row["customers_interrupted"], row["load_kw"]) == (40, 1234)
    intake, table = night(tmp_path, each_database.url, f"{ALL} order by ticket desc", habits)
    (raw,) = (tmp_path / "project" / "state" / "raw").iterdir()
    assert (intake.jobs, table("source_files").height) == ([], 1)
    assert hashlib.sha256(raw.read_bytes()).hexdigest() == raw.name


def test_since_fetches_what_changed_and_erases_nothing(tmp_path, each_database):
    night(tmp_path, each_database.url, CHANGED)
    each_database.do(f"update log set customers = 55, modified = '{now()}' where ticket = 102")
    # This row was committed late, and bears a time before the first run.
    each_database.add(107, f"{datetime.now(UTC) - timedelta(2):%F %T}")
    _, table = night(tmp_path, each_database.url, CHANGED)
    assert sorted(table("source_files")["rows_read"]) == [2, 6]
    assert table("outages").sort("started_at")["customers_interrupted"].to_list() == [40, 55, *[40] * 5]


@pytest.mark.parametrize("query", ["delete from log", "drop table log", "delete from log returning ticket"])
def test_a_query_changes_nothing(tmp_path, each_database, query):
    with pytest.raises(UnreachableSource, match="must be one SELECT"):
        fetch(tmp_path, each_database.url, query)
    assert each_database.do("select count(*) from log") == [(6,)]


def test_since_over_several_nights(tmp_path, sqlite):
    def customers(*settings, **more):
        intake, table = night(tmp_path, sqlite.url, *settings, **more)
        assert (intake.problems, intake.empty_sources) == ([], [])
        return table("outages").filter(outage_id="102")["customers_interrupted"].item(), len(intake.jobs)

    assert [customers(CHANGED), customers(CHANGED)] == [(40, 1), (40, 0)]
    # The third result equals the first, and must still undo the second.
    for count in (55, 66, 55):
        sqlite.do(f"update log set customers = {count}, modified = '{now()}' where ticket = 102")
        assert customers(CHANGED) == (count, 1)
    assert customers(CHANGED, name="renamed")[0] == 55
    assert "rolling" not in analyse(tmp_path / "project")["open_questions"]["about"]
    _, table = night(tmp_path, sqlite.url, f"{CHANGED} and ticket > 0", name="renamed")
    assert sorted(table("source_files")["rows_read"]) == [1, 1, 1, 6, 6]


def test_the_rows_of_a_refused_result_are_fetched_again(tmp_path, sqlite):
    sqlite.do("update log set started_at = 'soon'")
    assert night(tmp_path, sqlite.url, CHANGED)[0].refused
    sqlite.do("update log set started_at = datetime(restored_at, '-1 hour')")
    assert night(tmp_path, sqlite.url, CHANGED)[1]("outages").height == 6


def test_a_plain_query_is_a_file_that_is_saved_again_even_if_it_is_edited(tmp_path, sqlite):
    night(tmp_path, sqlite.url, ALL)
    shorter = f"{ALL} where ticket <> 103"
    assert night(tmp_path, sqlite.url, shorter)[1]("outages").height == 6
    assert "rolling" in analyse(tmp_path / "project")["open_questions"]["about"]
    assert night(tmp_path, sqlite.url, shorter, 'mode = "snapshot"')[1]("outages").height == 5
    sqlite.do("delete from log")
    intake, table = night(tmp_path, sqlite.url, shorter, 'mode = "snapshot"')
    assert ("it has no rows" in str(intake.refused), table("outages").height) == (True, 5)


def test_a_register_beside_the_log_keeps_the_rows_that_did_not_change(tmp_path, sqlite):
    sqlite.do(
        "create table feeders as select char(ticket - 36) as feeder, 100 as customers_served, modified from log"
    )
    register = "select feeder, customers_served from feeders where modified >= :since"
    root = make_project(
        tmp_path, source("sqlite:///oms.db", ALL) + source("sqlite:///oms.db", register, "", "gis", "feeders")
    )
    load(root)
    sqlite.do(f"update feeders set modified = '{now()}' where feeder <> 'F'")
    assert load(root)[1]("feeders")["out_of_service_from"].to_list() == [None] * 6


def test_postgresqls_own_types(tmp_path, postgresql):
    query = (
        "select gen_random_uuid() as outage_id, feeder, started_at at time zone 'Asia/Tokyo' as started_at, "
        "interval '26 hours 30 minutes' as duration, true as planned, '{}'::jsonb as extra, '100%' as note "
        "from log where modified >= :since::date order by ticket;"
    )
    rows = night(tmp_path, postgresql.url, query)[1]("outages").sort("started_at")
    assert rows.select("started_at", "duration_minutes", "outage_class").row(0) == (
        datetime(2024, 3, 1, 1, tzinfo=UTC),
        1590,
        "planned",
    )


def test_a_date_and_a_time_of_day_in_mariadb(tmp_path, mariadb):
    query = (
        "select feeder, date(started_at) date, time(started_at) time_off, time(restored_at) time_on from log"
    )
    rows = night(tmp_path, Database(mariadb).url, query)[1]("outages").sort("started_at")
    assert rows.select("started_at", "duration_minutes").row(0) == (datetime(2024, 3, 1, 9, tzinfo=UTC), 90)


def test_batches_do_not_change_a_result_of_mixed_types(tmp_path, sqlite, monkeypatch):
    monkeypatch.setattr(database, "BATCH_ROWS", 2)
    sqlite.do("create table mixed (a, b)")
    sqlite.do("insert into mixed values (1, null), (2, null), (2.5, 'x'), ('n/a', 3), (null, x'00ff')")
    forward, backward, swapped = (
        fetch(tmp_path, sqlite.url, query)
        for query in (
            "select * from mixed",
            "select * from mixed order by rowid desc",
            "select b a, a b from mixed",
        )
    )
    assert (has_same_rows(forward, backward), has_same_rows(forward, swapped)) == (True, False)


@pytest.mark.parametrize(
    ("url", "query", "words"),
    [
        ("sqlite:///absent.db", ALL, "there is no database file"),
        ("sqlite:///oms.db", "select * from lgo", r"no such table: lgo\). Correct the query"),
        ("sqlite:///oms.db", "select feeder, feeder from log", "its own name, with AS"),
        ("sqlite:///oms.db", f"{ALL} where modified > :last", "only :since is set"),
        ("oracle+oracledb://night@127.0.0.1/oms", ALL, "install the package oracledb"),
        ("postgres://night@127.0.0.1/oms", ALL, "Write it like postgresql://"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(tmp_path, sqlite, url, query, words):
    with pytest.raises(UnreachableSource, match=words) as raised:
        fetch(tmp_path, url, query)
    assert not remote.is_transient(raised.value)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ('[[sources]]\nname = "oms"\nurl = "postgresql://127.0.0.1/oms"', "Add a query"),
        (source("inbox/outages", ALL), "query needs a database"),
        (source("sqlite:///oms.db", CHANGED, 'mode = "snapshot"'), "not a snapshot"),
        (source("postgresql://night:hunter2@127.0.0.1/oms", ALL), "holds a password"),
        (source("postgresql://night:hunter2/x@127.0.0.1/oms", ALL), "hold a password"),
        (source("mssql+pyodbc:///?odbc_connect=UID%3Dnight%3BPWD%3Dhunter2", ALL), "hold a password"),
    ],
)
def test_wrong_settings(settings, words):
    with pytest.raises(UsageError, match=words) as raised:
        parse_settings(f'timezone = "UTC"\n{settings}')
    assert "hunter2" not in str(raised.value)


@pytest.mark.parametrize(
    ("limit", "words"),
    [("timeout_seconds", "silent for 0.5 seconds"), ("deadline_seconds", "within 0.5 seconds")],
)
def test_a_slow_query_is_given_up_and_cancelled(tmp_path, postgresql, limit, words):
    with pytest.raises(UnreachableSource, match=words):
        fetch(tmp_path, postgresql.url, "select pg_sleep(600)", **{limit: 0.5})
    assert eventually(
        lambda: not postgresql.do("select 1 from pg_stat_activity where wait_event = 'PgSleep'"), 20
    )


def test_a_server_that_is_down_or_silent_is_worth_another_try(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        for port in (free_port(), silent.getsockname()[1]):
            with pytest.raises(PassingFault):
                fetch(tmp_path, f"postgresql://night@127.0.0.1:{port}/oms", ALL, timeout_seconds=0.3)


def test_a_connection_lost_half_way_is_tried_again_and_loads_whole_or_not_at_all(
    tmp_path, postgresql, monkeypatch
):
    monkeypatch.setattr(database, "BATCH_ROWS", 2)
    query = (
        f"{ALL} where case when ticket = 105 then not pg_terminate_backend(pg_backend_pid()) else true end"
    )
    intake, table = night(tmp_path, postgresql.url, query, "retries = 0")
    assert ("broken off" in intake.problems[0], table("source_files").height) == (True, 0)
    attempt, attempts = QueryPull._attempt, []

    def mended_after_the_first(pull):
        attempts.append(postgresql.do("delete from log where ticket = 105") if attempts else None)
        attempt(pull)

    monkeypatch.setattr(QueryPull, "_attempt", mended_after_the_first)
    intake, table = night(tmp_path, postgresql.url, query)
    assert (intake.problems, len(attempts), table("outages").height) == ([], 2, 5)


def test_init_and_check_show_the_layout_and_the_password_appears_nowhere(
    tmp_path, postgres, postgresql, monkeypatch
):
    postgresql.do(f"create role night login password '{SECRET}' in role pg_read_all_data")
    rules = postgres.folder / "data" / "pg_hba.conf"
    rules.write_text("host all night 127.0.0.1/32 scram-sha-256\n" + rules.read_text())
    postgresql.do("select pg_reload_conf()")
    url, root = postgres.url.replace("admin", "night"), tmp_path / "project"
    monkeypatch.setenv("OMS_PASSWORD", SECRET)
    made = in_process("init", root, "--from", url, "--query", CHANGED, "--password-env", "OMS_PASSWORD")
    assert (made.returncode, "restored_at" in made.stdout) == (0, True), made.stderr
    assert Project.open(root).settings.sources[0].query == CHANGED
    checked = in_process("check", "--source", "outage-log", "--project", root, "--json")
    assert json.loads(checked.stdout)["rows"]["accepted"] == 6
    assert load(root)[1]("outages").height == 6
    assert not any(SECRET.encode() in path.read_bytes() for path in root.rglob("*") if path.is_file())
    monkeypatch.setenv("OMS_PASSWORD", f"wrong {SECRET}")
    monkeypatch.setattr(remote.time, "sleep", lambda _: pytest.fail("a refused login was tried again"))
    (problem,) = load(root)[0].problems
    assert ("authentication failed" in problem, SECRET in problem) == (True, False)


def test_a_url_on_the_command_line(tmp_path, sqlite):
    register = "select feeder || ticket as feeder, customers as customers_served from log"
    made = in_process("init", "project", "--from", "sqlite:///oms.db", "--query", register, cwd=tmp_path)
    assert load(tmp_path / "project")[1]("feeders").height == 6, made.stderr
    assert "read as outages" in in_process("check", sqlite.url, "--query", ALL, cwd=tmp_path).stdout
    for arguments, words in (([sqlite.url], "--query"), ([], "nothing to check")):
        result = in_process("check", *arguments, cwd=tmp_path)
        assert (result.returncode, words in result.stderr) == (2, True)
