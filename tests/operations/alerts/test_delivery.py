from datetime import timedelta

import pytest

from cutline.operations.alerts.delivery import add_targets, deliver_next


class Inbox(list):
    def __init__(self, db, name, refuses=lambda cutoff: False):
        self.db, self.name, self.refuses, self.attempts = db, name, refuses, 0

    def collect(self):
        while deliver_next(self.db, self.name, self._take):
            pass
        return self

    def _take(self, alert):
        self.attempts += 1
        cutoff = int(alert.message.title.split()[-1])
        return not self.refuses(cutoff) and not self.append(cutoff)


@pytest.fixture(autouse=True)
def two_alerts(lender):
    add_targets(lender.db, ["mail", "chat"])
    lender.create(initial_cutoff=600)
    lender.override(620)


def test_a_dead_target_is_retried_ever_more_slowly_and_holds_no_other_back(db, clock):
    mail, chat = Inbox(db, "mail", refuses=lambda _: True), Inbox(db, "chat")
    for _ in range(60):
        mail.collect(), chat.collect()
        clock.time += timedelta(seconds=1)
    # After 0, 1, 3, 7, 15 and 31 seconds.
    assert (mail.attempts, chat) == (6, [600, 620])
    clock.time += timedelta(days=30)
    mail.refuses = lambda _: False
    assert sorted(mail.collect()) == [600, 620]


def test_an_alert_that_a_target_always_refuses_does_not_block_the_rest(db, clock):
    mail = Inbox(db, "mail", refuses=lambda cutoff: cutoff == 600)
    for _ in range(8):
        mail.collect()
        clock.time += timedelta(minutes=5)
    assert mail == [620]


def test_one_replica_sends_at_a_time_and_another_takes_over_if_it_dies(db, clock):
    other = Inbox(db, "mail")

    def die(_):
        assert other.collect() == []
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        deliver_next(db, "mail", die)
    clock.time += timedelta(minutes=2)
    assert other.collect() == [600, 620]


def test_a_new_target_gets_the_past_weeks_unheard_alerts_and_no_others(db, lender, clock):
    clock.time += timedelta(days=8)
    lender.override(640)
    clock.time += timedelta(days=1)
    add_targets(db, ["corrected", "second"])
    assert (Inbox(db, "corrected").collect(), Inbox(db, "second").collect()) == ([640], [640])
    clock.time += timedelta(days=1)
    add_targets(db, ["new password"])
    assert Inbox(db, "new password").collect() == []
