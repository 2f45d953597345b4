"""What is learnt in a first pass over a recording, before gait is looked for."""
