"""Run a command over the cases of a config, in parallel where that pays, and judge the published claims."""
