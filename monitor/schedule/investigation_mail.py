"""This module mails the investigations that are open in tier 1: their numbers, registries and counts.

It gives no name, since a name is either a diagnosis or what staff have typed.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from monitor import wording
from monitor.messages import gettext as _, joined, ngettext
from monitor.results.investigations import Investigation
from monitor.schedule import mail
from monitor.schedule.delivery import Notice, keep_only, mail_once
from monitor.schedule.scheduler_state import Tick
from monitor.schedule.unmailed import News, facts_of, newly_ended, unmailed
from monitor.store import investigations, mailed
from monitor.surveillance.served_address import served_address
from monitor.surveillance.workspace import Workspace


def send_investigations(tick: Tick) -> None:
    """Give each recipient one message with all that they lack, however and whenever it was found."""
    home = tick.home
    if home.settings.mail:
        with home.database.reading() as session:
            known, record = investigations.load(session), mailed.load(session)
        recipients_of: defaultdict[tuple[News, ...], list[str]] = defaultdict(list)
        for address in mail.addresses(home.settings.mail):
            if lacking := unmailed(known, record, address):
                recipients_of[tuple(lacking)].append(address)
        keep_only(tick.state.told_investigations, [_key(each) for news in recipients_of for each in news])
        for news, recipients in recipients_of.items():
            send = partial(_send, tick, news, recipients)
            tick.step("notice", send, of=f"investigations to {' '.join(recipients)}", pausing=True)
        if ended := newly_ended(known, record):
            with home.database.writing() as session:
                mailed.mark_ended(session, ended)
    tick.state.investigations_judged_at = tick.now


def _send(tick: Tick, news: Sequence[News], recipients: Sequence[str]) -> None:
    """The state is told first, so that a database which cannot be written does not repeat the message."""
    told = tick.state.told_investigations
    try:
        mail_once(tick, told, list(map(_key, news)), _notice(tick.home, news), among=recipients)
    finally:
        reached = [(each, to) for each in news for to in recipients if to in told.get(_key(each), ())]
        with tick.home.database.writing() as session:
            for each, address in reached:
                mailed.add(session, each.investigation.id, address, tick.now, facts_of(each.investigation))


def _key(news: News) -> str:
    investigation = news.investigation
    return f"{investigation.id} {news.reason} {investigation.stamp}"


def _notice(home: Workspace, news: Sequence[News]) -> Notice:
    subject = ngettext(
        "monitor: {count} investigation needs a look",
        "monitor: {count} investigations need a look",
        len(news),
    )
    address = served_address(home)
    paragraphs = [
        joined([_in_words(each), f"{address}/investigations/{each.investigation.id}\n"], "\n")
        for each in news
    ]
    closing = _(
        "A finding is a reason to check the records, not proof of a cause. "
        "An investigation in tier 1 stays open until someone records a conclusion."
    )
    return Notice(subject, [*paragraphs, closing])


def _in_words(news: News) -> str:
    investigation = news.investigation
    opening = _(
        "Investigation {number} is open in tier 1, with {cases} in {registries}.",
        number=investigation.id,
        cases=wording.count(len(investigation.cases), "case"),
        registries=wording.listed(investigation.registries),
    )
    since_the_last_mail = {
        "new": "",
        "back": _("It has come back since the last message about it."),
        "grown": _("It has grown much since the last message about it."),
    }
    return joined([opening, since_the_last_mail[news.reason], *_since_its_conclusion(investigation)])


def _since_its_conclusion(investigation: Investigation) -> list[str]:
    sentences = []
    if gained := len(investigation.new_cases):
        sentences.append(
            ngettext(
                "It has gained {count} case since its conclusion.",
                "It has gained {count} cases since its conclusion.",
                gained,
            )
        )
    if investigation.cases_after_list_change:
        sentences.append(
            _(
                "The code list has changed, and it now has {cases} that its conclusion does not cover.",
                cases=wording.count(len(investigation.cases_after_list_change), "case"),
            )
        )
    if investigation.new_drugs:
        sentences.append(_("A signal has named a drug since its conclusion."))
    return sentences
