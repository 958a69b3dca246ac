import pytest

from schemas.errors import UsageError
from schemas.project import parse_settings
from tasks.commands.settings_text import settings_text

ZONE = 'timezone = "UTC"\n'
SOURCE = ZONE + '[[sources]]\nname = "log"\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "timezone: is required"),
        ('timezone = "Africa/Lagoss"', 'Did you mean "Africa/Lagos"'),
        (ZONE + "[observaton]", 'unknown key "observaton". Did you mean "observation"'),
        (SOURCE + 'dateorder = "dmy"', 'sources[1]: unknown key "dateorder". Did you mean "date_order"'),
        (
            SOURCE + 'date_order = "dd/mm"',
            "sources[1].date_order: Input should be 'dmy', 'mdy', 'ymd' or 'mixed'",
        ),
        (SOURCE + 'columns = {start = "Out"}', 'Did you mean "started_at"'),
        (SOURCE + 'classes = {shedding = ["L/S"]}', 'Did you mean "load_shedding"'),
        (SOURCE + 'encoding = "ansi-ish"', "unknown encoding"),
        (SOURCE + '[[sources]]\nname = "log"', 'two sources are named "log"'),
        (ZONE + "[transformers]\nfailure_rate = -1", "transformers.failure_rate: Input should be greater"),
        (ZONE + "[transformers.inspection]\nfilter_outcomes = [[1, 1, 1]]", "summing to 1"),
        (ZONE + '[aliases]\na = "b"\nb = "A"', "circle"),
        ("timezone = UTC", "not valid TOML"),
        (ZONE + "[indices]\ncustomers_served = 460,000", "Write numbers without commas"),
        (ZONE + "[indices]\ncustomers_served = 460.000", "indices.customers_served: write a whole number"),
        (ZONE + '[indices]\ncustomers_served = "460 000"', "indices.customers_served: write a whole number"),
        (ZONE + "[indices]\ncustomers_served = { 2024 = 460.000 }", "write a whole number"),
        (ZONE + "start = 2021-01-01", '"start" belongs under the line [observation]'),
        (SOURCE + 'timezones = "UTC"', 'Did you mean "timezone"'),
    ],
)
def test_a_mistake_is_named_with_its_remedy(text, words):
    with pytest.raises(UsageError) as error:
        parse_settings(text)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("feeders_by_substation = true", "belongs under [[sources]], above"),
        ("confirmed.classes = true", "belongs under [[sources]], above"),
        ("indices.customers_served = 460000", "belongs in its own table, [indices]"),
        ("customers_served = 460000", "belongs under the line [indices]"),
        ("feeder = true", "must be a heading in quotes"),
    ],
)
def test_a_line_added_at_the_end_of_a_new_projects_settings_is_told_where_it_belongs(line, words):
    with pytest.raises(UsageError) as error:
        parse_settings(f"{settings_text('UTC', 'outages')}{line}")
    (message,) = str(error.value).splitlines()
    assert words in message


@pytest.mark.parametrize(
    "text",
    [
        SOURCE + 'url = "sftp://me:hunter2@host/a"',
        SOURCE + 'options = {password = "hunter2"}',
        ZONE + '[publish]\npostgres_url_env = "postgresql://me:hunter2@host"',
    ],
)
def test_a_secret_in_the_file_is_refused_without_being_repeated(text):
    with pytest.raises(UsageError, match="environment variable") as error:
        parse_settings(text)
    assert "hunter2" not in str(error.value)


def test_a_source_replaces_only_the_inbox_of_its_kind():
    assert [source.name for source in parse_settings(SOURCE).all_sources] == [
        "log",
        "feeders",
        "assets",
        "inspections",
        "sections",
        "nodes",
        "projects",
        "works",
        "corrections",
    ]
