"""Virtual athletes, a simulated strap and a BlueZ stand-in. No equation is the coach's."""
