import pytest

from coach.system.faults import FaultShield


def test_a_fault_that_recurs_is_caught_each_time_and_logged_once(caplog):
    shielded = FaultShield("the class")
    for _ in range(3):
        with shielded():
            raise ValueError("broken")
    assert caplog.messages == ["A fault in the class. Please report it."]


def test_an_interrupt_is_let_through():
    with pytest.raises(KeyboardInterrupt), FaultShield("the class")():
        raise KeyboardInterrupt
