"""The steps of `compare`: finding one signal in another, and what is read from the two."""
