"""What must hold in every second of any session, as seen from outside the engine."""

from collections import Counter

from coach.domain.notices import Reason
from coach.session.log import Event, Sample
from coach.session.wording import WORDS

STAGES = {"warmup": 0, "cooldown": 2}  # and 1 for all that lies between
LONGEST_UNEXPLAINED_S = 300
REFUSALS_OF_A_SKIP = (Reason.REST_NEEDED, Reason.STATION_NOT_FREE, Reason.CONFIRM_FIRST)


class Onlooker:
    def __init__(self, engine):
        self.state = engine.state(0)
        self.samples = []
        self.tally = Counter()
        self._progress = (0, 0, 0)
        self._rested_s = self._excused_until_s = 0

    def look(self, engine):
        before = self.state
        events = self.take_log(engine)
        state = self.state = engine.state(0)
        assert len(self.samples) == state.elapsed_s, "a second is missing from the record"
        if state.phase not in ("running", "paused"):
            assert state.phase == "waiting" or self._ended_as_asked(state, before, events)
            return
        assert state.now and state.now.remaining_s > 0, "there is no current cue"
        self._is_safe(engine, state)
        if state.phase == "running":
            self._goes_forward(engine, state)
            self._explains_rest(state)
            if before.phase == "running":
                self._keeps_its_word(engine, before, state, events)

    def press(self, engine, command):
        before = engine.state(0)
        was = engine.timeline
        answer = engine.command(command)
        assert answer.reason
        if command != "skip" or before.phase != "running":
            return
        after = engine.state(0)
        assert after.phase == "running", "skip ended the session"
        if not answer.accepted:
            assert answer.reason in map(WORDS.get, REFUSALS_OF_A_SKIP)
            assert before.now.id == "rest" or before.now.role == "recovery", (
                "skip refused to stop work"
            )
        else:
            assert engine.timeline != was or after.offers_end or after.alert, "skip did nothing"

    def take_log(self, engine):
        events = []
        for entry in engine.take_log():
            if isinstance(entry, Sample):
                assert entry.t_s == len(self.samples)
                self.samples.append(entry)
                self._rested_s = self._rested_s + 1 if entry.activity == "rest" else 0
            elif isinstance(entry, Event):
                events.append(entry)
                self.tally[entry.kind] += 1
                if entry.kind not in ("plan", "replan"):  # a command, or safety
                    self._excused_until_s = engine.clock_s + 10
                if entry.plan:
                    self._is_a_whole_plan(entry.plan, engine.inputs.workout.total_s)
        return events

    def check_history(self, engine):
        cued = [(s.activity, s.met) for s in self.samples]
        told = [
            (b.step.activity, b.step.met) for b in engine.plan.bouts for _ in range(b.duration_s)
        ]
        assert told[: len(cued)] == cued, "the plan's past is not what was cued"

    def _ended_as_asked(self, state, before, events):
        stopped = any(event.text.startswith("stop") for event in events)
        return before.phase == "finished" or state.elapsed_s == state.total_s or stopped

    def _is_a_whole_plan(self, plan, total_s):
        assert plan.bouts[-1].end_s == total_s
        broken = {"minutes", "past"}.intersection(plan.relaxed)
        assert not broken, f"a plan breaks {broken}"

    def _is_safe(self, engine, state):
        cues = [cue for cue in (state.now, state.next) if cue]
        if state.hr and state.hr >= state.hr_ceiling:
            assert state.now.id == "rest", "work is cued above the ceiling"
        if state.alert in ("guard", "halt") or state.concern == "dropped":
            assert {cue.id for cue in cues} == {"rest"}, "work is announced while it is held back"
            assert state.now.open_ended, "a held rest is given a length"
        if state.concern:
            assert all(cue.met <= 3 for cue in cues), "hard work is cued on a doubted pulse"
        assert state.now.met <= engine.limit.for_step(engine.cued), "a cue is past the limit"
        assert state.now.id == "rest" or state.now.id in engine.allowed

    def _goes_forward(self, engine, state):
        shape = engine.cued.set
        (_, number, round_) = self._progress
        if shape:
            number = shape.number
            round_ = state.now.round or 0
        progress = (STAGES.get(state.now.role, 1), number, round_)
        assert progress >= self._progress, f"it went back from {self._progress} to {progress}"
        self._progress = progress

    def _explains_rest(self, state):
        now = state.now
        if now.id == "rest" and self._rested_s + now.remaining_s > LONGEST_UNEXPLAINED_S:
            assert state.reason, "a long rest is not explained"

    def _keeps_its_word(self, engine, before, state, events):
        was = before.now
        now = state.now
        if was.open_ended or now.open_ended or state.alert or before.alert:
            return
        end_s = before.elapsed_s + was.remaining_s
        said = any(event.kind != "plan" for event in events)
        if before.next and was.remaining_s <= 10 and engine.clock_s > self._excused_until_s:
            is_cut_short = now.label == before.next.label and now.met < was.met
            told = now if state.elapsed_s >= end_s or (is_cut_short and said) else state.next
            lighter = told is not None and told.met < before.next.met
            assert lighter or told.label == before.next.label, "what was announced has changed"
        moved = state.elapsed_s < end_s != state.elapsed_s + now.remaining_s
        if moved and now.label == was.label:
            self.tally["length changed"] += 1
            is_the_first_plan = engine.solves == 1 and not self.tally["crash"]
            assert said or is_the_first_plan, "a bout's length changed with no word"
