import pytest

from coach.domain.notices import Notice, Reason
from coach.session.wording import WORDS, in_words


def test_every_reason_has_words_of_its_own():
    assert set(WORDS) == set(Reason)
    assert len(set(WORDS.values())) == len(Reason)


@pytest.mark.parametrize(
    ("notice", "words"),
    [
        (Notice(Reason.AT_CEILING, 136), "At your ceiling: rest until 136 bpm"),
        (
            Notice(Reason.ROUNDS_LESS, 2, Reason.TO_FIT_THE_TIME),
            "2 rounds less: to fit the time left",
        ),
        (Notice(Reason.SKIPPED_TO, "{0} {hops}"), "Skipped to: {0} {hops}"),
    ],
)
def test_a_notice_is_worded_with_its_detail_and_its_cause(notice, words):
    assert in_words(notice) == words
