"""From readings and a profile to a limit and an alert. `watch` joins the rest up."""
