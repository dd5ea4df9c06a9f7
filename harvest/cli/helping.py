"""The commands' help in the planner's language. It is printed before any option has been read."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from harvest.languages import ENGLISH, mark, speaking, spoken_of, tr

TYPERS_OWN = (
    mark("Usage:"),
    mark("Arguments:"),
    mark("Options:"),
    mark("Commands:"),
    mark("[required]"),
    mark("[default:"),
    mark("[env var:"),
)


def in_language(group: Any, arguments: Sequence[str]) -> Any:
    asked = re.search(r"--language[= ](\S+)", " ".join(arguments))
    language = spoken_of(asked[1] if asked else os.environ.get("HARVEST_LANGUAGE")) or ENGLISH
    if language != ENGLISH and (not arguments or "--help" in arguments):
        with speaking(language):
            for part in parts_with_help(group):
                part.help = tr(part.help)
            words = {own: tr(own) for own in (*TYPERS_OWN, mark("Show this message and exit."))}
        for command in (group, *group.commands.values()):
            command.get_help = _reworded(command.get_help, words)
    return group


def parts_with_help(group: Any) -> Iterator[Any]:
    for command in (group, *group.commands.values()):
        yield from (part for part in (command, *command.params) if part.help)


def _reworded(get_help: Callable[[Any], str], words: dict[str, str]) -> Callable[[Any], str]:
    return lambda context: re.sub("|".join(map(re.escape, words)), lambda found: words[found[0]], get_help(context))
