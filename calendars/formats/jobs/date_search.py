"""Searches a command for tests of the date, wherever they stand and whether or not they can be understood.

What it finds changes no run of a job. It only keeps a plan from moving the job to another day.
"""

import re

TIME_FORMAT = re.compile(r"%[-_0^]?[HIklMSspPrRTXcZz]")

_JOINT = re.compile(r"&&|\|\||[;\n]")
_READS_DATE = re.compile(r"(?<![\w.$=-])(?:date|n?cal)(?![\w./=-])|%\([^()]{0,20}\)T")
_TEST = re.compile(r"(?<![\w./-])(?:test|case|if|elif|while|until|expr|let)\s|\[\s|\s\]|(?<!\$)\(\(|grep\s")
# Its exit status can be the answer: `cal | awk ...`, or a line of Perl, Python or the like.
_PROGRAM_ON_DATE = re.compile(r"^[\s(!]*(?:/\S*/)?(?:date|n?cal)\s[^|]*\||\b(?:localtime|gmtime|datetime|strftime)\b")
_COMPARISON = re.compile(r"\s(?:-(?:eq|ne|[lg][te])|=~?)\s|[=!]=|\bcase\s|(?<!\$)\(\(|^\s*date\s[^|]*\|\s*e?grep")
_ASSIGNED = re.compile(r"\b([A-Za-z_]\w*)=")
_USED = re.compile(r"\$\{?(\w+)")
_WORD = re.compile(r"\w+")
_LONGEST_COMMAND = 20_000
_LONGEST_TEST = 1000


def date_tests_in(command: str) -> list[str]:
    """The text of each test that looks at the date, with that of the assignments through which it does."""
    tests = []
    dates: dict[str, str] = {}
    for step in _JOINT.split(command[:_LONGEST_COMMAND]):
        # In arithmetic, a variable needs no $.
        names = (_WORD if "((" in step else _USED).findall(step)
        sources = {dates[name] for name in names if name in dates}
        if _PROGRAM_ON_DATE.search(step):
            tests.append(step)
        elif sources or _READS_DATE.search(step):
            text = " ".join([step, *sorted(sources)])[:_LONGEST_TEST]
            dates.update(dict.fromkeys(_ASSIGNED.findall(step), text))
            if _TEST.search(step):
                tests.append(text)
    return tests


def compares_time_of_day(test: str) -> bool:
    """A test for a file that has the time in its name does not, and is common after a backup."""
    return bool(TIME_FORMAT.search(test) and _COMPARISON.search(test))
