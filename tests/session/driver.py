"""A public Session with a virtual athlete on it."""

from coach import Session, load_workout
from coach.domain.athlete import example_athlete
from sim.athletes import Body, VirtualAthlete


class Driver:
    def __init__(self, workout="intervals", heart=None, body=None, **profile):
        self.session = Session(example_athlete().model_copy(update=profile), load_workout(workout))
        self.heart = heart or VirtualAthlete(body or Body.draw(7, "average", 62, 183))
        self.sensor = lambda bpm, _t_s: bpm
        self.true_bpm = []
        self.t_s = 0
        self.state = self.session.step(0, 90 if heart else 72 + round(self.heart.body.nerves_bpm))

    def feed(self, *rates):
        """The states after these readings, one a second."""
        states = []
        for bpm in rates:
            self.t_s += 1
            self.state = self.session.step(self.t_s, bpm)
            states.append(self.state)
        return states

    def obey(self, until):
        states = []
        while not until(self.state):
            self.true_bpm.append(self.heart.step(self.state.now.id, self.state.now.met))
            reading = self.sensor(self.true_bpm[-1], self.t_s + 1)
            states += self.feed(reading and round(reading))
        return states

    def into_work(self):
        self.obey(lambda s: s.now.role == "work" and s.now.duration_s - s.now.remaining_s >= 70)
        return self

    def command(self, name):
        answer = self.session.command(name)
        self.feed(self.state.hr)
        return answer


def wavering(bpm, seconds):
    return [bpm + second % 2 for second in range(seconds)]


def finished(state):
    return state.phase == "finished"
