from coach.mqtt.messages import File, Reply
from coach.web.replies import MOST_AWAITED, ReplyMatcher


def reply(id, accepted=True):
    return Reply(id=id, command="export", accepted=accepted, reason="Why")


def test_an_answer_goes_once_to_whoever_asked():
    matcher = ReplyMatcher()
    ours = []
    theirs = []
    id = matcher.expect(ours.append)
    matcher.expect(theirs.append)
    for message in (reply("unknown"), reply(id), reply(id)):
        matcher.hear(message)
    assert ours == [reply(id)]
    assert not theirs


def test_a_download_waits_past_the_promise_for_the_file_or_a_refusal():
    matcher = ReplyMatcher()
    answers = []
    sent = matcher.expect(answers.append, is_a_file=True)
    failed = matcher.expect(answers.append, is_a_file=True)
    file = File(id=sent, name="a.fit", base64="")
    for message in (reply(sent), reply(failed), file, reply(failed, accepted=False)):
        matcher.hear(message)
    assert answers == [file, reply(failed, accepted=False)]


def test_commands_that_are_never_answered_do_not_pile_up():
    matcher = ReplyMatcher()
    answers = []
    ids = [matcher.expect(answers.append) for _ in range(MOST_AWAITED + 1)]
    matcher.hear(reply(ids[0]))
    matcher.hear(reply(ids[1]))
    assert answers == [reply(ids[1])]
