"""Control characters in the names of files do not reach an ICS feed."""

import re

import vobject

from tests.support.ics import zipped

NAME = "a\x1b[2J\r\nEND:VEVENT\rb\x07"
CRONTAB = b"0 2 * * 1 dump # duration: 30m\n0 2 * * 1 scan # duration: 30m\n"


def assert_is_text(feed):
    assert not re.search(r"[\x00-\x08\x0a-\x1f\x7f]", feed.replace("\r\n", ""))
    parsed = vobject.readOne(feed)
    assert parsed.validate(raiseException=True)
    assert "[2J" in parsed.vevent.description.value


def test_on_the_command_line(run, tmp_path):
    (tmp_path / NAME).write_bytes(CRONTAB)
    assert_is_text(run("check", NAME, "--format", "ics")[1])


def test_in_the_service(serve):
    api = serve().api
    api.save("/calendars/hosts", zipped({NAME: CRONTAB}))
    assert_is_text(api.feed().text)
