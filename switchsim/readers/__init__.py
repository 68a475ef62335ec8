"""Other tools' files. Each reader yields a `Draft`, which is written out as an ordinary config."""
