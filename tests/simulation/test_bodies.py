"""The virtual people: their stamina, their beats, and the populations that they come in."""

import itertools
import statistics

import pytest

from coach.domain.athlete import example_athlete
from coach.domain.catalogue import shipped_catalogue
from coach.domain.measured import met_at_watts, watts_at_met
from coach.simulation.people import CYCLING, POPULATIONS, like, rider
from sim.athletes import Body, VirtualAthlete
from sim.riders import Bike, met_of_watts
from sim.sensors import Beats

BODY = Body(60, 185, 12, threshold_share=0.75, peak_s=200)


def seconds_to_exhaustion(heart, met, most_s=7200):
    for t_s in range(1, most_s):
        heart.step(CYCLING, met)
        if heart.is_spent:
            return t_s
    return None


@pytest.mark.parametrize(("load", "lasts_s"), [(0.74, None), (0.85, 500), (1, 200), (1.25, 100)])
def test_the_further_above_threshold_the_sooner_someone_gives_out(load, lasts_s):
    lasted_s = seconds_to_exhaustion(VirtualAthlete(BODY), BODY.met_at(CYCLING, load))
    assert lasted_s == pytest.approx(lasts_s, abs=1)


def test_a_longer_rest_gives_more_back():
    def second_bout_s(rest_s):
        heart = VirtualAthlete(BODY)
        seconds_to_exhaustion(heart, BODY.met_at(CYCLING, 1))
        for _ in range(rest_s):
            heart.step("rest", 1.3)
        return seconds_to_exhaustion(heart, BODY.met_at(CYCLING, 1))

    assert 40 < second_bout_s(30) < second_bout_s(120) < second_bout_s(600) <= 201


def test_someone_worn_out_cannot_do_as_told():
    heart = VirtualAthlete(BODY)
    seconds_to_exhaustion(heart, BODY.met_at(CYCLING, 1))
    assert heart.most_met(CYCLING) < BODY.met_at(CYCLING, BODY.threshold_share)


@pytest.mark.parametrize("seed", range(5))
def test_uneven_beats_scatter_by_three_to_six_about_the_pulse(seed):
    beats = Beats(Body(60, 185, 12, seed).with_uneven_beats())
    rates = [beats.rate(t_s, 120) for t_s in range(3000)]
    assert 2.8 < statistics.stdev(rates) < 6.3 and abs(statistics.fmean(rates) - 120) < 0.5
    assert Beats(BODY).rate(7, 120) == 120


@pytest.mark.parametrize("population", POPULATIONS)
def test_everyone_in_a_population_is_possible(population):
    """Making one checks the athlete file, as loading it would."""
    for seed in itertools.chain(range(1000, 1500), range(10**18, 10**18 + 20)):
        who = POPULATIONS[population](seed)
        assert who.body.hr_rest + 30 < who.body.hr_max and 3 < who.body.peak_met < 22
        assert who.athlete.hr_rest < who.athlete.ceiling_bpm < who.athlete.max_bpm


@pytest.mark.parametrize("seed", range(1000, 1004))
def test_a_known_ftp_is_the_true_threshold(seed):
    with_ftp = example_athlete().model_copy(update={"ftp_w": 220})
    for who in (rider(seed), like(with_ftp, seed, has_bike=True)):
        true_w = who.athlete.ftp_w / Bike.draw(seed).reads_share
        under, over = (met_of_watts(share * true_w, who.athlete.kg) for share in (0.98, 1.2))
        assert seconds_to_exhaustion(VirtualAthlete(who.body), under, 3600) is None
        assert 120 < seconds_to_exhaustion(VirtualAthlete(who.body), over) < 600


@pytest.mark.parametrize("watts", [40, 100, 250, 700])
def test_watts_come_back_from_their_met(watts):
    bike = shipped_catalogue()[CYCLING]
    assert watts_at_met(bike, met_at_watts(bike, watts, 70), 70) == pytest.approx(watts, abs=0.5)
