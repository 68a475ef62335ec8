"""Published against computed: the rules of the verdicts, and their use on each kind of claim."""
