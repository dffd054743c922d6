"""A public Session with a virtual athlete on it."""

from coach import Session, load_workout
from coach.spec.athlete import example_athlete
from sim.athletes import Body, VirtualAthlete


class Driver:
    def __init__(self, workout="intervals", heart=None, **profile):
        self.session = Session(example_athlete().model_copy(update=profile), load_workout(workout))
        self.heart = heart or VirtualAthlete(Body.draw(7, "average", 62, 183))
        self.t_s = 0
        self.state = self.session.step(0, 90 if heart else 72)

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
            states += self.feed(round(self.heart.step(self.state.now.id, self.state.now.met)))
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
