"""Who may do what: the tokens, and the check of the one that a program sends."""
